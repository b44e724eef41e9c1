// `rel report`: the usual questions about each system, and the model's own, on one page.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "compiler/sema/builtins/event_trees/sequences.h"
#include "compiler/sema/declare/subject.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/eval/what_if.h"
#include "compiler/syntax/unparse.h"
#include "compiler/views/inventory.h"
#include "runtime/formats/digest.h"
#include "runtime/formats/html.h"
#include "runtime/session/present.h"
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
  std::vector<Result> results;
};

// Asks in Rel, so that a reader can repeat each query. What cannot be answered becomes a note.
class PropertyCache {
 public:
  PropertyCache(sema::Context& context, Evaluator& evaluator, HtmlPage& page)
      : context_(context), evaluator_(evaluator), page_(page) {}

  std::optional<Result> find(const std::string& text) {
    std::optional<Result> found;
    for (const sema::Query& query : elaborate_queries(context_, parse_queries(context_, "<report>", text))) {
      attempt_in_step(context_, *evaluator_.kernels().engine, jit::Lockstep::Place::query, query.span, [&] {
        present(context_, evaluator_, query, {false, true},
                [&](Result result) { found = std::move(result); });
      });
    }
    remarks_ = context_.diagnostics.take();
    return found;
  }

  std::optional<Result> ask(const std::string& label, const std::string& text,
                            std::size_t longest_table = 15) {
    std::optional<Result> found = find(text);
    if (found) page_.result(*found, label, longest_table);
    for (const syntax::Diagnostic& remark : remarks_) {
      const std::string note = (found ? "" : label + " is left out: ") + remark.message +
                               (remark.hint.empty() ? "." : " (" + remark.hint + ").");
      if (std::ranges::count(notes_, note) == 0) notes_.push_back(note);
    }
    return found;
  }

  void describe(const syntax::Statement& system) {
    const std::string s = syntax::quoted_name(system.name.text);
    const sema::Operand operand{value_of(context_, {context_.model, &system}, system.span), system.name.span};
    page_.heading(2, fmt::format("{} {}",
                                 system.kind == Kind::let       ? "Event tree"
                                 : system.kind == Kind::fault   ? "Fault"
                                 : system.kind == Kind::mission ? "Mission"
                                                                : "System",
                                 system.name.text));
    if (!system.description.empty()) page_.note(std::string(system.description));
    if (operand.value.is<sema::EventTree>()) {
      describe_tree(s, operand);
      return;
    }
    ask("Diagram", fmt::format("diagram({})", s));
    const sema::Subject subject = expect_subject(context_, "a report", operand);
    const auto* mission = operand.value.as<sema::Mission>();
    const bool is_repairable = mission == nullptr && is_repaired(context_, subject.law);
    const bool ends = mission != nullptr && !mission->repeats;
    // The arguments of the measures that need a time.
    std::string when = s;
    bool has_life = false;
    if (!subject.law.axis || ends) {
      ask("Reliability", fmt::format("R({})", s));
      has_life = ask("Chance of failure", fmt::format("F({})", s)) && ends;
    } else {
      std::tie(has_life, when) = describe_life(s, subject, is_repairable);
    }
    if (mission != nullptr) ask("Phases", fmt::format("phases({})", s));
    if (has_life || (subject.law.axis == sema::DimensionId::time && !subject.is_coherent && !is_repairable))
      ask(system.kind == Kind::fault ? "Chance of failure" : "Reliability",
          fmt::format("plot({}{})", s, has_life ? "" : ", to = " + service_time()));
    if (has_life) ask("Hazard", fmt::format("plot({}, measure = hazard)", s));
    if (mission == nullptr)
      ask("Single points of failure", fmt::format("cut_sets({}, max_order = 1)", when), 100);
    ask("Importance", fmt::format("importance({})", when));
    const bool has_mean = has_life && !ends && !is_repairable && mean_is_finite_;
    ask("Sensitivity", fmt::format("plot(sensitivity({}({})))",
                                   is_repairable ? "unavailability"
                                   : has_mean    ? "mttf"
                                                 : "F",
                                   has_mean ? s : when));
    flush();
  }

  void flush() {
    for (const std::string& note : std::exchange(notes_, {})) page_.note(note);
  }

 private:
  [[nodiscard]] bool has_mission_time() const {
    const auto& declarations = context_.model->names->declarations;
    return declarations.contains("mission_time") && declarations.at("mission_time")->kind == Kind::param;
  }
  [[nodiscard]] std::string service_time() const { return has_mission_time() ? "mission_time" : "8760 h"; }

