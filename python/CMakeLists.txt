# The package, ready to import, in python/ under the build folder.
find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
set(Python_EXECUTABLE ${Python_EXECUTABLE} PARENT_SCOPE) # for the tests
# The system's pybind11 may be too old for this Python, so its own comes first.
execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir
  OUTPUT_VARIABLE own_pybind11 OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(pybind11 2.10 REQUIRED CONFIG HINTS ${own_pybind11})

file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cpp)
Python_add_library(reckon_python MODULE WITH_SOABI ${bindings})
set(package ${CMAKE_CURRENT_BINARY_DIR}/reckon)
set_target_properties(reckon_python PROPERTIES OUTPUT_NAME _core
  LIBRARY_OUTPUT_DIRECTORY $<1:${package}> CXX_VISIBILITY_PRESET hidden)
target_link_libraries(reckon_python PRIVATE reckon_front pybind11::headers)
# pybind11's templates take most of the time to compile, and gain nothing from optimising.
target_compile_options(reckon_python PRIVATE -O1)
# Only the module's entry point is exported, so that no other module's libraries can clash with it.
target_link_options(reckon_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/reckon reckon/*.*)
file(MAKE_DIRECTORY ${package})
foreach(name IN LISTS sources)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/reckon/${name} ${package}/${name} SYMBOLIC)
endforeach()

# The wheel's command has no MPI, which would have to match the launcher of the machine it runs on.
add_executable(reckon_wheel_command EXCLUDE_FROM_ALL)
reckon_add_folders(reckon_wheel_command ${program_folders})
set_target_properties(reckon_wheel_command PROPERTIES OUTPUT_NAME reckon
  RUNTIME_OUTPUT_DIRECTORY bin EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(reckon_wheel_command PRIVATE reckon_front)

install(TARGETS reckon_python LIBRARY DESTINATION . COMPONENT python EXCLUDE_FROM_ALL)
install(TARGETS reckon_wheel_command RUNTIME DESTINATION bin COMPONENT python EXCLUDE_FROM_ALL)
