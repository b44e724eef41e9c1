#include "cli/reporter.h"

#include <cerrno>
#include <nlohmann/json.hpp>
#include <system_error>
#include <utility>

namespace rel::cli {

void Reporter::open_document() {
  if (!std::exchange(has_results_, true) && is_json_) terminal_.write("{\"format\": 1,\n \"results\": ");
}

Writer Reporter::results() {
  return [this](std::string_view bytes) {
    open_document();
    return terminal_.write(bytes);
  };
}

void Reporter::add(const Diagnostic& diagnostic) {
  if (!is_json_) {
    terminal_.write_diagnostic(diagnostic.text);
    return;
  }
  const nlohmann::ordered_json object{{"severity", diagnostic.status == Status::ok ? "warning" : "error"},
                                      {"file", diagnostic.file},
                                      {"line", diagnostic.line},
                                      {"column", diagnostic.column},
                                      {"message", diagnostic.message}};
  diagnostics_ += (diagnostics_.empty() ? "\n  " : ",\n  ") +
                  object.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

void Reporter::add(Status status, const std::string& message, const std::string& hint) {
  const std::string whole = hint.empty() ? message : message + "\nhint: " + hint;
  add(Diagnostic({static_cast<int>(status), "", 0, 0, whole.c_str(), ("error: " + whole).c_str()}));
  status_ = status;
}

void Reporter::attempt(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    status_ = std::max(status_, error.status());
    if (terminal_.write_error() != 0) return;
    for (const Diagnostic& diagnostic : error.diagnostics()) add(diagnostic);
  } catch (const std::exception& error) {
    add(Status::error, error.what());
  }
}

Status Reporter::finish() {
  terminal_.clear_progress();
  if (is_json_) {
    if (!has_results_) results()("[]");
    terminal_.write(",\n \"diagnostics\": [" + diagnostics_ + "]}\n");
  }
  const int error = terminal_.write_error();
  if (error == 0) return status_;
  // A reader that has seen enough, such as `head`, needs no message.
  if (error != EPIPE)
    terminal_.write_diagnostic("error: cannot write the output: " + std::generic_category().message(error));
  return Status::error;
}

}  // namespace rel::cli
