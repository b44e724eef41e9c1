find_package(benchmark REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(rel_bench ${sources} baselines.c ../support/process.cpp)
rel_configure(rel_bench)
rel_batch_sources(rel_bench)
target_link_libraries(rel_bench PRIVATE rel::rel fmt::fmt nlohmann_json::nlohmann_json benchmark::benchmark_main m)
target_compile_definitions(rel_bench PRIVATE REL_COMMAND="$<TARGET_FILE:rel_command>"
                                             REL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
add_dependencies(rel_bench rel_command)

# The baselines get every advantage: with these options they call glibc's vector exp.
set(fastest -O3 -march=native -ffast-math -ffp-contract=fast -fopenmp-simd)
if(CMAKE_SYSTEM_PROCESSOR MATCHES x86_64)
  list(APPEND fastest -mprefer-vector-width=512)
endif()
set_source_files_properties(baselines.c PROPERTIES COMPILE_OPTIONS "${fastest}" SKIP_UNITY_BUILD_INCLUSION ON)
