find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp unit/*.cpp)
add_executable(rel_tests ${sources} fuzz/exercise.cpp)
rel_configure(rel_tests)
rel_batch_sources(rel_tests)
get_property(objects GLOBAL PROPERTY REL_OBJECT_LIBRARIES)
target_link_libraries(rel_tests PRIVATE ${objects} GTest::gmock_main Boost::headers nlohmann_json::nlohmann_json)
target_include_directories(rel_tests PRIVATE ${PROJECT_SOURCE_DIR}/runtime/include)
target_compile_definitions(rel_tests PRIVATE REL_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                             REL_BINARY_DIR="${PROJECT_BINARY_DIR}"
                                             REL_COMMAND="$<TARGET_FILE:rel_command>")
# The tests' own code is not where their time goes; building it is.
target_compile_options(rel_tests PRIVATE -O0)
add_dependencies(rel_tests rel_command rel_confined_host)
gtest_discover_tests(rel_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES TIMEOUT 300)

add_executable(rel_many_threads hosts/many_threads.cpp)
target_link_libraries(rel_many_threads PRIVATE rel::rel Threads::Threads)
add_test(NAME Hosts.ManyThreadsAndModels COMMAND rel_many_threads)

add_executable(rel_confined_host hosts/confined.c)
target_include_directories(rel_confined_host PRIVATE ${PROJECT_SOURCE_DIR}/runtime/include)
target_link_libraries(rel_confined_host PRIVATE Threads::Threads ${CMAKE_DL_LIBS})

# The tests also build these against an installed copy; here they meet the warnings and the lint.
add_subdirectory(${PROJECT_SOURCE_DIR}/examples/embed embed)
foreach(target rel_many_threads rel_confined_host host optimiser)
  rel_configure(${target})
endforeach()

# Debian's interpreter has the packages that scripts/test installs.
foreach(name package manual wheel language_server first_release)
  add_test(NAME Python.${name} COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/python/test_${name}.py)
  set_tests_properties(Python.${name} PROPERTIES TIMEOUT 300 ENVIRONMENT
                       "PYTHONPATH=${PROJECT_BINARY_DIR}/python;REL=$<TARGET_FILE:rel_command>")
endforeach()

# Only scripts/check_sanitizers links these; elsewhere they meet the warnings and the lint.
foreach(name target readers)
  add_library(rel_fuzz_${name}_code OBJECT fuzz/${name}.cpp)
  rel_configure(rel_fuzz_${name}_code)
endforeach()
if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
  add_executable(rel_fuzz fuzz/exercise.cpp)
  rel_configure(rel_fuzz)
  target_link_libraries(rel_fuzz PRIVATE rel_fuzz_target_code rel::rel -fsanitize=fuzzer)
  add_executable(rel_fuzz_readers)
  rel_configure(rel_fuzz_readers)
  target_link_libraries(rel_fuzz_readers PRIVATE rel_fuzz_readers_code ${objects} -fsanitize=fuzzer)
endif()

add_subdirectory(bench)
