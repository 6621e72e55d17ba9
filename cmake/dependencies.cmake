# What the library links to. Installed beside the package's config file, which includes it.
find_package(ZLIB REQUIRED)
find_package(LibArchive REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
find_package(pugixml REQUIRED)
find_package(TBB REQUIRED)
find_package(hwy REQUIRED)
find_package(fmt REQUIRED)

# CaDiCaL ships no CMake file, and utf8proc does not everywhere.
foreach(name IN ITEMS cadical utf8proc)
  if(NOT TARGET reckon::${name})
    find_library(RECKON_${name}_LIBRARY ${name} REQUIRED)
    add_library(reckon::${name} UNKNOWN IMPORTED)
    set_target_properties(reckon::${name} PROPERTIES IMPORTED_LOCATION ${RECKON_${name}_LIBRARY})
  endif()
endforeach()
