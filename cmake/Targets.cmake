# Settings that all of Rel's targets share.

include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=lld REL_HAS_LLD)

function(rel_configure target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  # Without contraction, the interpreter rounds exactly as the generated code does.
  target_compile_options(${target} PRIVATE -Wall -Wextra $<$<BOOL:${REL_WARNINGS_AS_ERRORS}>:-Werror>
                         -ffp-contract=off -ffunction-sections -fno-semantic-interposition)
  # A host that fetches Rel without choosing a build type still gets it optimised.
  target_compile_options(${target} BEFORE PRIVATE $<$<CONFIG:>:-O2> $<$<CONFIG:>:-DNDEBUG>)
  # GCC takes a file that is compiled in a batch for a header.
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
  target_link_options(${target} PRIVATE LINKER:--as-needed LINKER:--gc-sections
                      $<$<BOOL:${REL_HAS_LLD}>:-fuse-ld=lld>)
endfunction()

if(REL_UNITY_BUILD)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
  add_library(rel_headers OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
  rel_configure(rel_headers)
  target_link_libraries(rel_headers PRIVATE fmt::fmt Threads::Threads)
  target_precompile_headers(rel_headers PRIVATE ${PROJECT_SOURCE_DIR}/cmake/precompiled.h)
endif()

# For code that runs once in a query, and whose speed no user can notice. It builds in two thirds of the time.
function(rel_optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# Most of a file's build time goes into the headers and templates that its neighbours use too. So the files of
# one folder are compiled as one text, in batches small enough that an edit is still rebuilt quickly.
function(rel_batch_sources target)
  set(most_bytes 110000)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE folder)
    cmake_path(GET folder PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER ${folder} folder)
    file(SIZE ${source} size)
    math(EXPR batch "(0${bytes_in_${folder}}) / ${most_bytes}")
    math(EXPR bytes_in_${folder} "0${bytes_in_${folder}} + ${size}")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder}_${batch})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${REL_UNITY_BUILD} UNITY_BUILD_MODE GROUP)
endfunction()

# An object library of all source files in and below the given folders.
function(rel_add_objects target)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
  add_library(${target} OBJECT ${sources})
  rel_configure(${target})
  rel_batch_sources(${target})
  if(REL_UNITY_BUILD)
    target_precompile_headers(${target} REUSE_FROM rel_headers)
  endif()
  target_link_libraries(${target} PUBLIC fmt::fmt Threads::Threads)
  set_property(GLOBAL APPEND PROPERTY REL_OBJECT_LIBRARIES ${target})
endfunction()
