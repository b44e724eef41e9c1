// The questions about one system, fault or mission.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/sema/builtins/measures/service_life.h"
#include "compiler/sema/declare/subject.h"
#include "compiler/syntax/unparse.h"
#include "runtime/session/report/sections.h"

namespace rel::session {
namespace {

using sema::DimensionId;
using syntax::Statement;
using syntax::StatementKind;

bool is_plain(const Answer& answer) { return answer && answer->value.kind == formats::Datum::Kind::number; }

class SystemSection {
 public:
  SystemSection(Questions& questions, const Period& period, const Statement& statement)
      : questions_(questions),
        period_(period),
        s_(syntax::quoted_name(statement.name.text)),
        operand_(operand_of(questions.context, statement)),
        subject_(expect_subject(questions.context, "a report", operand_)),
        mission_(operand_.value.as<sema::Mission>()),
        is_repairable_(mission_ == nullptr && is_repaired(questions.context, subject_.law)),
        is_tested_(is_repairable_ && is_tested(questions.context, operand_)),
        found_{std::string(statement.name.text)} {}

  Overview write() {
    const bool ends = mission_ != nullptr && !mission_->repeats;
    if (ends || !subject_.law.axis) {
      found_.scope = ends ? "over the mission" : "at any time";
      ask("Reliability", "R({0})");
      found_.chance = ask("Chance of failure", "F({0})");
    } else {
      choose_time();
      write_figures();
    }
    ask_for_confidence();
    // A tested system is as good as new just after each test, so no one time is typical of it.
    const bool is_long_run =
        is_repairable_ && (period_.is_chosen || t_.empty() || is_at_b10_ || (is_tested_ && has_settled()));
    const std::string when = t_.empty() || is_long_run ? "{0}" : "{0}, {1}";
    const std::string point = is_long_run ? "inf * 1 h" : t_.empty() ? "0 h" : "{1}";
    if (mission_ != nullptr || !ask("Diagram with chances", "diagram({0}, " + point + ")"))
      ask("Diagram", "diagram({0})");
    if (mission_ != nullptr) ask("Phases", "phases({0})");
    if (subject_.law.axis) write_plots(ends);
    if (is_repairable_)
      questions_.page.note(
          fmt::format("Since it is repaired, its parts are ranked by their unavailability {}.",
                      is_long_run ? "in the long run" : "at the end of the service life"));
    write_rankings(when);
    if (is_tested_ && !is_long_run)
      found_.contributors =
          leaders_of(questions_.find(written("sensitivity(mean_unavailability({0}, {1}))")));
    questions_.write_notes();
    return found_;
  }

 private:
  // In a query, {0} is the subject and {1} the time.
  [[nodiscard]] std::string written(const std::string& query) const {
    return fmt::format(fmt::runtime(query), s_, t_);
  }
  Answer ask(const std::string& label, const std::string& query) {
    return questions_.ask(label, written(query));
  }
  Answer bound(const std::string& label, const std::string& measure) {
    return questions_.ask_or_bound(label, written(measure));
  }

  void choose_time() {
    const DimensionId axis = axis_of(subject_.law);
    if (axis == DimensionId::time) {
      t_ = period_.written;
    } else if (sema::service_life(questions_.context, axis)) {
      t_ = "mission_time";
      found_.scope = "by mission_time";
    } else if (std::isnormal(number_in(questions_.find(written("quantile({0}, 10 %)"))))) {
      t_ = written("quantile({0}, 10 %)");
      is_at_b10_ = true;
    }
  }

  void write_figures() {
    const bool is_state = !subject_.is_coherent;
    if (is_state) found_.scope = "as a state, at that time";
    if (!t_.empty() && !is_at_b10_ && !(is_state && is_repairable_))
      found_.chance = bound("Chance of failure", "F({0}, {1})");
    if (is_repairable_) write_availability();
    if (subject_.is_coherent) found_.mean_life = bound("Mean life", "mttf({0})");
    if (is_plain(found_.mean_life)) found_.b10_life = ask("B10 life", "quantile({0}, 10 %)");
  }

