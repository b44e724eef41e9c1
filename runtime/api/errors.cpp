#include <fmt/core.h>

#include <algorithm>

#include "runtime/api/boundary.h"

namespace rel::api {
namespace {

using syntax::Diagnostic;
using syntax::Severity;

// For when not even an error can be allocated. It is never freed.
rel_error* out_of_memory() {
  static rel_error error{REL_LIMIT, "out of memory", {}, {}};
  return &error;
}

void add(rel_error& error, const Diagnostic& diagnostic, int status) {
  const auto keep = [&](std::string text) { return error.strings.emplace_back(std::move(text)).c_str(); };
  error.diagnostics.push_back({status, keep(diagnostic.file), diagnostic.line, diagnostic.column,
                               keep(diagnostic.message_with_hint()), keep(diagnostic.render())});
  error.message += (error.message.empty() ? "" : "\n\n") + error.strings.back();
}

void add(rel_error& error, const Diagnostic& diagnostic) {
  constexpr std::array statuses{REL_OK, REL_ASSERT_FAILED, REL_ERROR, REL_LIMIT};
  add(error, diagnostic, statuses[index_of(diagnostic.severity)]);
}

void add_exception(rel_error& error, const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const syntax::Failure& failure) {
    add(error, failure.diagnostic);
  } catch (const LimitReached& limit) {
    add(error, {Severity::limit, {}, limit.message, limit.hint});
  } catch (const jit::OutOfStep& parting) {
    add(error, {parting.is_limit ? Severity::limit : Severity::error, {}, parting.message, parting.hint});
  } catch (const Interrupted&) {
    add(error, {Severity::error, {}, "interrupted"}, REL_INTERRUPTED);
  } catch (const WriteRefused&) {
    add(error, {Severity::error, {}, "the output could not be written"});
  } catch (const std::bad_alloc&) {
    add(error, {Severity::limit, {}, "out of memory"});
  } catch (const std::exception& other) {
    add(error, {Severity::error,
                {},
                fmt::format("internal error: {}", other.what()),
                "this is a fault in Rel; please report it with the model"});
  }
}

int worst_status(const rel_error& error) {
  for (const int status : {REL_INTERRUPTED, REL_ERROR, REL_LIMIT, REL_ASSERT_FAILED}) {
    if (std::ranges::count(error.diagnostics, status, &rel_diagnostic::status) > 0) return status;
  }
  return REL_OK;
}

}  // namespace

void require(const void* pointer, const char* name) {
  if (pointer == nullptr) syntax::fail({}, fmt::format("the argument `{}` is null", name));
}

std::vector<std::string> strings_of(const char* const* strings, std::size_t count, const char* name) {
  std::vector<std::string> copies;
  for (std::size_t i = 0; i < count; ++i) {
    require(static_cast<const void*>(strings), name);
    require(strings[i], fmt::format("{}[{}]", name, i).c_str());
    copies.emplace_back(strings[i]);
  }
  return copies;
}

formats::Write writer_for(rel_writer write, void* data) {
  require(reinterpret_cast<const void*>(write), "write");
  return [write, data](std::string_view bytes) {
    if (!bytes.empty() && call_host(write, bytes.data(), bytes.size(), data) != 0) throw WriteRefused();
  };
}

void serve(rel_model& model, const std::function<void()>& work) {
  using jit::Lockstep;
  Lockstep& lockstep = model.notebook.lockstep();
  try {
    with_stack(work, std::size_t{256} << 10U);
  } catch (...) {
    rel_error own;
    add_exception(own, std::current_exception());
    try {
      lockstep.meet(Lockstep::Place::call,
                    worst_status(own) == REL_LIMIT ? Lockstep::Fate::limit : Lockstep::Fate::error);
    } catch (const jit::OutOfStep&) {
      // This rank's own error says more.
    }
    throw;
  }
  lockstep.meet(Lockstep::Place::call, Lockstep::Fate::sound);
}

int conclude(rel_model* model, const std::exception_ptr& thrown, rel_error** error) noexcept {
  try {
    auto found = std::make_unique<rel_error>();
    for (const Diagnostic& diagnostic :
         model != nullptr ? model->notebook.take_diagnostics() : std::vector<Diagnostic>()) {
      rel_error warning;
      add(diagnostic.severity == Severity::warning ? warning : *found, diagnostic);
      if (!warning.diagnostics.empty() && model->on_warning) model->on_warning(warning.diagnostics.data());
    }
    if (thrown) add_exception(*found, thrown);
    const int status = found->status = worst_status(*found);
    if (error != nullptr) *error = status == REL_OK ? nullptr : found.release();
    return status;
  } catch (...) {
    if (error != nullptr) *error = out_of_memory();
    return REL_LIMIT;
  }
}

}  // namespace rel::api

const char* rel_error_message(const rel_error* error) {
  return error != nullptr ? error->message.c_str() : "";
}

int rel_error_status(const rel_error* error) { return error != nullptr ? error->status : REL_OK; }

const rel_diagnostic* rel_error_diagnostic(const rel_error* error, size_t index) {
  return error != nullptr && index < error->diagnostics.size() ? &error->diagnostics[index] : nullptr;
}

void rel_error_free(rel_error* error) {
  if (error != rel::api::out_of_memory()) delete error;
}
