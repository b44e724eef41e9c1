#include "compiler/sema/declare/repair.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "compiler/model/process.h"
#include "compiler/sema/declare/common_cause.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/declare/proof_tests.h"
#include "compiler/sema/declare/subject.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/values/checks.h"
#include "compiler/support/stack.h"

namespace rel::sema {
namespace {

using model::ComponentId;
using model::Repaired;

std::string mttr_hint(const DeclareContext& context, const Operand& given) {
  const DimensionId dimension = given.value.as<Number>()->dimension;
  if (context.dimensions.is_base(dimension, -1))
    return fmt::format("for a repair rate, write mttr = 1 / ({})", excerpt(given.span));
  return fmt::format("for a mean repair time, write mttr = {}",
                     dimension == DimensionId::none ? "8 h" : excerpt(given.span));
}

bool names_crew(const Statement& statement) {
  return std::ranges::any_of(statement.attributes,
                             [](const syntax::Named& attribute) { return attribute.name.text == "crew"; }) ||
         std::ranges::any_of(statement.members, names_crew);
}

// Declarations are evaluated when they are needed, so those that may use a crew are sought out.
void collect_crews(DeclareContext& context, Frame* frame,
                   std::map<std::size_t, logic::Structures::Members>& found) {
  const bool may_be_inside =
      std::ranges::any_of(context.assemblies, [](const auto& entry) { return names_crew(*entry.first); });
  for (const Statement* statement : frame->names->in_order) {
    const Declared declared{frame, statement};
    const bool is_candidate = may_be_inside && statement->kind == syntax::StatementKind::component &&
                              !context.in_progress_set.contains(declared);
    if (statement->kind == syntax::StatementKind::assembly || (!names_crew(*statement) && !is_candidate))
      continue;
    for (const Block& member : members_of(context, declared)) {
      if (member.instance != nullptr) {
        with_stack([&] { collect_crews(context, member.instance, found); });
      } else if (const auto repair =
                     repair_of(context, make_id<ComponentId>(context.structures[member.structure].detail));
                 repair && repair->crew) {
        found[repair->crew->number].push_back(member.structure);
      }
    }
  }
}

const std::vector<ComponentId>& members_of(DeclareContext& context, const Crew& crew) {
  if (!context.designs().crews) {
    std::map<std::size_t, logic::Structures::Members> found;
    collect_crews(context, context.model, found);
    std::map<std::size_t, std::vector<ComponentId>> crews;
    for (const auto& [number, members] : found)
      crews[number] =
          context.structures.components(with_common_causes(context, context.structures.all(members)));
    context.designs().crews = std::move(crews);
  }
  return (*context.designs().crews)[crew.number];
}

// Whether more repairs can be wanted at one time than the crew can do.
bool is_contested(DeclareContext& context, const Crew& crew) {
  std::size_t repairs = 0;
  for (const ComponentId member : members_of(context, crew)) {
    const std::optional<Repair> repair = repair_of(context, member);
    repairs += repair ? static_cast<std::size_t>(
                            std::ranges::count(shares_of(context, *repair), true, &FailureShare::is_found))
                      : 1;
    if (repairs > crew.size) return true;
  }
  return false;
}

NodeId repaired_part(DeclareContext& context, NodeId life, const Repair& repair,
                     const std::vector<ProofTest>& tests) {
  model::Graph& graph = context.graph;
  const std::uint32_t family = model::family_index(model::Family::repaired);
  model::Nodes operands;
  for (const model::LawParameter& parameter : model::law_families()[family].parameters)
    operands.push_back(graph.constant(parameter.fallback.value_or(0)));
  const auto set = [&](Repaired which, NodeId value) { operands[index_of(which)] = value; };
  set(Repaired::life, life);
  set(Repaired::repair, repair.time
                            ? repair.time->node
                            : make_law(graph, model::Family::fixed, {graph.constant(0), graph.constant(1)}));
  if (!tests.empty()) {
    set(Repaired::interval, tests[0].interval);
    set(Repaired::first_test, tests[0].first);
  }
  for (std::size_t i = 1; i < tests.size(); ++i)
    operands.insert(operands.end(), {tests[i].interval, tests[i].first});
  if (repair.crew && is_contested(context, *repair.crew)) {
    set(Repaired::crew, graph.constant(static_cast<double>(repair.crew->number)));
    set(Repaired::crew_size, graph.constant(static_cast<double>(repair.crew->size)));
  }
  return make_law(graph, family, operands);
}

}  // namespace

Crew declare_crew(DeclareContext& context, Declared declared) {
  const Operand size =
      evaluate_operand(context, *declared.statement->value, scope_of(context, declared.frame));
  const std::int64_t count = force_whole(context, size, "the size of a crew");
  if (count < 1)
    fail(size.span, "a crew mends at least 1 component at a time", "for no repair, leave out the mttr");
  return {context.crew_numbers.try_emplace(declared, context.crew_numbers.size() + 1).first->second,
          static_cast<std::size_t>(std::min<std::int64_t>(count, INT32_MAX))};
}

std::span<const Word> component_attributes() {
  static constexpr auto all = std::to_array<Word>({
      {"mttr", "mttr = 8 h", "The mean of an exponential repair time."},
      {"repair", "repair = lognormal(8 h, 0.8)", "Any law of the repair time."},
      {"test_interval", "test_interval = 1 yr", "A failure stays hidden until the next proof test."},
      {"test_coverage", "test_interval = 1 yr, test_coverage = 90 %",
       "The share of hidden failures that a test finds; a list for several tests."},
      {"test_offset", "test_interval = 1 yr, test_offset = 0.5 yr", "The time of the first proof test."},
      {"diagnosed", "diagnosed = 90 %", "The share of failures that shows at once."},
      {"replace_at", "replace_at = 400 h",
       "A working part of this age is replaced by a new one, in no time."},
      {"crew", "crew = shop", "Repairs wait their turn for this crew."},
      {"dormant", "dormant = 0.1", "How fast it ages while it waits in a spare gate: 0 is cold, and 1 hot."},
  });
  return all;
}

std::optional<Repair> read_repair(DeclareContext& context, const std::vector<syntax::Named>& attributes,
                                  const Scope& scope) {
  if (attributes.empty()) return {};
  std::vector<std::string_view> known;
  for (const Word& attribute : component_attributes()) known.push_back(attribute.name);
  TestAttributes tests;
  const std::map<std::string_view, std::optional<Operand>*> of_tests{{"test_interval", &tests.interval},
                                                                     {"test_coverage", &tests.coverage},
                                                                     {"test_offset", &tests.offset},
                                                                     {"diagnosed", &tests.diagnosed}};
  Repair repair{{}, {}, {}, {}, attributes[0].name.span.through(attributes.back().value->span)};
  std::set<std::string_view> seen;
  check_each(context, attributes.size(), [&](std::size_t position) {
    const auto& [name, value] = attributes[position];
    if (std::ranges::count(known, name.text) == 0) {
      std::string close = attribute_hint(name.text);
      if (close.empty()) close = syntax::suggest(name.text, known);
      fail(name.span, fmt::format("a component has no attribute {}", name.text),
           close.empty() ? fmt::format("it has {}; a law's own arguments go inside its parentheses",
                                       fmt::join(known, ", "))
                         : close);
    }
    if (!seen.insert(name.text == "mttr" ? "repair" : name.text).second)
      fail(name.span,
           fmt::format("{} is given twice",
                       name.text == "mttr" || name.text == "repair" ? "the repair time" : name.text),
           "keep one of them");
    if (name.text == "dormant") return;
    const Operand given = evaluate_operand(context, *value, scope);
    if (name.text == "crew") {
      if (!given.value.is<Crew>())
        fail_needs(context, "crew", "the name of a crew", given,
                   "declare one with crew shop = 1, and write crew = shop");
      repair.crew = *given.value.as<Crew>();
    } else if (of_tests.contains(name.text)) {
      *of_tests.at(name.text) = given;
    } else if (name.text == "replace_at") {
      repair.replace_at = positive_span(context, name.text, given);
    } else if (name.text == "mttr") {
      const Number mean = positive_span(context, name.text, given);
      repair.time = {
          make_law(context.graph, model::Family::exponential, {(1 / context.term(mean)).in(context.graph)}),
          mean.dimension};
    } else {
      if (given.value.is<Number>()) fail_needs(context, "repair", "a law", given, mttr_hint(context, given));
      repair.time = expect_life_law(context, "repair", given);
      if (!repair.time->axis || is_repaired(context, *repair.time))
        fail(given.span, "repair needs the law of a time, such as lognormal(8 h, 0.8)");
    }
  });
  if (seen.size() == seen.count("dormant")) return {};
  read_tests(context, tests, repair);
  if (repair.crew && !repair.time)
    fail(repair.span, "a crew has nothing to do without a repair time", "add mttr = 8 h");
  return repair;
}

void check_repair(DeclareContext& context, const Law& law, const Repair& repair) {
  if (!law.axis)
    fail(repair.span, "a fixed law never fails later, so there is nothing to repair or test",
         "give it a law in time, or take its F as the unavailability");
  if (is_repaired(context, law))
    fail(repair.span, "this law has its own repair already", "remove these attributes");
  if (law.modes && (shares_of(context, repair).size() > 1 || repair.replace_at))
    fail(repair.span,
         "a component with failure modes cannot have a diagnosed share, a test coverage or replace_at",
         "declare each mode as a component of its own");
  for (const std::optional<DimensionId> axis :
       {repair.time ? repair.time->axis : law.axis, repair.test_axis ? repair.test_axis : law.axis,
        repair.replace_at ? repair.replace_at->dimension : law.axis}) {
    if (axis == law.axis) continue;
    throw TypeFailure(
        {syntax::Severity::error, repair.span,
         fmt::format("this is {}, but the component's life is {}", context.dimensions.describe(*axis),
                     context.dimensions.describe(*law.axis)),
         "is a unit missing?"});
  }
}

Law with_repair(DeclareContext& context, const Law& law, const Repair& repair) {
  check_repair(context, law, repair);
  model::Graph& graph = context.graph;
  model::Nodes parts;
  for (const auto& [share, is_found, tests] : shares_of(context, repair)) {
    NodeId life =
        share.is(1) ? law.node : make_law(graph, model::Family::weakest_link, {law.node, share.in(graph)});
    if (repair.replace_at) life = make_law(graph, model::Family::replaced, {life, repair.replace_at->node});
    parts.push_back(is_found ? repaired_part(context, life, repair, tests) : life);
  }
  return {parts.size() == 1 ? parts[0] : make_law(graph, model::Family::competing, parts), law.axis,
          law.reading, law.modes};
}

std::vector<ComponentId> crew_mates(DeclareContext& context, const std::vector<ComponentId>& components) {
  if (context.crew_numbers.empty()) return {};
  std::set<ComponentId> owners;
  std::map<std::size_t, Crew> crews;
  for (const ComponentId id : components) {
    const ComponentId owner = *owners.insert(context.structures.owner(id)).first;
    if (const auto repair = repair_of(context, owner); repair && repair->crew)
      crews.emplace(repair->crew->number, *repair->crew);
  }
  std::vector<ComponentId> mates;
  for (const auto& [number, crew] : crews) {
    if (is_contested(context, crew))
      std::ranges::copy_if(members_of(context, crew), std::back_inserter(mates),
                           [&](ComponentId id) { return !owners.contains(id); });
  }
  return mates;
}

NodeId without_repair(DeclareContext& context, NodeId law, Span where) {
  model::Graph& graph = context.graph;
  if (!is_law(graph, law) || !graph.has(law, model::has_process)) return law;
  if (graph[law].op == model::Op::chain || is_family(graph, law, model::Family::over_time))
    fail(where, "without_repair cannot tell which transitions of a written chain are repairs",
         "set their rates to 0 with `with`");
  model::Nodes operands = graph.copy_operands(law);
  for (NodeId& operand : operands)
    operand = with_stack([&] { return without_repair(context, operand, where); });
  if (is_family(graph, law, model::Family::repaired)) {
    const Term failed = context.term(operands[index_of(Repaired::initially_failed)]);
    return failed.is(0)
               ? operands[0]
               : make_law(graph, model::Family::competing,
                          {make_law(graph, model::Family::fixed, {(1 - failed).in(graph), failed.in(graph)}),
                           operands[0]});
  }
  if (is_group(graph, law)) operands[index_of(model::Grouped::repair_rate)] = graph.constant(0);
  if (graph[law].op == model::Op::life)
    operands.resize(context.structures.components(make_id<model::StructureId>(graph[law].detail)).size());
  return graph.remake(law, operands);
}

}  // namespace rel::sema
