// `rel report`: the verdict, the subjects, the model's own queries, and its inputs, on one page.

#include <fmt/format.h>

#include <algorithm>

#include <filesystem>

#include "compiler/sema/eval/what_if.h"
#include "compiler/syntax/unparse.h"
#include "compiler/views/inventory.h"
#include "runtime/formats/digest.h"
#include "runtime/formats/html.h"

#include "compiler/views/descriptions.h"
#include "runtime/session/report/verdict.h"
#include "runtime/session/session.h"

namespace rel::session {
namespace {

namespace fs = std::filesystem;
using formats::HtmlPage;
using formats::Result;
using Kind = syntax::StatementKind;

class Collector final : public formats::Printer {
 public:
  Collector() : Printer(nullptr) {}
  void print(const Result& result) override { results.push_back(result); }
  [[nodiscard]] bool shows_complements() const override { return true; }
  [[nodiscard]] bool shows_margins() const override { return true; }
  std::vector<Result> results;
};

void add_inputs(sema::Context& context, Questions& questions, HtmlPage& page) {
  HtmlPage::Rows params{{"Param", "Value"}};
  for (const syntax::Statement* statement : context.model->names->in_order) {
    if (statement->kind != Kind::param) continue;
    const std::optional<Result> found = questions.find(syntax::quoted_name(statement->name.text));
    const bool is_short = found && found->value.kind < formats::Datum::Kind::table;
    params.push_back({std::string(statement->name.text),
                      (is_short ? to_text(found->value) : syntax::in_rel(*statement->value)) +
                          (statement->spread != nullptr ? " ~ " + syntax::in_rel(*statement->spread) : "")});
  }
  const HtmlPage::Rows components = list_components(context);
  if (components.size() + params.size() > 2) page.heading(2, "Components and params");
  if (components.size() > 1) page.table(components, {false, true, false, true});
  for (const syntax::Statement* group : context.model->names->common_causes)
    page.note(fmt::format("Common cause of {}: {}", syntax::in_rel(*group->extent.value),
                          syntax::in_rel(*group->value)));
  for (const syntax::Statement* rule : context.model->names->dependencies)
    page.note("Dependency: " + syntax::in_rel(*rule->value));
  if (params.size() > 1) page.table(params);
}

void add_provenance(HtmlPage& page, const std::vector<sema::Page>& sources,
                    const std::vector<std::string>& settings) {
  page.heading(2, "Methods and sources");
  page.note(
      "An exact R or F is within 1e-12 of its size. Quadrature, root finding and Markov chains are within "
      "1e-9, and a tabulated weakest-link model within 1e-4. "
      "Simulation, sampling and maximum likelihood give estimates, with the bounds that they state. All this "
      "is for the model as written: it says nothing of the errors in its inputs.");
  HtmlPage::Rows rows{{"File", "SHA-256"}};
  for (const sema::Page& source : sources)
    rows.push_back(
        {fs::path(source.name).lexically_proximate(fs::path(sources[0].name).parent_path()).string(),
         formats::sha256(source.text)});
  page.table(rows);
  for (const std::string& setting : settings) page.note("Run with the setting " + setting);
}

}  // namespace

std::string Session::report(const std::vector<std::string>& expressions,
                            const std::function<std::vector<sema::Page>()>& sources) {
  std::string html;
  guarded(jit::Stage::run, [&] {
    // The report reads the service life, whether the queries do or not.
    for (sema::Override& setting : context_.base.overrides)
      setting.was_read |= setting.target.text() == "mission_time";
    Collector own;
    if (!expressions.empty() || !own_queries_.empty()) answer_all(prepare(expressions), own, false);
    std::vector<syntax::Diagnostic> diagnostics = context_.diagnostics.take();
    // Nobody wrote the queries that a format implies, so they neither stop the report nor are repeated in it.
    const bool are_implied =
        expressions.empty() && !own_queries_.empty() && own_queries_[0]->span.source->is_translated();
    for (syntax::Diagnostic& diagnostic : diagnostics)
      diagnostic.severity = are_implied ? syntax::Severity::warning : diagnostic.severity;
    const auto restore = [&] {
      for (const syntax::Diagnostic& diagnostic : diagnostics) context_.diagnostics.add(diagnostic);
    };
    if (std::ranges::any_of(diagnostics,
                            [](const syntax::Diagnostic& found) { return is_error(found.severity); })) {
      restore();
      return;
    }
    HtmlPage page("Reliability report: " + fs::path(sources()[0].name).filename().string(), engine_->budget);
    page.describe(descriptions_by_name(context_));
    Questions questions(context_, evaluator_, page);
    const Period period = period_of(questions);
    const std::vector<Overview> subjects = write_subjects(questions, period);
    write_fits(questions, own.results);
    if (are_implied)
      std::erase_if(own.results, [&](const Result& result) { return questions.has_shown(result.query); });
    if (std::ranges::count(own.results, false, &Result::is_assertion) > 0)
      page.heading(2, "The model's queries");
    for (const Result& result : own.results) {
      if (!result.is_assertion) page.result(result, result.description);
    }
    add_inputs(context_, questions, page);
    std::vector<syntax::Diagnostic> warnings = load_warnings_;
    std::ranges::copy_if(diagnostics, std::back_inserter(warnings), [](const syntax::Diagnostic& found) {
      return found.severity == syntax::Severity::warning;
    });
    if (!warnings.empty()) page.heading(2, "Warnings");
    for (const syntax::Diagnostic& warning : warnings)
      page.note(fmt::format("{}, line {}: {}", fs::path(warning.file).filename().string(), warning.line,
                            warning.message_with_hint()));
    add_provenance(page, sources(), settings_);
    check_all_read(context_, context_.base, "the model or its queries");
    restore();
    write_verdict(page, own.results, period, subjects, warnings.size());
    html = page.finish(fmt::format("Made by Rel {}.", REL_VERSION));
  });
  return html;
}

}  // namespace rel::session
