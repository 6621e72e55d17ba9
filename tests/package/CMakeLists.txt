# A user's shared object, built by .ci/package against the installed library.
cmake_minimum_required(VERSION 3.21)
project(reckon_user LANGUAGES CXX)
find_package(reckon 0.1 REQUIRED)
find_package(Boost REQUIRED CONFIG)

add_library(first_release SHARED first_release.cpp)
target_link_libraries(first_release PRIVATE reckon::reckon Boost::headers)
add_executable(use_first_release main.cpp)
target_link_libraries(use_first_release PRIVATE first_release)
