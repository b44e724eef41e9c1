# Each third-party library is on the include path of the one folder that may use it.

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
add_custom_command(
  OUTPUT ${generated}/RelLexer.cpp ${generated}/RelParser.cpp ${generated}/RelLexer.h ${generated}/RelParser.h
  COMMAND ${REL_ANTLR} -Dlanguage=Cpp -no-listener -Werror -package grammar -o ${generated} Rel.g4
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/grammar
  DEPENDS ${PROJECT_SOURCE_DIR}/grammar/Rel.g4
  COMMENT "Generating the parser")
rel_add_objects(rel_syntax syntax support)
target_sources(rel_syntax PRIVATE ${generated}/RelLexer.cpp ${generated}/RelParser.cpp)
target_include_directories(rel_syntax SYSTEM PRIVATE ${generated} ${REL_ANTLR_INCLUDE_DIR})
target_link_libraries(rel_syntax PUBLIC ${REL_ANTLR_LIBRARY})
# ANTLR 4.7 writes u8 literals that C++20 gives another type.
set_source_files_properties(${generated}/RelLexer.cpp ${generated}/RelParser.cpp
                            PROPERTIES COMPILE_OPTIONS "-fno-char8_t;-w" SKIP_PRECOMPILE_HEADERS ON)

file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/stdlib/*.rel ${PROJECT_SOURCE_DIR}/stdlib/*.csv)
add_custom_command(
  OUTPUT ${generated}/library.cpp
  COMMAND ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR}/stdlib -DOUTPUT=${generated}/library.cpp
          -P ${PROJECT_SOURCE_DIR}/cmake/EmbedLibrary.cmake
  DEPENDS ${modules} ${PROJECT_SOURCE_DIR}/cmake/EmbedLibrary.cmake
  COMMENT "Embedding the standard library")
rel_add_objects(rel_sema sema/load sema/values sema/eval sema/declare)
target_sources(rel_sema PRIVATE ${generated}/library.cpp)

rel_add_objects(rel_functions sema/builtins sema/query views exchange/open_psa/out)
rel_optimise_lightly(rel_functions)

rel_add_objects(rel_exchange exchange/open_psa/in exchange/galileo)
target_sources(rel_functions PRIVATE exchange/formats.cpp)
target_link_libraries(rel_exchange PUBLIC pugixml::pugixml)

rel_add_objects(rel_model model logic kernel)
target_link_libraries(rel_model PRIVATE Boost::headers)
# None of these options changes a result; they let the loops become vector code.
set_source_files_properties(model/incomplete_gamma.cpp PROPERTIES COMPILE_OPTIONS
                            "$<$<NOT:$<CONFIG:Debug>>:-O3>;-fopenmp-simd;-fno-trapping-math;-fno-math-errno"
                            SKIP_PRECOMPILE_HEADERS ON)

rel_add_objects(rel_codegen codegen)
target_include_directories(rel_codegen SYSTEM PRIVATE ${REL_LLVM_INCLUDE_DIR})
target_link_libraries(rel_codegen PUBLIC ${REL_LLVM_LIBRARIES})
