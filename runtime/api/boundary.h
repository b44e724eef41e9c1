// What the files of the C API share: the handles, and the wall that no exception or floating-point mode
// crosses.
#pragma once

#include <rel/rel.h>

#include <deque>

#include "compiler/support/stack.h"
#include "compiler/support/standard_arithmetic.h"
#include "runtime/session/notebook.h"

struct rel_error {
  int status = REL_ERROR;
  std::string message;
  std::deque<std::string> strings;  // that the diagnostics point to
  std::vector<rel_diagnostic> diagnostics;
};

struct rel_options {
  rel::session::Options session;
  std::function<void(const rel_diagnostic*)> on_warning;
  bool is_spoiled = false;  // a setting could not be stored
};

struct rel_model {
  explicit rel_model(const rel_options& options)
      : notebook(options.session), on_warning(options.on_warning) {}

  rel::session::Notebook notebook;
  std::vector<rel::sema::Entry> glossary;
  std::vector<rel_name> names;  // point into the glossary; empty until they are asked for
  std::function<void(const rel_diagnostic*)> on_warning;
};

struct rel_function {
  rel::session::CompiledFunction compiled;
};

namespace rel::api {

// Thrown when the host's writer refuses output.
struct WriteRefused : std::exception {};

// Refuses a null pointer by the name of its argument.
void require(const void* pointer, const char* name);
std::vector<std::string> strings_of(const char* const* strings, std::size_t count, const char* name);

formats::Write writer_for(rel_writer write, void* data);

// Turns the exception in flight, if any, and the model's diagnostics into a status and an error.
// `model` may be null.
int conclude(rel_model* model, const std::exception_ptr& thrown, rel_error** error) noexcept;

// Runs `work` with enough stack, and then compares how it went with the model's other ranks.
void serve(rel_model& model, const std::function<void()>& work);

// Calls a function of the host, which may leave another floating-point mode behind.
template <class Callback, class... Arguments>
auto call_host(Callback callback, Arguments... arguments) {
  struct Reset {
    ~Reset() { use_standard_arithmetic(); }
  };
  const Reset afterwards;
  return callback(arguments...);
}

template <class Work>
int guarded(rel_model* model, rel_error** error, Work work) noexcept {
  const StandardArithmetic arithmetic;
  try {
    if (model != nullptr) {
      serve(*model, std::ref(work));
    } else {
      work();
    }
  } catch (...) {
    return conclude(model, std::current_exception(), error);
  }
  if (model != nullptr) return conclude(model, nullptr, error);
  if (error != nullptr) *error = nullptr;
  return REL_OK;
}

// Values nest as deeply as the model does, and so do their destructors.
template <class Handle>
void release(const Handle* handle) {
  if (handle != nullptr) guarded(nullptr, nullptr, [&] { with_stack([&] { delete handle; }); });
}

}  // namespace rel::api
