// One loaded model, and all that can be asked of it. The C API is a thin layer over this.
#pragma once

#include "compiler/sema/query.h"
#include "runtime/formats/printer.h"
#include "runtime/session/calculator.h"

namespace rel::session {

struct Options {
  std::vector<std::string> settings;  // such as "lambda = 250 FIT"
  std::size_t memory_bytes = 0;       // 0 for half the machine's
  unsigned threads = 0;
  std::function<bool()> should_stop;
  std::function<void(double)> progress;
  sema::FileReader read_file;  // empty for the file system
  jit::Tuning tuning;
};

// Evaluates points in the host's units. It does not need the session that made it.
struct CompiledFunction {
  jit::Function function;
  std::size_t inputs;
  syntax::Span span;
  std::shared_ptr<const syntax::Source> source;
};

// Errors and warnings collect until they are taken. Every call may also throw Interrupted.
// One thread at a time may use a session.
class Session {
 public:
  explicit Session(const Options& options);

  // Reads the file `name` if there is no text. Returns whether the model is sound; if not, its
  // queries have been checked too, so that one run shows all errors.
  bool load(const std::string& name, std::optional<std::string> text);
  std::vector<syntax::Diagnostic> take_diagnostics() { return context_.diagnostics.take(); }
  void set_threads(unsigned threads);

  // Without `expressions`, these take the model's own queries, or else a summary of its systems.
  void check(const std::vector<std::string>& expressions);
  void print(const std::vector<std::string>& expressions, formats::Printer& printer);
  std::string emit(std::string_view stage, const std::vector<std::string>& expressions);

  std::optional<CompiledFunction> compile(const std::string& expression,
                                          const std::vector<std::string>& inputs);
  [[nodiscard]] const jit::Timings& timings() const { return engine_->timings; }

 private:
  // Runs `work` as a part of `stage`, and reports what it throws.
  void guarded(jit::Stage stage, const std::function<void()>& work);
  std::vector<sema::Query> prepare(const std::vector<std::string>& expressions);
  void answer(const sema::Query& query, formats::Printer& printer);
  std::string emit_kernels(std::string_view stage, const std::vector<std::string>& expressions);

  std::vector<std::string> settings_;
  std::shared_ptr<jit::Engine> engine_;
  Calculator calculator_;
  sema::Context context_;
  std::vector<const syntax::Statement*> own_queries_;
};

}  // namespace rel::session
