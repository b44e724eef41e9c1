#include "cli/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <deque>
#include <filesystem>
#include <system_error>

#include "cli/terminal.h"

namespace rel::cli {
namespace {

namespace fs = std::filesystem;

// Where a chain of links ends, even if there is no file yet. The caller has made sure that it is no loop.
fs::path end_of_links(fs::path path) {
  for (std::error_code absent; fs::is_symlink(path, absent);)
    path = path.parent_path() / fs::read_symlink(path);
  return path;
}

// Gives `file` the owner and rights of the old one, and never lets in anyone whom that kept out. Returns 0,
// or the errno.
int copy_rights(const fs::path& path, const struct stat& old, int file) {
  constexpr const char* access_list = "system.posix_acl_access";
  // Only root can give a file away, and others can only choose among their own groups.
  const bool keeps_group =
      fchown(file, old.st_uid, old.st_gid) == 0 || fchown(file, static_cast<uid_t>(-1), old.st_gid) == 0;
  std::string list(XATTR_SIZE_MAX, '\0');
  const ssize_t size = getxattr(path.c_str(), access_list, list.data(), list.size());
  if (size > 0 && keeps_group) return fsetxattr(file, access_list, list.data(), size, 0) == 0 ? 0 : errno;
  // It may have inherited one from its folder.
  fremovexattr(file, access_list);
  mode_t mode = old.st_mode & ACCESSPERMS;
  // Another group gets what everyone had.
  if (!keeps_group) mode = (mode & ~S_IRWXG) | (mode & (mode & S_IRWXO) << 3U);
  return fchmod(file, mode) == 0 ? 0 : errno;
}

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
    struct stat old {};
    const bool exists = stat(name_.c_str(), &old) == 0;
    if (!exists && errno != ENOENT) fail(errno);
    // A device or folder is never replaced.
    if (exists && !S_ISREG(old.st_mode)) fail(S_ISDIR(old.st_mode) ? EISDIR : EINVAL);
    if (exists && access(name_.c_str(), W_OK) != 0) fail(errno);
    std::error_code unreachable;
    const fs::path end = fs::absolute(end_of_links(name_));
    target_ = fs::canonical(end.parent_path(), unreachable) / end.filename();
    if (unreachable) fail(unreachable.value());
    const int file = create_temporary(exists ? S_IRUSR | S_IWUSR : DEFFILEMODE);
    int problem = write_all(file, bytes);
    if (problem == 0 && exists) problem = copy_rights(target_, old, file);
    if (problem == 0 && fsync(file) != 0) problem = errno;
    if (close(file) != 0 && problem == 0) problem = errno;
    if (problem != 0) fail(problem);
  }

  [[nodiscard]] const fs::path& target() const { return target_; }

  void commit() {
    if (rename(temporary_.c_str(), target_.c_str()) != 0) fail(errno);
    temporary_.clear();
  }

 private:
  // A name may be taken by a run that was killed, or by one in another container.
  int create_temporary(mode_t mode) {
    for (unsigned number = 0;; ++number) {
      const fs::path path = target_.parent_path() / fmt::format(".rel-{}-{}", getpid(), number);
      const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
      if (file < 0 && errno == EEXIST) continue;
      if (file < 0) fail(errno);
      temporary_ = path;
      return file;
    }
  }

  [[noreturn]] void fail(int problem) const {
    throw std::system_error(problem, std::generic_category(), "cannot write " + name_);
  }

  std::string name_;
  fs::path target_;
  fs::path temporary_;
};

}  // namespace

void replace_files(const NewFiles& files) {
  std::deque<Replacement> replacements;
  for (const auto& [path, bytes] : files) {
    Replacement& next = replacements.emplace_back(path);
    next.write(bytes);
    if (std::ranges::count(replacements, next.target(), &Replacement::target) > 1)
      throw std::system_error(EEXIST, std::generic_category(),
                              path + " is a link to another of the new files");
  }
  for (Replacement& replacement : replacements) replacement.commit();
}

}  // namespace rel::cli
