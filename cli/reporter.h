// Sends diagnostics to standard error, or into the JSON document around the results.
#pragma once

#include <rel/rel.hpp>

#include "cli/terminal.h"

namespace rel::cli {

class Reporter {
 public:
  Reporter(Terminal& terminal, Format format) : terminal_(terminal), is_json_(format == Format::json) {}

  // For the library's output.
  Writer results();
  void add(const Diagnostic& diagnostic);
  // An error that has no place in a model.
  void add(Status status, const std::string& message, const std::string& hint = {});
  // Runs `work`, and reports what it throws.
  void attempt(const std::function<void()>& work);
  void forget_status() { status_ = Status::ok; }
  // Completes the output, and returns the exit status.
  Status finish();

 private:
  void open_document();

  Terminal& terminal_;
  bool is_json_;
  bool has_results_ = false;
  std::string diagnostics_;
  Status status_ = Status::ok;
};

}  // namespace rel::cli
