#include "cli/terminal.h"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <system_error>
#include <utility>

namespace rel::cli {
namespace {

// A signal handler can reach nothing else.
std::atomic<bool> was_interrupted{false};

extern "C" void note_interrupt(int /*signal*/) { was_interrupted = true; }

// The lines of source, and those that point into them, stay as they are.
std::string with_sentences_wrapped(std::string_view text) {
  constexpr std::size_t columns = 100;
  std::string out(text);
  for (std::size_t start = 0, end = 0; start < out.size(); start = end + 1) {
    end = std::min(out.find('\n', start), out.size());
    const bool is_sentence = std::isalpha(static_cast<unsigned char>(out[start])) != 0;
    for (std::size_t space = 0; is_sentence && end - start > columns; start = space + 1, end += 2) {
      space = out.rfind(' ', start + columns);
      if (space == std::string::npos || space < start + 3) break;
      out.replace(space, 1, "\n  ");
    }
  }
  return out;
}

std::string coloured(std::string_view text) {
  const char* accent = text.starts_with("warning") ? "\033[1;33m" : "\033[1;31m";
  std::string out;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1);
    const std::size_t carets = line.find('^');
    if (out.empty() || line.starts_with("hint:") || line.starts_with("note:")) {
      const std::size_t colon = std::min(line.find(':'), line.size());
      out += fmt::format("{}{}\033[0m{}", out.empty() ? accent : "\033[1;36m", line.substr(0, colon),
                         line.substr(colon));
    } else if (carets != std::string_view::npos &&
               line.find_first_not_of(" |^\n") == std::string_view::npos) {
      out += fmt::format("{}{}{}\033[0m", line.substr(0, carets), accent, line.substr(carets));
    } else {
      out += line;
    }
    text.remove_prefix(line.size());
  }
  return out;
}

// Appends the next piece of standard input. Returns false at its end, or after Ctrl-C.
bool read_more(std::string& bytes) {
  std::array<char, 65536> buffer{};
  while (!Terminal::interrupted()) {
    if (pollfd input{STDIN_FILENO, POLLIN, 0}; poll(&input, 1, 200) <= 0) continue;
    const ssize_t count = read(STDIN_FILENO, buffer.data(), buffer.size());
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) continue;
    if (count < 0) throw std::system_error(errno, std::generic_category(), "cannot read standard input");
    bytes.append(buffer.data(), static_cast<std::size_t>(count));
    return count > 0;
  }
  return false;
}

}  // namespace

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

int write_all(int file, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(file, bytes.data(), bytes.size());
    if (written < 0 && errno == EAGAIN) {
      pollfd output{file, POLLOUT, 0};
      poll(&output, 1, -1);
    } else if (written < 0 && errno != EINTR) {
      return errno;
    }
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return 0;
}

std::string wrapped(const std::vector<std::string>& words) {
  constexpr std::size_t width = 78;
  std::string text;
  std::size_t line_start = 0;
  for (const std::string& word : words) {
    if (text.size() > line_start && text.size() - line_start + word.size() + 2 > width)
      line_start = (text += '\n').size();
    text += "  " + word;
  }
  return text + '\n';
}

Terminal::Terminal()
    : is_terminal_(isatty(STDERR_FILENO) != 0 && environment("TERM") != "dumb"),
      has_colour_(is_terminal_ && environment("NO_COLOR").empty()) {
  struct sigaction action {};
  action.sa_handler = note_interrupt;
  sigaction(SIGINT, &action, nullptr);
  action.sa_handler = SIG_IGN;
  sigaction(SIGPIPE, &action, nullptr);
  sigaction(SIGXFSZ, &action, nullptr);
}

bool Terminal::interrupted() { return was_interrupted.load(std::memory_order_relaxed); }

void Terminal::forget_interrupt() { was_interrupted = false; }

void Terminal::pass_on_interrupt() {
  if (!interrupted()) return;
  std::signal(SIGINT, SIG_DFL);
  std::raise(SIGINT);
}

void Terminal::start_afresh() {
  clear_progress();
  fraction_ = 1;
  has_diagnostics_ = false;
}

// Stops a little past the limit on a file's size, which the library then reports.
std::string Terminal::read_input() {
  constexpr std::size_t most_bytes = std::size_t{257} << 20U;
  std::string bytes;
  while (bytes.size() < most_bytes && read_more(bytes)) {
  }
  if (interrupted()) throw std::runtime_error("interrupted");
  return bytes;
}

std::optional<std::string> Terminal::read_line() {
  std::size_t searched = 0;
  while (unread_.find('\n', searched) == std::string::npos) {
    searched = unread_.size();
    if (!read_more(unread_)) break;
  }
  if (unread_.empty() || interrupted()) return {};
  std::string line = unread_.substr(0, unread_.find('\n', searched));
  unread_.erase(0, line.size() + 1);
  return line;
}

bool Terminal::write(std::string_view bytes) {
  if (bar_is_shown_ && isatty(STDOUT_FILENO) != 0) clear_progress();
  if (write_error_ == 0) write_error_ = write_all(STDOUT_FILENO, bytes);
  return write_error_ == 0;
}

void Terminal::write_note(std::string_view text) {
  clear_progress();
  write_all(STDERR_FILENO, text);
}

void Terminal::write_diagnostic(std::string_view text) {
  const std::string lines = is_terminal_ ? with_sentences_wrapped(text) : std::string(text);
  write_note(fmt::format("{}{}\n", std::exchange(has_diagnostics_, true) ? "\n" : "",
                         has_colour_ ? coloured(lines) : lines));
}

void Terminal::show_progress(double fraction) {
  using std::chrono::milliseconds;
  constexpr std::size_t width = 30;
  const Clock::time_point now = Clock::now();
  if (fraction < std::exchange(fraction_, fraction)) started_ = now;
  if (fraction >= 1) clear_progress();
  if (fraction >= 1 || now - started_ < milliseconds(500) || now - drawn_ < milliseconds(100)) return;
  const double seconds_left =
      std::chrono::duration<double>(now - started_).count() * (1 - fraction) / fraction;
  const std::string done(static_cast<std::size_t>(fraction * width), '#');
  write_all(STDERR_FILENO, fmt::format("\r[{:<{}}] {:3.0f} %  {:.0f} s left\033[K", done, width,
                                       100 * fraction, seconds_left));
  drawn_ = now;
  bar_is_shown_ = true;
}

void Terminal::clear_progress() {
  if (std::exchange(bar_is_shown_, false)) write_all(STDERR_FILENO, "\r\033[K");
}

}  // namespace rel::cli
