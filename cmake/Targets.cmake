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
  target_link_options(${target} PRIVATE LINKER:--as-needed LINKER:--gc-sections
                      $<$<BOOL:${REL_HAS_LLD}>:-fuse-ld=lld>)
endfunction()

# An object library of all source files in and below the given folders.
function(rel_add_objects target)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
  add_library(${target} OBJECT ${sources})
  rel_configure(${target})
  target_link_libraries(${target} PUBLIC fmt::fmt Threads::Threads)
  set_property(GLOBAL APPEND PROPERTY REL_OBJECT_LIBRARIES ${target})
endfunction()
