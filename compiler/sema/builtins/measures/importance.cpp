// The importance measures of each component of a block.
#include <fmt/core.h>

#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/builtins/measures/risk.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/ranking.h"

namespace rel::sema {
namespace {

Value importance(const Invocation& call) {
  Context& context = call.context;
  if (!call[0].value.is<Block, Mission>())
    fail_needs(context, "importance", "a block, component or mission", call[0]);
  const Subject subject = expect_subject(context, "importance", call[0]);
  if (!subject.is_coherent) warn_not_coherent(call, "importance compares the chances that it is failed");
  const Risk risk(call, call[0], subject.law);
  const Number failed = context.number(risk.chance(subject.law.node, false));
  const auto accept = [&](Term good, Term bad) { return if_less(0, context.term(failed), good, bad); };
  const Term total = context.term(guard(
      context, failed, accept, call.span,
      fmt::format("{} cannot have failed by then, so there is no risk to share out", excerpt(call[0].span)),
      "the measures divide by F, which is 0"));

  Fields columns{{"component", "birnbaum", "criticality", "diagnosis", "raw", "rrw"}, {}};
  std::vector<std::vector<Value>> cells(columns.names.size());
  for (const auto& [component, q, if_failed, if_works, birnbaum, critical, jointly] : risk.importances()) {
    cells[0].emplace_back(Text{component_name(context, component)});
    std::size_t column = 1;
    for (const Term value :
         {birnbaum, critical / total, at_most(jointly / total, 1), if_failed / total, total / if_works}) {
      cells[column++].emplace_back(context.number(value));
    }
  }
  for (std::vector<Value>& column : cells) columns.values.push_back(list_of(std::move(column)));
  return ranked_table(context, std::move(columns), 2, call.span);
}

}  // namespace

void add_importance(std::vector<Builtin>& table) {
  table.push_back({"importance",
                   {{"s"}, {"t", Parameter::optional}},
                   "A table of five importance measures for each component, the most critical first.",
                   importance});
}

}  // namespace rel::sema
