#include "runtime/session/report/sections.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/sema/declare/subject.h"
#include "compiler/sema/eval/names.h"
#include "compiler/views/descriptions.h"

namespace rel::session {

using formats::Datum;
using syntax::Statement;

sema::Operand operand_of(sema::Context& context, const Statement& statement) {
  return {value_of(context, {context.model, &statement}, statement.span), statement.name.span};
}

bool is_tested(sema::Context& context, const sema::Operand& subject) {
  const auto has_tests = [&](const sema::Value& part) { return is_tested(context, {part, subject.span}); };
  if (const auto* tree = subject.value.as<sema::EventTree>())
    return std::ranges::any_of(tree->sequences->values, has_tests);
  if (const auto* sum = subject.value.as<sema::SequenceSum>())
    return std::ranges::any_of(*sum->terms, has_tests, &sema::SequenceSum::Term::sequence);
  return !properties_of(context.graph, expect_subject(context, "a report", subject).law.node).tests.empty();
}

double number_in(const Answer& answer) {
  if (!answer) return NAN;
  return (answer->value.kind == Datum::Kind::record ? answer->value.items[0] : answer->value).numbers[0];
}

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

}  // namespace rel::session
