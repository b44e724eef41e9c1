#include "runtime/session/session.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/exchange/formats.h"
#include "compiler/sema/declare/common_cause.h"
#include "compiler/sema/declare/dynamic/dependencies.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/eval/what_if.h"
#include "compiler/sema/load/loader.h"
#include "compiler/sema/values/units.h"
#include "compiler/support/stack.h"
#include "compiler/views/all_functions.h"
#include "runtime/drawing/drawing.h"
#include "runtime/session/memory.h"
#include "runtime/session/present.h"

namespace rel::session {
namespace {

using jit::Stage;
using jit::Stopwatch;
using Fate = jit::Lockstep::Fate;
using Place = jit::Lockstep::Place;

void compare_ranks(const sema::Context& context, jit::Engine& engine, Place place, bool has_failed) {
  if (engine.ranks.count == 1) return;
  const bool is_at_limit =
      has_failed && std::ranges::count(syntax::Diagnostics(context.diagnostics).take(),
                                       syntax::Severity::limit, &syntax::Diagnostic::severity) > 0;
  engine.lockstep.meet(place, is_at_limit ? Fate::limit : has_failed ? Fate::error : Fate::sound);
}

bool sets_service_life(std::string setting) {
  std::erase_if(setting, [](char letter) { return letter == ' ' || letter == '`'; });
  return setting.starts_with("mission_time=");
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

jit::Resources make_resources(const Options& options) {
  auto engine = std::make_shared<jit::Engine>(
      Budget{options.memory_bytes != 0 ? options.memory_bytes : memory_allowed() / 2, options.should_stop,
             options.simplifies, options.always_eliminates, options.progress, options.reductions},
      options.tuning);

  engine->ranks = options.ranks;
  engine->lockstep.note(REL_VERSION);
  return {std::move(engine), std::make_shared<jit::Workers>(options.threads)};
}

void attempt_in_step(sema::Context& context, jit::Engine& engine, Place place, syntax::Span where,
                     const std::function<void()>& work) {
  compare_ranks(context, engine, place, !attempt(context, where, work));
}

Session::Session(const Options& options, const jit::Resources& kernels)
    : settings_(options.settings),
      write_file_(options.write_file),
      engine_(kernels.engine),
      evaluator_(kernels),
      context_(engine_->budget, options.read_file, exchange::importers(), evaluator_, sema::all_functions()) {
  evaluator_.attach(context_);
}

std::size_t Session::size() const {
  return context_.graph.size() + context_.components.size() + context_.base.values.size();
}

std::vector<sema::Entry> Session::glossary() {
  std::vector<sema::Entry> entries;
  guarded(Stage::check, [&] { entries = sema::glossary(context_); });
  return entries;
}

sema::NameIndex Session::index() { return sema::index_of_names(context_, own_queries_); }

std::optional<sema::Query> Session::elaborate_own(std::size_t position) {
  std::vector<sema::Query> queries;
  guarded(Stage::check, [&] { queries = elaborate_queries(context_, {own_queries_.at(position)}); });
  return queries.empty() ? std::nullopt : std::optional(std::move(queries[0]));
}

void Session::print_one(const sema::Query& query, formats::Printer& printer) {
  guarded(Stage::run, [&] { answer_all({query}, printer, false); });
}

void Session::guarded(Stage stage, const std::function<void()>& work) {
  constexpr std::size_t stack_bytes = std::size_t{96} << 20U;
  with_stack(
      [&] {
        const Stopwatch watch(engine_->timings, stage);
        attempt_in_step(context_, *engine_, Place::request, {}, work);
      },
      stack_bytes);
}

void Session::load(const std::vector<sema::Page>& pages, const std::function<void()>& once_resolved) {
  context_.notes_mentions = once_resolved != nullptr;
  for (const sema::Page& page : pages) engine_->lockstep.note(page.text);
  for (const std::string& setting : settings_) engine_->lockstep.note(setting);
  guarded(Stage::parse, [&] {
    load_library(context_);
    define_library_units(context_);
    own_queries_ = load_model(context_, pages, std::ranges::any_of(settings_, sets_service_life));
    if (once_resolved) once_resolved();
    const Stopwatch watch(engine_->timings, Stage::check);
    apply_settings(context_, settings_);
    check_declarations(context_, context_.model);
    check_common_causes(context_);
    check_dependencies(context_);
    if (context_.diagnostics.has_errors()) elaborate_queries(context_, own_queries_);
    load_warnings_ = syntax::Diagnostics(context_.diagnostics).take();
    compare_ranks(context_, *engine_, Place::load, has_errors());
  });
}

std::vector<sema::Query> Session::prepare(const std::vector<std::string>& expressions) {
  const Stopwatch watch(engine_->timings, Stage::check);
  std::vector<const syntax::Statement*> statements =
      expressions.empty() ? own_queries_ : decltype(own_queries_)();
  for (std::size_t i = 0; i < expressions.size(); ++i) {
    engine_->lockstep.note(expressions[i]);
    const auto parsed = parse_queries(
        context_, expressions.size() == 1 ? "<expression>" : fmt::format("<expression {}>", i + 1),
        expressions[i]);
    if (parsed.empty() && !has_errors()) syntax::fail({}, "the expression is empty");
    statements.insert(statements.end(), parsed.begin(), parsed.end());
  }
  const bool asks_nothing = expressions.empty() && statements.empty();
  std::vector<sema::Query> queries =
      asks_nothing ? summarise(context_) : elaborate_queries(context_, statements);
  compare_ranks(context_, *engine_, Place::check, has_errors());
  if (has_errors()) throw sema::Poisoned();
  check_all_read(context_, context_.base, "the model or its queries");
  return queries;
}

void Session::check(const std::vector<std::string>& expressions) {
  guarded(Stage::check, [&] { prepare(expressions); });
}

void Session::write_picture(const formats::Result& result) const {
  if (!result.picture || result.picture->file.empty()) return;
  const std::string& path = result.picture->file;
  const std::string problem =
      write_file_ ? write_file_(path, drawing::to_svg(*result.picture, result.query, engine_->budget).text)
                  : "this host writes no files";
  if (!problem.empty()) syntax::fail({}, fmt::format("cannot write {}: {}", path, problem));
}

void Session::answer(const sema::Query& query, formats::Printer& printer, bool writes_files) {
  try {
    present(context_, evaluator_, query,
            {printer.takes_pieces(), printer.shows_complements(), printer.shows_margins()},
            [&](const formats::Result& result) {
              // One rank may be the only one that writes, so this is no failure of the query.
              if (writes_files && !attempt(context_, query.span, [&] { write_picture(result); })) return;
              printer.print(result);
              if (result.is_assertion && result.value.numbers[0] == 0)
                context_.diagnostics.add(failed_assertion(query, result));
            });
  } catch (const syntax::Failure& failure) {
    throw syntax::Failure(failure.diagnostic.seen_from(query.span));
  }
}

void Session::answer_all(const std::vector<sema::Query>& queries, formats::Printer& printer,
                         bool writes_files) {
  for (const sema::Query& query : queries)
    attempt_in_step(context_, *engine_, Place::query, query.span,
                    [&] { answer(query, printer, writes_files); });
}

void Session::print(const std::vector<std::string>& expressions, formats::Printer& printer) {
  guarded(Stage::run, [&] {
    const std::vector<sema::Query> queries = prepare(expressions);
    if (queries.empty())
      context_.diagnostics.warn({}, "there is nothing to report",
                                "add a query such as mttf(a | b), or declare a system");
    std::set<std::string> files;
    for (const sema::Query& query : queries) {
      const auto* picture = query.value.as<sema::Picture>();
      if (picture != nullptr && !picture->drawing->file.empty() &&
          !files.insert(picture->drawing->file).second)
        syntax::fail(query.span, "an earlier picture goes to the same file, and would be lost");
    }
    answer_all(queries, printer);
  });
}

void Session::print_page(const sema::Page& page, formats::Printer& printer) {
  engine_->lockstep.note(page.text);
  guarded(Stage::run, [&] {
    const std::vector<sema::Query> queries =
        elaborate_queries(context_, parse_queries(context_, page.name, page.text));
    compare_ranks(context_, *engine_, Place::check, has_errors());
    if (!has_errors()) answer_all(queries, printer);
  });
}

formats::Datum Session::evaluate(const std::string& expression) {
  formats::Datum value;
  guarded(Stage::run, [&] {
    const std::vector<sema::Query> queries = prepare({expression});
    if (queries.size() != 1 || queries[0].is_assertion)
      syntax::fail(queries.back().span, "one expression is needed here");
    attempt_in_step(context_, *engine_, Place::query, queries[0].span, [&] {
      present(context_, evaluator_, queries[0], {}, [&](formats::Result result) {
        attempt(context_, queries[0].span, [&] { write_picture(result); });
        value = std::exchange(result.value, {});
        value.origin = std::make_shared<const formats::Result>(std::move(result));
      });
    });
  });
  return value;
}

std::optional<sema::OpenFormula> Session::elaborate(const std::string& expression,
                                                    const std::vector<std::string>& inputs,
                                                    bool with_gradient) {
  engine_->lockstep.note(expression);
  for (const std::string& input : inputs) engine_->lockstep.note(input);
  std::optional<sema::OpenFormula> formula = elaborate_function(context_, expression, inputs, with_gradient);
  compare_ranks(context_, *engine_, Place::check, has_errors());
  return formula;
}

std::optional<CompiledFunction> Session::compile(const std::string& expression,
                                                 const std::vector<std::string>& inputs, bool with_gradient) {
  std::optional<CompiledFunction> compiled;
  guarded(Stage::check, [&] {
    const std::optional<sema::OpenFormula> formula = elaborate(expression, inputs, with_gradient);
    if (!formula) return;
    const auto ready = [&](const model::Nodes& outputs) {
      jit::Function function = evaluator_.function(outputs, formula->inputs);
      function.anticipate(model::infinity);
      return function;
    };
    attempt(context_, formula->span, [&] {
      compiled.emplace(CompiledFunction{
          ready({formula->outputs[0]}), with_gradient ? std::optional(ready(formula->outputs)) : std::nullopt,
          formula->unit, inputs.size(), formula->span, formula->span.source->shared_from_this()});
    });
  });
  return compiled;
}

std::vector<std::string> Session::compile_object(codegen::Standalone function) {
  std::vector<std::string> files;
  guarded(Stage::compile, [&] {
    const std::optional<sema::OpenFormula> formula = elaborate(function.expression, function.inputs, false);
    if (!formula) return;
    function.unit = formula->unit;
    const kernel::Extraction extraction = evaluator_.extract_function(formula->outputs, formula->inputs);
    files = {standalone_object(function, without_last_resorts(extraction.program),
                               evaluator_.values(extraction.uniforms)),
             standalone_header(function)};
  });
  return files;
}

}  // namespace rel::session
