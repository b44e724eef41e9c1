#include "runtime/session/report/subjects.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/sema/builtins/measures/service_life.h"
#include "compiler/sema/declare/subject.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/query/query.h"
#include "compiler/sema/values/event_trees.h"
#include "compiler/syntax/unparse.h"
#include "compiler/views/descriptions.h"

namespace rel::session {
namespace {

using formats::Datum;
using sema::DimensionId;
using syntax::Statement;
using syntax::StatementKind;

sema::Operand operand_of(sema::Context& context, const Statement& statement) {
  return {value_of(context, {context.model, &statement}, statement.span), statement.name.span};
}

// Of a block, a sum of sequences or an event tree.
bool is_tested(sema::Context& context, const sema::Operand& subject) {
  const auto has_tests = [&](const sema::Value& part) { return is_tested(context, {part, subject.span}); };
  if (const auto* tree = subject.value.as<sema::EventTree>())
    return std::ranges::any_of(tree->sequences->values, has_tests);
  if (const auto* sum = subject.value.as<sema::SequenceSum>())
    return std::ranges::any_of(*sum->terms, has_tests, &sema::SequenceSum::Term::sequence);
  return !properties_of(context.graph, expect_subject(context, "a report", subject).law.node).tests.empty();
}

// NaN without an answer. Of a record, its estimate.
double number_in(const Answer& answer) {
  if (!answer) return NAN;
  return (answer->value.kind == Datum::Kind::record ? answer->value.items[0] : answer->value).numbers[0];
}

bool is_plain(const Answer& answer) { return answer && answer->value.kind == Datum::Kind::number; }

// The first three components in a table of `importance` or `sensitivity` that add to the risk.
decltype(Overview::contributors) leaders_of(const Answer& ranking) {
  decltype(Overview::contributors) leaders;
  for (std::size_t row = 0; ranking && row < ranking->value.size() && leaders.size() < 3; ++row) {
    const std::vector<Datum>& columns = ranking->value.items;
    const bool is_sensitivity = ranking->value.names[2] == "elasticity";
    const double share = columns[2].numbers[row];
    if (!(share > 0) || (is_sensitivity && columns[1].items[row].text != "component")) continue;
    leaders.emplace_back(columns[0].items[row].text, is_sensitivity
                                                         ? "elasticity " + sema::format_number(share, 3)
                                                         : sema::format_number(100 * share, 3) + " %");
  }
  return leaders;
}

void open_section(Questions& questions, std::string_view kind, const Statement& statement) {
  questions.page.heading(2, fmt::format("{} {}", kind, statement.name.text));
  questions.page.paragraph(sema::describe_declaration(statement));
}

// The questions about one system, fault or mission.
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
      questions_.ask(
          "SIL band of PFDavg",
          fmt::format("iec61508.sil_of_pfd({})", found_.unavailability.value_or(formats::Result()).query));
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
      if (answer && is_plain(answer) && answer->method.find("maximum likelihood") != std::string::npos)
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
        is_at_b10_
            ? "sensitivity({1})"
            : fmt::format("sensitivity({}({}))", is_repairable_ ? "unavailability" : "F", when);
    if (ask("Sensitivity", "plot(" + sensitivity + ")") && is_dynamic && !is_at_b10_)
      found_.contributors = leaders_of(questions_.find(written(sensitivity)));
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

// `when` is the time as a further argument, or empty.
Overview overview_of_sequence(Questions& questions, const std::string& name, const std::string& s,
                              const std::string& when) {
  Overview found{name, when.empty() ? "for each demand, in the long run" : "for each demand"};
  found.chance = questions.find(fmt::format("F({}{})", s, when));
  found.frequency = questions.find(fmt::format("frequency({}{})", s, when));
  found.contributors = leaders_of(questions.find(fmt::format("importance({}{})", s, when)));
  return found;
}

// Sequences are about the end of the service life. Without one, or if proof tests make that point untypical,
// they are about the long run, if the query shows that they have one. XML says itself which time it means.
std::string time_for_sequences(Questions& questions, const Period& period, const Statement& statement,
                               const std::string& query) {
  const bool prefers_long_run =
      period.is_chosen || (!statement.span.source->is_translated() &&
                           is_tested(questions.context, operand_of(questions.context, statement)));
  return prefers_long_run && questions.find(query) ? "" : ", " + period.written;
}

void write_tree(Questions& questions, const Period& period, const Statement& statement,
                std::vector<Overview>& all) {
  const std::string tree = syntax::quoted_name(statement.name.text);
  const std::string when =
      time_for_sequences(questions, period, statement, fmt::format("sequences({})", tree));
  open_section(questions, "Event tree", statement);
  const Answer table = questions.ask(
      "Sequences", fmt::format("sort(sequences({}{}), \"probability\", descending = true)", tree, when), 100);
  questions.ask("Diagram", fmt::format("diagram({}{})", tree, when));
  for (std::size_t row = 0; table && row < std::min(most_sequences, table->value.size()); ++row) {
    const std::string& name = table->value.items[0].items[row].text;
    if (table->value.items[1].numbers[row] == 0) break;
    const std::string s = fmt::format("{}.{}", tree, syntax::quoted_name(name));
    all.push_back(overview_of_sequence(questions, fmt::format("{}.{}", statement.name.text, name), s, when));
    if (!all.back().contributors.empty())
      questions.ask("Likeliest cut sets of " + name, fmt::format("cut_sets({}{}, limit = 5)", s, when));
  }
  questions.write_notes();
}

// A sequence or a sum of them, which the user has named.
Overview write_outcome(Questions& questions, const Period& period, const Statement& statement) {
  const std::string s = syntax::quoted_name(statement.name.text);
  const std::string when =
      time_for_sequences(questions, period, statement, fmt::format("cut_sets({}, limit = 1).probability", s));
  open_section(questions, "Outcome", statement);
  Overview found = overview_of_sequence(questions, std::string(statement.name.text), s, when);
  if (found.chance) questions.page.result(*found.chance, "Chance, given the initiating event");
  if (found.frequency) questions.page.result(*found.frequency, "Frequency");
  questions.ask("Likeliest cut sets", fmt::format("cut_sets({}{}, limit = 10)", s, when));
  questions.ask("Importance", fmt::format("importance({}{})", s, when));
  questions.write_notes();
  return found;
}

}  // namespace

// Without a service life it is a year, or less if a system without repair would probably not last that long.
Period period_of(Questions& questions) {
  constexpr double year = 8760;
  sema::Context& context = questions.context;
  if (const std::optional<sema::ServiceLife> life = sema::service_life(context, DimensionId::time)) {
    const Answer length = questions.find("mission_time");
    if (!length || !(number_in(length) >= 0 && std::isfinite(number_in(length))))
      syntax::fail({}, "the service life, mission_time, must be finite and not negative");
    return {"mission_time", formats::briefly(length->value), false, life->is_default};
  }
  double hours = year;
  for (const Statement* statement : reported(context)) {
    const sema::Operand operand = operand_of(context, *statement);
    if (!operand.value.is<sema::Block, sema::Mission>()) continue;
    const sema::Law law = expect_subject(context, "a report", operand).law;
    const std::string s = syntax::quoted_name(statement->name.text);
    if (law.axis != DimensionId::time || is_repaired(context, law) ||
        !(number_in(questions.find(fmt::format("F({}, 1 yr)", s))) > 0.5))
      continue;
    if (const double median = number_in(questions.find(fmt::format("quantile({}, 50 %)", s)));
        std::isnormal(median))
      hours = std::min(hours, std::pow(10, std::floor(std::log10(median))));
  }
  const std::string written = hours == year ? "1 yr" : sema::format_number(hours) + " h";
  return {written, written, true, true};
}

std::vector<Overview> write_subjects(Questions& questions, const Period& period) {
  sema::Context& context = questions.context;
  std::vector<Overview> all;
  const std::vector<const Statement*> tops = reported(context);
  const std::set<const Statement*> is_top(tops.begin(), tops.end());
  for (const Statement* statement : context.model->names->in_order) {
    const StatementKind kind = statement->kind;
    if (is_top.contains(statement) && kind == StatementKind::let) {
      write_tree(questions, period, *statement, all);
    } else if (is_top.contains(statement)) {
      open_section(questions,
                   kind == StatementKind::fault     ? "Fault"
                   : kind == StatementKind::mission ? "Mission"
                                                    : "System",
                   *statement);
      all.push_back(SystemSection(questions, period, *statement).write());
    } else if (kind == StatementKind::let && !statement->span.source->is_translated() &&
               is_sequence(operand_of(context, *statement).value)) {
      all.push_back(write_outcome(questions, period, *statement));
    } else if (kind == StatementKind::markov || kind == StatementKind::network) {
      open_section(questions, kind == StatementKind::markov ? "Chain" : "Network", *statement);
      questions.ask("Diagram", fmt::format("diagram({})", syntax::quoted_name(statement->name.text)));
      questions.write_notes();
    }
  }
  return all;
}

void write_fits(Questions& questions, const std::vector<formats::Result>& own_results) {
  for (const Statement* statement : questions.context.model->names->in_order) {
    const auto* call = statement->value != nullptr ? statement->value->as<syntax::Call>() : nullptr;
    const auto* callee = call != nullptr ? call->callee->as<syntax::Name>() : nullptr;
    const bool is_named = statement->kind == StatementKind::let;
    if (callee == nullptr || callee->text != "fit" ||
        (!is_named && statement->kind != StatementKind::component))
      continue;
    const std::string fit =
        is_named ? syntax::quoted_name(statement->name.text) : one_line(statement->value->span);
    if (std::ranges::any_of(own_results,
                            [&](const formats::Result& own) { return own.query == "plot(" + fit + ")"; }))
      continue;
    open_section(questions, "Fit", *statement);
    questions.ask("", fit);
    questions.ask("The data, the fit and its confidence band", "plot(" + fit + ")");
    questions.write_notes();
  }
}

}  // namespace rel::session
