// The importance measures of each component of a block, or of a sum of sequences.
#include <fmt/core.h>

#include "compiler/sema/builtins/event_trees/sequences.h"
#include "compiler/sema/builtins/measures/risk.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/ranking.h"

namespace rel::sema {
namespace {

struct Importances {
  Term total = 0;
  std::vector<Importance> rows;
  Number kind = {};  // of the total, and so of Birnbaum's factor
};

Importances of_structure(const Invocation& call) {
  const Subject subject = expect_subject(call.context, "importance", call[0]);
  if (!subject.is_coherent && !subject.is_sequence)
    warn_not_coherent(call, "importance compares the chances that it is failed");
  const Risk risk(call, call[0], subject.law);
  return {risk.chance(subject.law.node, false), risk.importances()};
}

// All measures but the ratios are linear in the chance of the whole. A component may tell something about a
// term that does not name it, as through a crew, so each term is made to name the components of all.
Importances of_sum(const Invocation& call, const SequenceSum& sum) {
  logic::Structures& structures = call.context.structures;
  const Shares shares = shares_of(call, sum, has_several_initiators(sum));
  logic::Structures::Members everything;
  for (const Share& share : shares.terms) everything.push_back(share.term.sequence.structure);
  everything = structures.parts(everything);
  std::erase_if(everything,
                [&](model::StructureId id) { return structures[id].gate != model::Gate::component; });
  everything.push_back(everything.empty() ? structures.constant(false) : structures.negation(everything[0]));
  const model::StructureId never = structures.all(everything);
  Importances found{0, {}, shares.kind};
  std::map<model::ComponentId, std::size_t> positions;
  for (const auto& [term, weight] : shares.terms) {
    Block padded = term.sequence;
    // It never occurs if it is the constant true, which would swallow the rest.
    if (padded.structure == structures.constant(true)) continue;
    padded.structure = structures.any({padded.structure, never});
    const Importances own = of_structure(about_term(call, padded));
    found.total = found.total + weight * own.total;
    for (const Importance& row : own.rows) {
      const auto [position, is_new] = positions.try_emplace(row.component, found.rows.size());
      if (is_new) found.rows.push_back({row.component, row.failed, 0, 0, 0, 0, 0});
      for (const auto part : {&Importance::if_failed, &Importance::if_works, &Importance::birnbaum,
                              &Importance::critical, &Importance::jointly})
        found.rows[position->second].*part = found.rows[position->second].*part + weight * row.*part;
    }
  }
  return found;
}

Value importance(const Invocation& call) {
  Context& context = call.context;
  if (!call[0].value.is<Block, Mission, SequenceSum>())
    fail_needs(context, "importance", "a block, component or mission", call[0]);
  const auto* sum = call[0].value.as<SequenceSum>();
  const auto [whole, rows, kind] = sum != nullptr ? of_sum(call, *sum) : of_structure(call);
  const Number failed = context.number(whole);
  const auto accept = [&](Term good, Term bad) { return if_less(0, context.term(failed), good, bad); };
  const Term total = context.term(guard(
      context, failed, accept, call.span,
      fmt::format("{} cannot have failed by then, so there is no risk to share out", excerpt(call[0].span)),
      "the measures divide by F, which is 0"));

  Fields columns{{"component", "birnbaum", "criticality", "diagnosis", "raw", "rrw"}, {}};
  std::vector<std::vector<Value>> cells(columns.names.size());
  for (const auto& [component, q, if_failed, if_works, birnbaum, critical, jointly] : rows) {
    cells[0].emplace_back(Text{component_name(context, component)});
    cells[1].emplace_back(Number{birnbaum.in(context.graph), kind.dimension, Reading::plain, kind.shown});
    std::size_t column = 2;
    for (const Term value :
         {critical / total, at_most(jointly / total, 1), if_failed / total, total / if_works})
      cells[column++].emplace_back(context.number(value));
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
