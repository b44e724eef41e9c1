// Runs programs as a user would, in a folder of their own.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace rel::test {

struct Outcome {
  int status = 0;  // 128 plus the signal, if one ended it
  std::string out;
  std::string err;
};

inline const std::filesystem::path source_root = REL_SOURCE_DIR;

std::string read_file(const std::filesystem::path& path);

// Removed with all its files at the end of its scope.
class Folder {
 public:
  Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  void write(const std::string& name, const std::string& bytes) const;
  // The first word is the program.
  [[nodiscard]] Outcome run(const std::vector<std::string>& words, const std::string& input = {}) const;
  [[nodiscard]] Outcome rel(std::vector<std::string> arguments, const std::string& input = {}) const;
  // In the script, $REL is the command.
  [[nodiscard]] Outcome shell(const std::string& script) const;

 private:
  std::filesystem::path path_;
};

}  // namespace rel::test
