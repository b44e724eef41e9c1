#include "runtime/session/report/subjects.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/sema/builtins/measures/service_life.h"
#include "compiler/sema/declare/subject.h"
#include "compiler/sema/query/query.h"
#include "compiler/sema/values/event_trees.h"
#include "compiler/syntax/unparse.h"

namespace rel::session {

using sema::DimensionId;
using syntax::Statement;
using syntax::StatementKind;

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
      all.push_back(write_system(questions, period, *statement));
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
