// The process's standard streams: results, coloured diagnostics, the progress bar, and Ctrl-C.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rel::cli {

// Empty if it is not set.
std::string_view environment(const char* name);
// Waits for a file that does not block. Returns 0, or the errno.
int write_all(int file, std::string_view bytes);
// The words on indented lines of a terminal's width.
std::string wrapped(const std::vector<std::string>& words);

class Terminal {
 public:
  // Makes Ctrl-C set `interrupted`, and a closed pipe an error of `write`.
  Terminal();

  static bool interrupted();
  static void forget_interrupt();
  // Ends the process by the signal if there was one, since only then does a shell stop its script too.
  static void pass_on_interrupt();

  // From standard input: all of it, or a line. There is none at its end, or after Ctrl-C.
  static std::string read_input();
  std::optional<std::string> read_line();

  // To standard output. Returns false once that has failed.
  bool write(std::string_view bytes);
  // The errno of that failure, or 0.
  [[nodiscard]] int write_error() const { return write_error_; }

  // To standard error.
  void write_note(std::string_view text);
  void write_diagnostic(std::string_view text);
  [[nodiscard]] bool shows_progress() const { return is_terminal_; }
  void show_progress(double fraction);
  void clear_progress();
  // For the next piece of work: no bar, and no empty line before its first diagnostic.
  void start_afresh();

 private:
  using Clock = std::chrono::steady_clock;

  std::string unread_;
  bool is_terminal_;
  bool has_colour_;
  int write_error_ = 0;
  bool has_diagnostics_ = false;
  bool bar_is_shown_ = false;
  double fraction_ = 1;
  Clock::time_point started_;
  Clock::time_point drawn_;
};

}  // namespace rel::cli
