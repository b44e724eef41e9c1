# Writes the modules in SOURCE_DIR into the C++ file OUTPUT. Run with `cmake -P`.

file(GLOB modules ${SOURCE_DIR}/*.rel)
set(entries "")
foreach(path IN LISTS modules)
  cmake_path(GET path STEM name)
  file(READ ${path} text)
  string(APPEND entries "    {\"${name}\", R\"module(${text})module\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"compiler/sema/load/library.h\"

std::span<const rel::sema::LibraryModule> rel::sema::library_modules() {
  static constexpr LibraryModule modules[] = {
${entries}  };
  return modules;
}
")
