add_subdirectory(fuzz EXCLUDE_FROM_ALL)

find_package(Catch2 QUIET)
find_package(Boost QUIET CONFIG COMPONENTS iostreams)
if(NOT Catch2_FOUND OR NOT TARGET Boost::iostreams)
  message(STATUS "Catch2 or Boost.Iostreams was not found, so there are no tests")
  return()
endif()

file(GLOB test_sources CONFIGURE_DEPENDS */*_test.cpp support/*.cpp)
add_executable(reckon_tests ${test_sources})
set_target_properties(reckon_tests PROPERTIES UNITY_BUILD_BATCH_SIZE 10)
target_include_directories(reckon_tests PRIVATE .)
target_link_libraries(reckon_tests PRIVATE
  $<LINK_ONLY:reckon_front> reckon_library reckon_internal Boost::iostreams Catch2::Catch2WithMain)
# Catch2's header and macros take most of the time to compile, and gain nothing from optimising.
target_compile_options(reckon_tests PRIVATE -O1)
target_compile_definitions(reckon_tests PRIVATE SANITIZED=$<CONFIG:Sanitize>)
set_source_files_properties(support/samples.cpp PROPERTIES
  COMPILE_DEFINITIONS SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/samples")

include(Catch)
if(CMAKE_BUILD_TYPE STREQUAL Sanitize)
  # These repeat at length what shorter tests run too, and take minutes under the sanitizers.
  catch_discover_tests(reckon_tests TEST_SPEC "~[long]")
else()
  catch_discover_tests(reckon_tests)
endif()

# A file that passes but lacks the package for some test exits with 77, and CTest lists it.
find_package(Python3 QUIET)
if(Python3_FOUND)
  set(environment RECKON=$<TARGET_FILE:reckon>)
  if(MPI_FOUND)
    add_executable(mpi_host cli/mpi_host.cpp)
    target_link_libraries(mpi_host PRIVATE MPI::MPI_CXX)
    add_dependencies(reckon_tests mpi_host)
    list(APPEND environment MPIRUN=${MPIEXEC_EXECUTABLE} MPI_HOST=$<TARGET_FILE:mpi_host>)
  endif()
  if(CMAKE_BUILD_TYPE STREQUAL Sanitize)
    list(APPEND environment SANITIZED=1)
  endif()
  file(GLOB program_tests CONFIGURE_DEPENDS cli/test_*.py)
  foreach(file IN LISTS program_tests)
    get_filename_component(name ${file} NAME_WE)
    add_test(NAME cli/${name} COMMAND Python3::Interpreter -B ${file})
    set_tests_properties(cli/${name} PROPERTIES ENVIRONMENT "${environment}" SKIP_RETURN_CODE 77)
  endforeach()
endif()

if(RECKON_PYTHON)
  file(GLOB package_tests CONFIGURE_DEPENDS python/test_*.py)
  foreach(file IN LISTS package_tests)
    get_filename_component(name ${file} NAME_WE)
    add_test(NAME python/${name} COMMAND ${Python_EXECUTABLE} -B ${file} --verbose)
    set_tests_properties(python/${name} PROPERTIES SKIP_RETURN_CODE 77
      ENVIRONMENT "RECKON=$<TARGET_FILE:reckon>;PYTHONPATH=${PROJECT_BINARY_DIR}/python")
  endforeach()
endif()
