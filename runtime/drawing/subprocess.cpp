#include "runtime/drawing/subprocess.h"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <system_error>
#include <thread>

namespace rel::drawing {
namespace {

// Unlike a pipe, it can neither block nor raise a signal.
class MemoryFile {
 public:
  MemoryFile() = default;
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor); }

  [[nodiscard]] std::string contents() const {
    std::string bytes(static_cast<std::size_t>(std::max<off_t>(0, lseek(descriptor, 0, SEEK_END))), '\0');
    return pread(descriptor, bytes.data(), bytes.size(), 0) == std::ssize(bytes) ? bytes : std::string();
  }

  const int descriptor = memfd_create("rel", MFD_CLOEXEC);
};

// Standard input, output and error.
using Streams = std::array<MemoryFile, 3>;

// Returns 0, or the errno.
int spawn(std::vector<std::string>& words, const Streams& streams, pid_t& child) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int stream = 0; const MemoryFile& file : streams)
    posix_spawn_file_actions_adddup2(&actions, file.descriptor, stream++);
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  const int problem = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  return problem;
}

// Returns what went wrong. A host that reaps all children leaves no status, which counts as success.
std::string await(pid_t child, std::chrono::duration<double> time_limit, const Budget& budget) {
  const auto deadline = std::chrono::steady_clock::now() + time_limit;
  int status = 0;
  while (waitpid(child, &status, WNOHANG) == 0) {
    const bool is_late = std::chrono::steady_clock::now() > deadline;
    if (is_late || (budget.should_stop && budget.should_stop())) {
      kill(child, SIGKILL);
      while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
      }
      if (!is_late) throw Interrupted();
      return fmt::format("did not finish in {} s", time_limit.count());
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  // Ctrl-C reaches the child too, and is no fault of it.
  budget.check_interrupt();
  if (WIFSIGNALED(status)) return fmt::format("was ended by signal {}", WTERMSIG(status));
  return WEXITSTATUS(status) != 0 ? fmt::format("failed with status {}", WEXITSTATUS(status)) : "";
}

}  // namespace

Filtered run_filter(std::vector<std::string> words, const std::string& input,
                    std::chrono::duration<double> time_limit, const Budget& budget) {
  const Streams streams;
  const bool is_ready = std::ranges::count(streams, -1, &MemoryFile::descriptor) == 0 &&
                        pwrite(streams[0].descriptor, input.data(), input.size(), 0) == std::ssize(input);
  pid_t child = 0;
  if (const int problem = is_ready ? spawn(words, streams, child) : errno; !is_ready || problem != 0)
    return {{},
            fmt::format("could not be started ({})", std::generic_category().message(problem)),
            problem == ENOENT};
  const std::string problem = await(child, time_limit, budget);
  if (problem.empty()) return {streams[1].contents(), {}};
  // The start of its own message, which is in no known encoding.
  std::string said = streams[2].contents();
  said.resize(std::min({said.find('\n'), said.size(), std::size_t{80}}));
  std::erase_if(said, [](char letter) { return letter < ' ' || letter > '~'; });
  return {{}, said.empty() ? problem : fmt::format("{} ({})", problem, said)};
}

}  // namespace rel::drawing
