#include "runtime/session/session.h"

#include <fmt/core.h>
#include <unistd.h>

#include "compiler/sema/loader.h"
#include "compiler/sema/names.h"
#include "compiler/sema/what_if.h"
#include "compiler/support/stack.h"
#include "runtime/session/present.h"

namespace rel::session {
namespace {

using jit::Stage;
using jit::Stopwatch;

std::shared_ptr<jit::Engine> make_engine(const Options& options) {
  const auto half_the_machine = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) / 2 * sysconf(_SC_PAGESIZE));
  auto engine = std::make_shared<jit::Engine>(
      Budget{options.memory_bytes != 0 ? options.memory_bytes : half_the_machine, options.should_stop},
      options.tuning);
  engine->progress = options.progress;
  return engine;
}

syntax::Diagnostic failed_assertion(const sema::Query& query, const formats::Result& result) {
  std::string sides;
  for (const auto& [text, side] : result.sides) {
    const std::string value = to_text(side);
    if (text != value) sides += fmt::format("{}{} is {}", sides.empty() ? ": " : ", ", text, value);
  }
  return {syntax::Severity::unmet, query.span, "this requirement is not met" + sides};
}

}  // namespace

Session::Session(const Options& options)
    : settings_(options.settings),
      engine_(make_engine(options)),
      calculator_({engine_, std::make_shared<jit::Workers>(options.threads)}),
      context_(engine_->budget, calculator_, options.read_file ? options.read_file : sema::read_from_disk) {
  calculator_.attach(context_);
}

void Session::set_threads(unsigned threads) {
  calculator_.kernels().workers = std::make_shared<jit::Workers>(threads);
}

void Session::guarded(Stage stage, const std::function<void()>& work) {
  constexpr std::size_t stack_bytes = std::size_t{96} << 20U;
  with_stack(
      [&] {
        const Stopwatch watch(engine_->timings, stage);
        attempt(context_, {}, work);
      },
      stack_bytes);
}

bool Session::load(const std::string& name, std::optional<std::string> text) {
  guarded(Stage::parse, [&] {
    own_queries_ = load_model(context_, name, text ? std::move(*text) : read_text(context_, name, {}));
    const Stopwatch watch(engine_->timings, Stage::check);
    apply_settings(context_, settings_);
    check_declarations(context_, context_.model);
    if (context_.diagnostics.has_errors()) elaborate_queries(context_, own_queries_);
  });
  return !context_.diagnostics.has_errors();
}

std::vector<sema::Query> Session::prepare(const std::vector<std::string>& expressions) {
  const Stopwatch watch(engine_->timings, Stage::check);
  std::vector<const syntax::Statement*> statements =
      expressions.empty() ? own_queries_ : decltype(own_queries_)();
  for (std::size_t i = 0; i < expressions.size(); ++i) {
    const auto parsed = parse_queries(
        context_, expressions.size() == 1 ? "<expression>" : fmt::format("<expression {}>", i + 1),
        expressions[i]);
    statements.insert(statements.end(), parsed.begin(), parsed.end());
  }
  const bool asks_nothing = expressions.empty() && statements.empty();
  std::vector<sema::Query> queries =
      asks_nothing ? summarise(context_) : elaborate_queries(context_, statements);
  if (context_.diagnostics.has_errors()) throw sema::Poisoned();
  check_all_read(context_, context_.base, "the model or its queries");
  return queries;
}

void Session::check(const std::vector<std::string>& expressions) {
  guarded(Stage::check, [&] { prepare(expressions); });
}

void Session::answer(const sema::Query& query, formats::Printer& printer) {
  try {
    present(context_, calculator_, query, {printer.takes_pieces(), printer.shows_complements()},
            [&](const formats::Result& result) {
              printer.print(result);
              if (result.is_assertion && result.value.numbers[0] == 0)
                context_.diagnostics.add(failed_assertion(query, result));
            });
  } catch (const syntax::Failure& failure) {
    throw syntax::Failure(failure.diagnostic.seen_from(query.span));
  }
}

void Session::print(const std::vector<std::string>& expressions, formats::Printer& printer) {
  guarded(Stage::run, [&] {
    const std::vector<sema::Query> queries = prepare(expressions);
    if (queries.empty())
      context_.diagnostics.warn({}, "there is nothing to report",
                                "add a query such as mttf(a | b), or declare a system");
    for (const sema::Query& query : queries) attempt(context_, query.span, [&] { answer(query, printer); });
  });
}

std::optional<CompiledFunction> Session::compile(const std::string& expression,
                                                 const std::vector<std::string>& inputs) {
  std::optional<CompiledFunction> compiled;
  guarded(Stage::check, [&] {
    const std::optional<sema::OpenFormula> formula = elaborate_function(context_, expression, inputs);
    if (!formula) return;
    jit::Function function = calculator_.function({formula->output}, formula->inputs);
    function.anticipate(model::infinity);
    compiled.emplace(CompiledFunction{std::move(function), inputs.size(), formula->span,
                                      formula->span.source->shared_from_this()});
  });
  return compiled;
}

}  // namespace rel::session
