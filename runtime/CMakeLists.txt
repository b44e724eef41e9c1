rel_add_objects(rel_jit jit)
target_include_directories(rel_jit SYSTEM PRIVATE ${REL_LLVM_INCLUDE_DIR})
target_link_libraries(rel_jit PUBLIC TBB::tbb)
# Neither option changes a result; they let the loops become vector code.
set_source_files_properties(jit/interpreter.cpp PROPERTIES COMPILE_OPTIONS
                            "$<$<NOT:$<CONFIG:Debug>>:-O3>;-fno-trapping-math;-fno-math-errno"
                            SKIP_PRECOMPILE_HEADERS ON)

rel_add_objects(rel_runtime numerics simulation analysis drawing formats session editor api)
target_include_directories(rel_runtime PRIVATE include)
target_include_directories(rel_runtime SYSTEM PRIVATE ${REL_LLVM_INCLUDE_DIR})  # for its SHA-256
target_compile_definitions(rel_runtime PRIVATE REL_VERSION="${PROJECT_VERSION}")
# Eigen would put blocks of 128 kB on the stack, which may be a host's.
target_compile_definitions(rel_runtime PRIVATE EIGEN_STACK_ALLOCATION_LIMIT=16384)
target_link_libraries(rel_runtime PRIVATE Boost::headers Eigen3::Eigen nlohmann_json::nlohmann_json)

get_property(objects GLOBAL PROPERTY REL_OBJECT_LIBRARIES)

add_library(rel SHARED)
add_library(rel::rel ALIAS rel)
rel_configure(rel)
target_link_libraries(rel PRIVATE ${objects})
target_include_directories(rel PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
# Only the C API is exported: a host may have an LLVM of its own.
target_link_options(rel PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map)
set_target_properties(rel PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
                      LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map)
