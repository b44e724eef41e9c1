// cut_sets, path_sets and cut_set_count.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "compiler/model/no_probability.h"
#include "compiler/sema/builtins/event_trees/sequences.h"
#include "compiler/sema/builtins/measures/risk.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/event_trees.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/ranking.h"
#include "compiler/sema/values/tables.h"

namespace rel::sema {
namespace {

constexpr std::size_t most_listed = 1'000'000;

std::size_t bound(const Invocation& call, std::size_t position) {
  if (!call.has(position)) return SIZE_MAX;
  const std::int64_t given = force_whole(call.context, call[position], call.subject(position));
  if (given < 1) fail(call[position].span, fmt::format("{} must be at least 1", call.subject(position)));
  return static_cast<std::size_t>(given);
}

model::StructureId structure_of(const Context& context, const Law& life) {
  return make_id<model::StructureId>(context.graph[life.node].detail);
}

// In a sequence, an event of probability 0 or 1 is a switch and no cause. So that a sweep finds the same sets
// as `with`, the probabilities are needed now.
Law without_flags(const Invocation& call, const Law& life) {
  Context& context = call.context;
  std::unordered_map<model::ComponentId, model::StructureId> flags;
  std::size_t position = 0;
  for (const model::ComponentId id : context.structures.components(structure_of(context, life))) {
    NodeId law = context.graph.operand(life.node, position++);
    if (is_family(context.graph, law, model::Family::fixed) ||
        is_family(context.graph, law, model::Family::exponential)) {
      model::Nodes operands = context.graph.copy_operands(law);
      for (NodeId& operand : operands)
        operand = context.graph.constant(force(context, {operand}, call.span, "the sets of a sequence"));
      law = context.graph.remake(law, operands);
    }
    if (const std::optional<bool> works = certain_state(context.graph, law))
      flags.emplace(id, context.structures.constant(*works));
  }
  return life_of(context, context.structures.replace(structure_of(context, life), flags),
                 call[0].value.as<Block>()->ignores_repair, call[0].span);
}

Law law_asked_about(const Invocation& call) {
  expect<Block>(call.context, call.name(), "a block, fault or component", call[0]);
  const Subject subject = expect_subject(call.context, call.name(), call[0]);
  if (subject.is_sequence) return without_flags(call, subject.law);
  if (!subject.is_coherent) {
    call.context.diagnostics.warn(
        call.span,
        fmt::format(
            "{} is not coherent, so each set holds only while all other components are in the opposite state",
            excerpt(call[0].span)),
        "a set's probability leaves that condition out, and so is an upper bound");
  }
  return subject.law;
}

double count_of_sets(const Invocation& call) {
  const auto* sum = call[0].value.as<SequenceSum>();
  if (sum == nullptr)
    return call.context.oracle.count_sets(
        {structure_of(call.context, law_asked_about(call)), true, bound(call, 1)});
  double count = 0;
  for (const SequenceSum::Term& term : *sum->terms) count += count_of_sets(about_term(call, term.sequence));
  return count;
}

Value list_sets(const Invocation& call, bool are_cuts) {
  Context& context = call.context;
  const Law life = law_asked_about(call);
  const SetQuery query{structure_of(context, life), are_cuts, bound(call, 2)};
  const std::size_t limit = bound(call, 3);
  if (const double count = context.oracle.count_sets(query);
      std::min(count, static_cast<double>(limit)) > most_listed) {
    syntax::fail_at_limit(call.span,
                          fmt::format("there are {} sets, and a list of them is limited to {}",
                                      format_number(count, 15), most_listed),
                          "ask for the likeliest with limit = 100, or give a max_order");
  }
  // Without a time there are no probabilities, and equal weights put the smallest sets first.
  const bool has_chances = call.has(1) || ((!life.axis || is_repaired(context, life)) &&
                                           !lacks_probability(context.graph, life.node));
  const std::optional<Risk> risk = has_chances ? std::optional(Risk(call, call[0], life)) : std::nullopt;
  const std::vector<model::ComponentId> components = context.structures.components(query.structure);
  // Chances that vary with the proof tests have a product that is not that of their averages.
  const bool are_in_step = risk && !call.has(1) && !properties_of(context.graph, life.node).tests.empty();
  bool is_any_joint = false;
  model::Nodes chances;
  for (std::size_t i = 0; i < components.size(); ++i)
    chances.push_back(
        (risk ? risk->chance(context.graph.operand(life.node, i), !are_cuts) : 0.5).in(context.graph));
  std::vector<std::vector<Value>> cells(has_chances ? 3 : 2);
  for (const std::vector<std::uint32_t>& set : context.oracle.list_sets(
           query, force_all(context, chances, call.span, "the order of the sets"), limit)) {
    std::vector<Value> names;
    Term chance = 1;
    logic::Structures::Members members;
    bool is_joint = are_in_step;
    for (const std::uint32_t member : set) {
      members.push_back(context.structures.component(components[member]));
      is_joint |= risk && risk->is_dependent(components[member]) &&
                  (!are_cuts || !context.modes.contains(components[member]));
      names.emplace_back(Text{component_name(context, components[member])});
      chance = chance * context.term(chances[member]);
    }
    if (is_joint)
      chance = risk->chance(are_cuts ? context.structures.any(members) : context.structures.all(members),
                            !are_cuts);
    is_any_joint |= is_joint;
    cells[0].push_back(list_of(std::move(names)));
    cells[1].emplace_back(context.number(static_cast<double>(set.size())));
    if (has_chances) cells[2].emplace_back(context.number(chance));
  }
  const std::size_t rows = cells[0].size();
  Fields columns{{"members", "order", "probability"}, {}};
  columns.names.resize(cells.size());
  for (std::vector<Value>& column : cells) columns.values.push_back(list_of(std::move(column)));
  return is_any_joint ? ranked_table(context, std::move(columns), 2, call.span)
                      : make_table(std::move(columns), rows);
}

// The likeliest sets of each term, times its factor and its frequency, in one order.
Value cut_sets_of_sequences(const Invocation& call) {
  Context& context = call.context;
  const SequenceSum sum = sum_asked_about(call);
  const bool with_frequencies = has_frequencies(sum) || has_several_initiators(sum);
  const Shares shares = shares_of(call, sum, with_frequencies);
  if (call[0].value.is<Block>() && !with_frequencies) return list_sets(call, true);
  std::array<std::vector<Value>, 5> cells;
  bool has_chances = true;
  for (const auto& [term, weight] : shares.terms) {
    const Table sets = *list_sets(about_term(call, term.sequence), true).as<Table>();
    if (sets.unsorted) std::rethrow_exception(sets.unsorted);
    has_chances &= sets.columns->values.size() == 3;
    for (std::size_t row = 0; row < sets.rows; ++row) {
      const auto cell = [&](std::size_t column) {
        return element_of(context, sets.columns->values[column], row);
      };
      const Term chance = has_chances ? context.term(*cell(2).as<Number>()) : 0;
      cells[0].push_back(cell(0));
      cells[1].push_back(cell(1));
      cells[2].emplace_back(context.number(context.term(term.factor) * chance));
      cells[3].emplace_back(Number{(weight * chance).in(context.graph), shares.kind.dimension, Reading::plain,
                                   shares.kind.shown});
      cells[4].emplace_back(
          Text{has_several_initiators(sum) ? term.sequence.initiator->name + "." + term.name : term.name});
    }
  }
  Fields columns;
  const std::array<std::pair<const char*, bool>, 5> shown{{{"members", true},
                                                           {"order", true},
                                                           {"probability", has_chances},
                                                           {"frequency", has_chances && with_frequencies},
                                                           {"sequence", call[0].value.is<SequenceSum>()}}};
  // Without probabilities the smallest sets come first.
  std::vector<double> keys =
      force_list(context, {list_of(cells[has_chances ? 3 : 1]), call.span}, "the order of the sets");
  std::vector<std::size_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return has_chances ? -keys[row] : keys[row]; });
  order.resize(std::min(order.size(), bound(call, 3)));
  for (std::size_t i = 0; i < shown.size(); ++i) {
    if (!shown[i].second) continue;
    columns.names.emplace_back(shown[i].first);
    columns.values.push_back(elements_at(context, list_of(std::move(cells[i])), order));
  }
  return make_table(std::move(columns), order.size());
}

}  // namespace

void add_minimal_sets(std::vector<Builtin>& table) {
  using Call = const Invocation&;
  const Parameter max_order{"max_order", Parameter::optional};
  const std::vector<Parameter> listing{
      {"s"}, {"t", Parameter::optional}, max_order, {"limit", Parameter::optional}};
  table.push_back({"cut_sets", listing,
                   "A table of the minimal sets of components whose failure fails it, likeliest first.",
                   [](Call call) {
                     return is_sequence(call[0].value) ? cut_sets_of_sequences(call) : list_sets(call, true);
                   }});
  table.push_back({"path_sets", listing,
                   "A table of the minimal sets of components that keep it working, likeliest first.",
                   [](Call call) { return list_sets(call, false); }});
  table.push_back({"cut_set_count",
                   {{"s", Parameter::each}, max_order},
                   "The number of minimal cut sets, without listing them.",
                   [](Call call) { return call.context.number(count_of_sets(call)); }});
}

}  // namespace rel::sema
