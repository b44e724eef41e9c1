# The C and C++ hosts. They use an installed Rel, or fetch and build the one at REL_GIT_URL.
cmake_minimum_required(VERSION 3.25)
project(rel_hosts LANGUAGES C CXX)

if(REL_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(rel GIT_REPOSITORY ${REL_GIT_URL} GIT_TAG ${REL_GIT_TAG})
  FetchContent_MakeAvailable(rel)
elseif(NOT TARGET rel::rel)
  find_package(rel 1 REQUIRED)
endif()

add_executable(host host.c)
add_executable(optimiser optimiser.cpp)
target_compile_features(optimiser PRIVATE cxx_std_20)
target_link_libraries(host PRIVATE rel::rel)
target_link_libraries(optimiser PRIVATE rel::rel)
