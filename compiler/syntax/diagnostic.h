// Errors and warnings: what they say, how they travel, and how they look.
#pragma once

#include <cstdint>
#include <exception>
#include <set>
#include <string>
#include <vector>

#include "compiler/syntax/source.h"

namespace rel::syntax {

enum class Severity : std::uint8_t {
  warning,
  unmet,  // an assert failed
  error,  // in the model or the call
  limit,  // a limit was reached, or a method did not converge
};

constexpr bool is_error(Severity severity) {
  return severity == Severity::error || severity == Severity::limit;
}

// Holds its own copy of the source line, so that it outlives the model.
struct Diagnostic {
  Diagnostic(Severity level, Span span, std::string text, std::string advice = {});

  // The message, the underlined source and the hint, with no line end after the last line.
  [[nodiscard]] std::string render() const;
  [[nodiscard]] std::string message_with_hint() const;
  // Unchanged if it lies in `span`; otherwise placed there, with a note on where it arose.
  [[nodiscard]] Diagnostic seen_from(Span span) const;

  Severity severity;
  std::string message;
  std::string note;
  std::string hint;
  std::string file;
  std::uint32_t line = 0;
  std::uint32_t column = 0;
  std::uint32_t begin = 0;  // the bytes of its whole place
  std::uint32_t end = 0;
  std::string source_line;
  std::string underline;
  bool in_library = false;
};

// Abandons the statement in hand.
struct Failure : std::exception {
  explicit Failure(Diagnostic cause) : diagnostic(std::move(cause)) {}
  [[nodiscard]] const char* what() const noexcept override { return diagnostic.message.c_str(); }
  Diagnostic diagnostic;
};

[[noreturn]] void fail(Span span, std::string message, std::string hint = {});
[[noreturn]] void fail_at_limit(Span span, std::string message, std::string hint = {});

// Collects diagnostics, each once however often its place is evaluated.
class Diagnostics {
 public:
  void add(Diagnostic diagnostic);
  void error(Span span, std::string message, std::string hint = {});
  void warn(Span span, std::string message, std::string hint = {});
  [[nodiscard]] bool has_errors() const { return errors_ > 0; }
  // Past a number of errors, further ones are dropped.
  [[nodiscard]] bool is_full() const;
  // Hands them over, by file and line, and starts afresh.
  std::vector<Diagnostic> take();

 private:
  std::vector<Diagnostic> items_;
  std::set<std::string> seen_;
  std::size_t errors_ = 0;
};

// "did you mean X?" for the candidate closest to `name`, or nothing if none is close.
std::string suggest(std::string_view name, const std::vector<std::string_view>& candidates);
// The same for names that the user did not choose, where a short word that is one letter off means something
// else.
std::string suggest_cautiously(std::string_view name, const std::vector<std::string_view>& candidates);

}  // namespace rel::syntax