  void describe_tree(const std::string& s, const sema::Operand& tree) {
    const std::string when = has_mission_time() || needs_time(context_, tree) ? s + ", " + service_time() : s;
    ask("Diagram", fmt::format("diagram({})", when));
    ask("Sequences", fmt::format("sort(sequences({}), \"probability\", descending = true)", when), 100);
    flush();
  }

  // Returns whether its first failure can be computed, and the arguments for the point at which to rank its
  // parts.
  std::pair<bool, std::string> describe_life(const std::string& s, const sema::Subject& subject,
                                             bool is_repairable) {
    const bool is_in_time = subject.law.axis == sema::DimensionId::time;
    const std::optional<Result> mean =
        subject.is_coherent ? ask("Mean life", fmt::format("mttf({})", s)) : std::nullopt;
    const std::optional<Result> early =
        mean ? ask("B10 life", fmt::format("quantile({}, 10 %)", s)) : std::nullopt;
    mean_is_finite_ = mean && std::isnormal(mean->value.numbers[0]);
    const std::string in_service = fmt::format("{}, {}", s, service_time());
    if (is_in_time && (mean || !is_repairable)) ask("Chance of failure", fmt::format("F({})", in_service));
    if (is_repairable && has_mission_time()) {
      ask("Unavailability", fmt::format("unavailability({})", in_service));
    } else if (is_repairable && ask("Availability", fmt::format("availability({})", s))) {
      if (is_in_time) ask("Downtime in a year", fmt::format("downtime({})", s));
      ask("Outages", fmt::format("frequency({})", s));
      ask("Mean down time", fmt::format("mdt({})", s));
    }
    const bool has_early = early && std::isnormal(early->value.numbers[0]);
    return {mean.has_value(), is_in_time && has_mission_time() ? in_service
                              : is_repairable                  ? s
                              : has_early                      ? fmt::format("{0}, quantile({0}, 10 %)", s)
                                                               : in_service};
  }

  sema::Context& context_;
  Evaluator& evaluator_;
  HtmlPage& page_;
  std::vector<syntax::Diagnostic> remarks_;
  std::vector<std::string> notes_;
  bool mean_is_finite_ = false;
};

void add_inputs(sema::Context& context, PropertyCache& properties, HtmlPage& page) {
  HtmlPage::Rows params{{"Param", "Value"}};
  for (const syntax::Statement* statement : context.model->names->in_order) {
    if (statement->kind != Kind::param) continue;
    const std::optional<Result> found = properties.find(syntax::quoted_name(statement->name.text));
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
    Collector own;
    if (!expressions.empty() || !own_queries_.empty()) answer_all(prepare(expressions), own, false);
    const std::vector<syntax::Diagnostic> diagnostics = context_.diagnostics.take();
    const auto restore = [&] {
      for (const syntax::Diagnostic& diagnostic : diagnostics) context_.diagnostics.add(diagnostic);
    };
    if (std::ranges::any_of(diagnostics,
                            [](const syntax::Diagnostic& found) { return is_error(found.severity); })) {
      restore();
      return;
    }
    HtmlPage page("Reliability report: " + fs::path(sources()[0].name).filename().string(), engine_->budget);
    PropertyCache properties(context_, evaluator_, page);
    for (const syntax::Statement* system : reported(context_)) properties.describe(*system);
    for (const syntax::Statement* statement : context_.model->names->in_order) {
      if (statement->kind != Kind::markov && statement->kind != Kind::network) continue;
      page.heading(2, fmt::format("{} {}", statement->kind == Kind::markov ? "Chain" : "Network",
                                  statement->name.text));
      properties.ask("Diagram", fmt::format("diagram({})", syntax::quoted_name(statement->name.text)));
      properties.flush();
    }
    if (!own.results.empty()) page.heading(2, "The model's queries");
    for (const Result& result : own.results) page.result(result);
    add_inputs(context_, properties, page);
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
    const auto asserts = std::ranges::count(own.results, true, &Result::is_assertion);
    const auto failed = std::ranges::count_if(own.results, [](const Result& result) {
      return result.is_assertion && result.value.numbers[0] == 0;
    });
    html =
        page.finish(fmt::format("Made by Rel {}. {}", REL_VERSION,
                                asserts == 0 ? "The model states no requirement."
                                : failed > 0 ? fmt::format("Requirements NOT MET: {} of {}.", failed, asserts)
                                             : fmt::format("Requirements met: {0} of {0}.", asserts)));
  });
  return html;
}

}  // namespace rel::session
