// The process's standard streams: results, coloured diagnostics, the progress bar, and Ctrl-C.
#pragma once

#include <chrono>
#include <string>
#include <string_view>

namespace rel::cli {

class Terminal {
 public:
  // Makes Ctrl-C set `interrupted`, and a closed pipe an error of `write`.
  Terminal();

  static bool interrupted();
  static std::string read_input();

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

 private:
  using Clock = std::chrono::steady_clock;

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
