// One loaded model, and all that can be asked of it.
#pragma once

#include "compiler/codegen/standalone.h"
#include "compiler/sema/load/loader.h"
#include "compiler/sema/query/query.h"
#include "compiler/views/glossary.h"
#include "compiler/views/index.h"
#include "runtime/formats/printer.h"
#include "runtime/session/evaluator.h"

namespace rel::session {

struct Options {
  std::vector<std::string> settings;  // such as "lambda = 250 FIT"
  std::vector<std::string> further_files;
  std::size_t memory_bytes = 0;  // 0 for half of what the process may use
  unsigned threads = 0;
  std::function<bool()> should_stop;
  std::function<void(double)> progress;
  sema::FileReader read_file = sema::read_from_disk;
  // For pictures. It returns why it could not, or else nothing.
  std::function<std::string(const std::string& path, const std::string& bytes)> write_file;
  jit::Ranks ranks;
  jit::Tuning tuning;
  bool simplifies = true;
  bool always_eliminates = false;
  Reductions reductions;
};

// Evaluates points in the host's units. It does not need the session that made it.
struct CompiledFunction {
  jit::Function function;
  std::optional<jit::Function> with_gradient;  // the value, then its derivative by each input
  std::string unit;
  std::size_t inputs;
  syntax::Span span;
  std::shared_ptr<const syntax::Source> source;
};

jit::Resources make_resources(const Options& options);

// Runs `work` and reports what it throws, as sema::attempt does. Then all ranks compare how they fared.
void attempt_in_step(sema::Context& context, jit::Engine& engine, jit::Lockstep::Place place,
                     syntax::Span where, const std::function<void()>& work);

// Errors and warnings collect until they are taken. Every call may also throw Interrupted or OutOfStep.
// One thread at a time may use a session.
class Session {
 public:
  Session(const Options& options, const jit::Resources& kernels);

  // If the model has errors, its queries are checked too, so that one run shows them all.
  // An editor passes `once_resolved`, which is called before anything is evaluated. It may take the index.
  void load(const std::vector<sema::Page>& pages, const std::function<void()>& once_resolved = nullptr);
  [[nodiscard]] bool has_errors() const { return context_.diagnostics.has_errors(); }
  std::vector<syntax::Diagnostic> take_diagnostics() { return context_.diagnostics.take(); }
  void set_workers(std::shared_ptr<const jit::Workers> workers) {
    evaluator_.kernels().workers = std::move(workers);
  }
  // In nodes of formulas and declarations.
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] bool declares(std::string_view name) const {
    return context_.model->names->declarations.contains(name);
  }
  std::vector<sema::Entry> glossary();

  // For an editor, which takes the model's own queries one by one, and writes no file.
  sema::NameIndex index();

  std::optional<sema::Query> elaborate_own(std::size_t position);
  void print_one(const sema::Query& query, formats::Printer& printer);
  [[nodiscard]] std::vector<syntax::Diagnostic> diagnostics() const {
    return syntax::Diagnostics(context_.diagnostics).take();
  }

  // Without `expressions`, these take the model's own queries, or else a summary of its systems.
  void check(const std::vector<std::string>& expressions);
  void print(const std::vector<std::string>& expressions, formats::Printer& printer);
  std::string emit(std::string_view stage, const std::vector<std::string>& expressions);

  // To "rel" or "xml".
  std::string convert(std::string_view format);
  // Nothing after an error, but a failed assert is part of it. The sources are the bytes of the model, and of
  // the files read so far.
  std::string report(const std::vector<std::string>& expressions,
                     const std::function<std::vector<sema::Page>()>& sources);
  // The queries of a page, which may have none.
  void print_page(const sema::Page& page, formats::Printer& printer);
  formats::Datum evaluate(const std::string& expression);

  std::optional<CompiledFunction> compile(const std::string& expression,
                                          const std::vector<std::string>& inputs, bool with_gradient = false);
  // The object file and its header; after an error, nothing.
  std::vector<std::string> compile_object(codegen::Standalone function);
  [[nodiscard]] const jit::Timings& timings() const { return engine_->timings; }

 private:
  // Runs `work` as a part of `stage`, and reports what it throws.
  void guarded(jit::Stage stage, const std::function<void()>& work);
  std::vector<sema::Query> prepare(const std::vector<std::string>& expressions);
  std::optional<sema::OpenFormula> elaborate(const std::string& expression,
                                             const std::vector<std::string>& inputs, bool with_gradient);
  void answer(const sema::Query& query, formats::Printer& printer, bool writes_files);
  void answer_all(const std::vector<sema::Query>& queries, formats::Printer& printer,
                  bool writes_files = true);
  void write_picture(const formats::Result& result) const;
  std::string emit_kernels(std::string_view stage, const std::vector<std::string>& expressions);

  std::vector<std::string> settings_;
  decltype(Options::write_file) write_file_;
  std::shared_ptr<jit::Engine> engine_;
  Evaluator evaluator_;
  sema::Context context_;
  std::vector<const syntax::Statement*> own_queries_;
  std::vector<syntax::Diagnostic> load_warnings_;
};

}  // namespace rel::session
