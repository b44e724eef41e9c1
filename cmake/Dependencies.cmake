# Finds what Rel is built from. scripts/packages lists the Debian packages.

find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(TBB REQUIRED)
find_package(Boost REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(pugixml REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_library(REL_EDIT_LIBRARY edit REQUIRED)

find_program(REL_ANTLR antlr4 REQUIRED)
find_path(REL_ANTLR_INCLUDE_DIR antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
find_library(REL_ANTLR_LIBRARY antlr4-runtime REQUIRED)

# LLVM is linked statically: loading libLLVM.so would take longer than a whole small run.
find_program(REL_LLVM_CONFIG llvm-config-19 REQUIRED)
function(rel_ask_llvm variable)
  execute_process(COMMAND ${REL_LLVM_CONFIG} --link-static ${ARGN} OUTPUT_VARIABLE answer
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(answer UNIX_COMMAND "${answer}")
  set(${variable} ${answer} PARENT_SCOPE)
endfunction()
rel_ask_llvm(REL_LLVM_INCLUDE_DIR --includedir)
rel_ask_llvm(REL_LLVM_LIBRARIES --libfiles orcjit nativecodegen)
find_library(REL_ZSTD_LIBRARY zstd REQUIRED)
find_package(ZLIB REQUIRED)
list(APPEND REL_LLVM_LIBRARIES ${REL_ZSTD_LIBRARY} ZLIB::ZLIB ${CMAKE_DL_LIBS})

# Without MPI, only rel-mpi is left out.
if(REL_WITH_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
