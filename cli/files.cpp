#include "cli/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <deque>
#include <filesystem>
#include <system_error>

#include "cli/terminal.h"

namespace rel::cli {
namespace {

namespace fs = std::filesystem;

// A new file beside the one that it is to replace.
class Replacement {
 public:
  explicit Replacement(std::string path) : name_(std::move(path)) {}
  Replacement(const Replacement&) = delete;
  Replacement& operator=(const Replacement&) = delete;
  ~Replacement() {
    if (!temporary_.empty()) unlink(temporary_.c_str());
  }

  void write(const std::string& bytes) {
    std::error_code absent;
    const fs::file_status old = fs::status(name_, absent);
    // A link keeps pointing at the file, and a device or folder is never replaced.
    target_ = fs::exists(old) ? fs::canonical(name_).string() : name_;
    if (fs::exists(old) && !fs::is_regular_file(old)) fail(fs::is_directory(old) ? EISDIR : EINVAL);
    if (fs::exists(old) && access(target_.c_str(), W_OK) != 0) fail(errno);
    const std::string temporary = target_ + ".new" + std::to_string(getpid());
    const int file = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0) fail(errno);
    temporary_ = temporary;
    int problem = write_all(file, bytes);
    if (problem == 0 && fsync(file) != 0) problem = errno;
    if (close(file) != 0 && problem == 0) problem = errno;
    if (problem != 0) fail(problem);
    if (fs::exists(old)) fs::permissions(temporary_, old.permissions());
  }

  void commit() {
    if (rename(temporary_.c_str(), target_.c_str()) != 0) fail(errno);
    temporary_.clear();
  }

 private:
  [[noreturn]] void fail(int problem) const {
    throw std::system_error(problem, std::generic_category(), "cannot write " + name_);
  }

  std::string name_;
  std::string target_;
  std::string temporary_;
};

}  // namespace

void replace_files(const std::vector<std::pair<std::string, std::string>>& files) {
  std::deque<Replacement> replacements;
  for (const auto& [path, bytes] : files) replacements.emplace_back(path).write(bytes);
  for (Replacement& replacement : replacements) replacement.commit();
}

}  // namespace rel::cli
