# Writes the modules and tables in SOURCE_DIR into the C++ file OUTPUT. Run with `cmake -P`.

function(embed extension function)
  file(GLOB paths ${SOURCE_DIR}/*.${extension})
  set(entries "")
  foreach(path IN LISTS paths)
    cmake_path(GET path STEM name)
    file(READ ${path} text)
    string(APPEND entries "    {\"${name}\", R\"module(${text})module\"},\n")
  endforeach()
  file(APPEND ${OUTPUT} "
std::span<const rel::sema::LibraryModule> rel::sema::${function}() {
  static constexpr LibraryModule files[] = {
${entries}  };
  return files;
}
")
endfunction()

file(WRITE ${OUTPUT} "#include \"compiler/sema/load/library.h\"\n")
embed(rel library_modules)
embed(csv library_tables)