  void write_availability() {
    const std::string label = is_tested_ ? "PFDavg" : "Mean unavailability";
    const bool has_span = !period_.is_chosen && !t_.empty() && !is_at_b10_;
    if (has_span) {
      found_.unavailability = ask(label, "mean_unavailability({0}, {1})");
      ask("Unavailability at the end", "unavailability({0}, {1})");
      ask("Expected failures", "failures({0}, {1})");
    }
    long_run_ = bound(label + " in the long run", "unavailability({0})");
    if (!has_span) found_.unavailability = long_run_;
    if (is_tested_ && is_plain(found_.unavailability) &&
        questions_.context.model->names->declarations.contains("iec61508"))
      questions_.ask("SIL band of PFDavg",
                     fmt::format("iec61508.sil_of_pfd({})", found_.unavailability->query));
    if (!is_plain(long_run_)) return;
    ask("Availability", "availability({0})");
    if (subject_.law.axis == DimensionId::time) ask("Downtime in a year", "downtime({0})");
    ask("Outages", "frequency({0})");
    ask("Mean down time", "mdt({0})");
  }

  // Whether the service life sees much the same as the long run. With failures that no test finds, it does
  // not.
  [[nodiscard]] bool has_settled() const {
    return number_in(long_run_) < 1.5 * number_in(found_.unavailability);
  }

  void ask_for_confidence() {
    for (const Answer& answer : {found_.chance, found_.unavailability, found_.b10_life}) {
      if (is_plain(answer) && answer->method.find("maximum likelihood") != std::string::npos)
        questions_.ask("90 % confidence bounds", fmt::format("confidence({})", answer->query));
    }
  }

  [[nodiscard]] bool has_dynamic_module() const {
    const sema::Context& context = questions_.context;
    return mission_ == nullptr &&
           std::ranges::any_of(context.structures.components(
                                   make_id<model::StructureId>(context.graph[subject_.law.node].detail)),
                               [&](model::ComponentId id) {
                                 return context.stand_ins.contains(id) && context.stand_ins.at(id)->tree;
                               });
  }

  // A dynamic module counts as one event, but is no single point of failure, and says little as a
  // contributor.
  void write_rankings(const std::string& when) {
    const bool is_dynamic = has_dynamic_module();
    if (mission_ == nullptr && !is_dynamic)
      questions_.ask("Single points of failure", written("cut_sets(" + when + ", max_order = 1)"), 100);
    if (mission_ == nullptr) ask("Likeliest cut sets", "cut_sets(" + when + ", limit = 10)");
    found_.contributors = leaders_of(ask("Importance", "importance(" + when + ")"));
    // Without params, the elasticities of fixed chances are their criticalities.
    if (!subject_.law.axis &&
        std::ranges::none_of(questions_.context.model->names->in_order, [](const Statement* own) {
          return own->kind == StatementKind::param && own->name.text != "mission_time";
        }))
      return;
    // At its own B10 life, the chance of failure is 10 % whatever the inputs.
    const std::string sensitivity =
        is_at_b10_ ? "sensitivity({1})"
                   : fmt::format("sensitivity({}({}))", is_repairable_ ? "unavailability" : "F", when);
    const Answer chart = ask("Sensitivity", "plot(" + sensitivity + ")");
    if (chart && is_dynamic && !is_at_b10_) found_.contributors = leaders_of(chart);
  }

  void write_plots(bool ends) {
    const std::string range = ends || t_.empty() || is_at_b10_ ? "" : ", to = {1}";
    if (is_repairable_ && (is_tested_ || !is_plain(found_.chance)) && is_plain(found_.unavailability))
      ask("Unavailability", "plot({0}, measure = unavailability" + range + ")");
    if (!is_plain(is_at_b10_ ? found_.mean_life : found_.chance)) return;
    ask("Chance of failure", "plot({0}, measure = F" + range + ")");
    if (subject_.is_coherent && !is_repairable_) ask("Hazard", "plot({0}, measure = hazard" + range + ")");
  }

  Questions& questions_;
  const Period& period_;
  std::string s_;
  std::string t_;  // empty if it needs none, or has none
  bool is_at_b10_ = false;
  sema::Operand operand_;
  sema::Subject subject_;
  const sema::Mission* mission_;
  bool is_repairable_;
  bool is_tested_;
  Overview found_;
  Answer long_run_;
};

}  // namespace

Overview write_system(Questions& questions, const Period& period, const Statement& statement) {
  return SystemSection(questions, period, statement).write();
}

}  // namespace rel::session
