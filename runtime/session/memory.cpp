#include "runtime/session/memory.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <fstream>

namespace rel::session {
namespace {

// A file that is missing, or says "max", sets no limit.
std::size_t limit_in(const std::string& path) {
  std::string word;
  std::getline(std::ifstream(path), word);
  std::size_t bytes = SIZE_MAX;
  std::from_chars(word.data(), word.data() + word.size(), bytes);
  return bytes;
}

// A group is bound by all those above it. In a container, only the top one may be there to see.
std::size_t limit_of_group(const std::string& mount, std::string group, const char* file) {
  std::size_t least = limit_in(mount + '/' + file);
  for (; group.size() > 1 && group[0] == '/'; group.resize(group.rfind('/')))
    least = std::min(least, limit_in(mount + group + '/' + file));
  return least;
}

// Each line is NUMBER:CONTROLLERS:GROUP, and has no controllers in version 2 of cgroups.
std::size_t limit_of_groups(const std::string& root) {
  std::size_t least = SIZE_MAX;
  std::ifstream lines(root + "proc/self/cgroup");
  for (std::string line; std::getline(lines, line);) {
    const std::size_t start = line.find(':') + 1;
    const std::size_t end = line.find(':', start);
    if (end == std::string::npos) continue;
    const std::string controllers = line.substr(start, end - start);
    const std::string mount = root + "sys/fs/cgroup/" + controllers;
    if (controllers.empty() || (',' + controllers + ',').find(",memory,") != std::string::npos) {
      least = std::min(least, limit_of_group(mount, line.substr(end + 1),
                                             controllers.empty() ? "memory.max" : "memory.limit_in_bytes"));
    }
  }
  return least;
}

}  // namespace

std::size_t memory_allowed(const std::string& root) {
  std::size_t least = std::min(static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)),
                               limit_of_groups(root));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0)
      least = std::min<std::size_t>(least, limit.rlim_cur);
  }
  return least;
}

}  // namespace rel::session
