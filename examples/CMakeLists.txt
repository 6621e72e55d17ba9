# Builds against an installed reckon, or with -DRECKON_GIT=URL against a fetched one.
cmake_minimum_required(VERSION 3.21)
project(reckon_examples LANGUAGES CXX)

if(RECKON_GIT)
  include(FetchContent)
  FetchContent_Declare(reckon GIT_REPOSITORY ${RECKON_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(reckon)
elseif(NOT TARGET reckon::reckon)
  find_package(reckon REQUIRED)
endif()
find_package(Boost REQUIRED CONFIG)

foreach(name IN ITEMS count_model walk_boost_graph walk_state_space rank_with_callback)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE reckon::reckon)
endforeach()
target_link_libraries(walk_boost_graph PRIVATE Boost::headers)
