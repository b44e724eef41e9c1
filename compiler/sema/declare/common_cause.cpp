#include "compiler/sema/declare/common_cause.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/model/law.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/declare/subject.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/eval/variation.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

using model::ComponentId;
using model::StructureId;

// Every subset of the members is an event, up to the highest order that has a factor. The beta-factor model
// has only the whole group.
constexpr std::size_t most_members = 10;
constexpr double most_shared_events = 50'000;

[[noreturn]] void refuse_modes(Span where) {
  fail(where, "a common cause cannot tell the failure modes of its members apart",
       "declare the shared mode as components of its own");
}

bool are_mended_alike(const std::optional<Repair>& a, const std::optional<Repair>& b) {
  const auto key = [](const Repair& repair) {
    return std::tuple(repair.time.value_or(Law()).node, repair.test_interval.value_or(Number()).node,
                      repair.crew);
  };
  return a && b ? key(*a) == key(*b) : !a && !b;
}

std::vector<ComponentId> members_of(DeclareContext& context, const Statement& group) {
  if (context.broken.contains(&group)) throw Poisoned();
  const Operand list = evaluate_operand(context, *group.extent.value, {context.model});
  std::vector<ComponentId> members;
  for (const Operand& member : elements_of(context, "common_cause", list)) {
    const auto* block = member.value.as<Block>();
    if (block == nullptr || block->sense != Sense::works ||
        context.structures[block->structure].gate != model::Gate::component) {
      fail(list.span, "the members of a common cause must be components",
           "name the parts of an assembly: [p.pump, q.pump]");
    }
    members.push_back(make_id<ComponentId>(context.structures[block->structure].detail));
    if (context.modes.contains(members.back())) refuse_modes(list.span);
  }
  if (members.empty()) fail(list.span, "a common cause needs members, but this list is empty");
  return members;
}

// One that `with` has made fail for certain, or never, has no causes left to share.
bool is_taken_out(DeclareContext& context, ComponentId member) {
  if (!is_held_fixed(context, member)) return false;
  const NodeId law = plain_law_of(context, member).node;
  return is_family(context.graph, law, model::Family::fixed) &&
         std::ranges::any_of(context.graph.operands(law),
                             [&](NodeId chance) { return context.graph.is_constant(chance, 0); });
}

// Members that differ only for some values of a variable are compared for each value.
void check_alike(DeclareContext& context, const Statement& group, ComponentId a, ComponentId b) {
  const auto parts_of = [&](ComponentId member) {
    model::Nodes parts{plain_law_of(context, member).node};
    const std::optional<Repair> repair = repair_of(context, member);
    if (repair && repair->time) parts.push_back(repair->time->node);
    if (repair && repair->test_interval) parts.push_back(repair->test_interval->node);
    return parts;
  };
  if (plain_law_of(context, a).node == plain_law_of(context, b).node &&
      are_mended_alike(repair_of(context, a), repair_of(context, b)))
    return;
  const syntax::Diagnostic problem(
      syntax::Severity::error, group.extent.value->span,
      fmt::format("the members of a common cause have one law and one repair, but {} and {} differ",
                  component_name(context, a), component_name(context, b)),
      is_being_differentiated(context) ? "write both with the same params, so that they change together"
                                       : "");
  model::Nodes open;
  for (const ComponentId member : {a, b}) {
    for (const NodeId part : parts_of(member))
      std::ranges::copy(context.graph.free_variables(part), std::back_inserter(open));
  }
  if (!open.empty()) throw NeedsValue(std::move(open), problem);
  throw syntax::Failure(problem);
}

double choose(std::size_t n, std::size_t k) {
  double ways = 1;
  for (std::size_t i = 1; i <= k; ++i) ways = ways * static_cast<double>(n + 1 - i) / static_cast<double>(i);
  return ways;
}

class Group {
 public:
  Group(DeclareContext& context, const Statement& statement, std::size_t size)
      : context_(context), size_(size) {
    const Operand given = evaluate_operand(context, *statement.value, {context.model});
    model_ =
        expect<CauseModel>(context, "common_cause", "beta_factor(...), mgl(...) or alpha_factor(...)", given);
    for (const auto& [name, value] : statement.attributes) {
      if (name.text != "split" || model_.split)
        fail(name.span, "the only attribute of a common cause is one `split`",
             "write split = \"probability\"");
      model_.split =
          expect<Text>(context, "split", "a text", evaluate_operand(context, *value, {context.model})).value;
    }
    if (model_.split && model_.split != "probability" && model_.split != "hazard")
      fail(statement.span, "split is \"hazard\" or \"probability\"");
    if (model_.kind == CauseModel::Kind::beta || size == 1) return;
    const std::size_t wanted = model_.kind >= CauseModel::Kind::alpha ? size : size - 1;
    if (splits_probability() && model_.factors.size() < wanted) {
      check_event_count(statement.extent.value->span);
      return;
    }
    if (size > most_members)
      syntax::fail_at_limit(statement.extent.value->span,
                            fmt::format("a group with this model is limited to {} members", most_members),
                            "beta_factor has no limit");
    if (model_.factors.size() != wanted)
      fail(
          given.span,
          fmt::format("a group of {} needs {} factors here, but has {}", size, wanted, model_.factors.size()),
          "write 0 for an order that does not occur");
  }

  // The most members that one event fails.
  [[nodiscard]] std::size_t highest_order() const {
    if (model_.kind == CauseModel::Kind::beta) return size_;
    return model_.factors.size() + (model_.kind == CauseModel::Kind::greek_letters ? 1 : 0);
  }

  // Of a member's hazard or probability, for one given set of `order` members.
  [[nodiscard]] Term share(std::size_t order) const {
    const auto factor = [&](std::size_t i) { return context_.term(model_.factors[i]); };
    if (model_.kind == CauseModel::Kind::beta)
      return order == 1 ? complement_of(context_, model_.factors[0]) : factor(0);
    if (model_.kind == CauseModel::Kind::phi) return factor(order - 1);
    Term product = 1 / choose(size_ - 1, order - 1);
    if (model_.kind == CauseModel::Kind::greek_letters) {
      for (std::size_t i = 0; i + 1 < order; ++i) product = product * factor(i);
      return order == highest_order() ? product
                                      : product * complement_of(context_, model_.factors[order - 1]);
    }
    Term mean_order = 0;
    for (std::size_t i = 0; i < highest_order(); ++i)
      mean_order = fused(static_cast<double>(i + 1), factor(i), mean_order);
    return product * static_cast<double>(order) * factor(order - 1) / mean_order;
  }

  [[nodiscard]] bool has_all_orders() const { return model_.kind != CauseModel::Kind::beta; }
  [[nodiscard]] bool splits_probability() const { return model_.split == "probability"; }

  [[nodiscard]] const CauseModel& model() const { return model_; }

 private:
  void check_event_count(Span members) const {
    double events = 0;
    for (std::size_t order = 2; order <= highest_order(); ++order) events += choose(size_, order);
    if (events > most_shared_events)
      syntax::fail_at_limit(members,
                            fmt::format("a group is limited to {} shared events, but this one has {:.0f}",
                                        most_shared_events, events),
                            "leave out the factors of the highest orders, or use beta_factor");
  }

  DeclareContext& context_;
  std::size_t size_;
  CauseModel model_;
};

StructureId event_of(DeclareContext& context, const Statement& statement,
                     const std::vector<ComponentId>& members, std::vector<ComponentId> struck) {
  const auto [entry, is_new] = context.cause_event_ids.try_emplace(
      {&statement, members.size(), struck}, make_id<ComponentId>(context.components.size()));
  if (is_new) {
    context.components.push_back({{context.model, &statement}, 0});
    context.cause_events.emplace(entry->second, CauseEvent{&statement, members.size(), std::move(struck)});
  }
  return context.structures.component(entry->second);
}

// The subsets of 2 to `largest` members, in the order of binary counting.
std::vector<std::vector<ComponentId>> shared_sets(const std::vector<ComponentId>& members,
                                                  std::size_t largest) {
  std::vector<std::vector<ComponentId>> sets(1);
  for (const ComponentId member : members) {
    const std::size_t known = sets.size();
    for (std::size_t i = 0; i < known; ++i) {
      if (sets[i].size() >= largest) continue;
      std::vector<ComponentId> grown = sets[i];
      grown.push_back(member);
      sets.push_back(std::move(grown));
    }
  }
  std::erase_if(sets, [](const std::vector<ComponentId>& set) { return set.size() < 2; });
  return sets;
}

// For each member, the events that fail it.
std::unordered_map<ComponentId, StructureId> series_of_events(DeclareContext& context,
                                                              const Statement& statement,
                                                              const std::vector<ComponentId>& members) {
  const Group group(context, statement, members.size());
  if (members.size() == 1) return {{members[0], context.structures.component(members[0])}};
  std::vector<std::vector<ComponentId>> sets;
  sets.reserve(members.size());
  for (const ComponentId member : members) sets.push_back({member});
  if (group.has_all_orders()) {
    std::ranges::move(shared_sets(members, group.highest_order()), std::back_inserter(sets));
  } else {
    sets.push_back(members);
  }
  std::unordered_map<ComponentId, logic::Structures::Members> events;
  for (const std::vector<ComponentId>& set : sets) {
    const StructureId event = event_of(context, statement, members, set);
    for (const ComponentId member : set) events[member].push_back(event);
  }
  std::unordered_map<ComponentId, StructureId> series;
  for (const ComponentId member : members)
    series[member] = is_taken_out(context, member) ? context.structures.component(member)
                                                   : context.structures.all(events[member]);
  return series;
}

}  // namespace

std::optional<SplitGroup> split_by_probability(DeclareContext& context, const Statement& statement) {
  std::vector<ComponentId> members = members_of(context, statement);
  const Group group(context, statement, members.size());
  if (members.size() == 1 || (!group.splits_probability() && plain_law_of(context, members[0]).axis))
    return {};
  return SplitGroup{std::move(members), group.model()};
}

StructureId with_common_causes(DeclareContext& context, StructureId structure, bool hazard_splits_only) {
  if (context.model->names->common_causes.empty()) return structure;
  const std::vector<ComponentId> listed = context.structures.components(structure);
  std::unordered_map<ComponentId, bool> used;  // whether by one of its modes
  for (const ComponentId id : listed) used[context.structures.owner(id)] |= context.modes.contains(id);
  std::unordered_map<ComponentId, StructureId> replacements;
  for (const Statement* statement : context.model->names->common_causes) {
    const std::vector<ComponentId> members = members_of(context, *statement);
    if (std::ranges::none_of(members, [&](ComponentId member) { return used.contains(member); })) continue;
    if (hazard_splits_only && split_by_probability(context, *statement)) continue;
    std::optional<ComponentId> first;
    for (const ComponentId member : members) {
      if (used.contains(member) && used.at(member)) refuse_modes(statement->extent.value->span);
      if (is_taken_out(context, member)) continue;
      if (!first) first = member;
      check_alike(context, *statement, *first, member);
    }
    std::unordered_map<ComponentId, StructureId> series = series_of_events(context, *statement, members);
    const std::size_t expected = replacements.size() + members.size();
    replacements.merge(series);
    if (replacements.size() != expected)
      fail(statement->extent.value->span, "a component can be a member of one common cause, once");
  }
  return context.structures.replace(structure, replacements);
}

ComponentId member_in_service(DeclareContext& context, const CauseEvent& event) {
  const auto found =
      std::ranges::find_if(event.struck, [&](ComponentId id) { return !is_taken_out(context, id); });
  return found != event.struck.end() ? *found : event.struck[0];
}

Law event_law(DeclareContext& context, const CauseEvent& event) {
  const Group group(context, *event.statement, event.group_size);
  const ComponentId member = member_in_service(context, event);
  // A phase of a mission may have replaced a law since the group was checked.
  for (const ComponentId other : event.struck) {
    if (!is_taken_out(context, other)) check_alike(context, *event.statement, member, other);
  }
  const Law law = plain_law_of(context, member);
  model::Graph& graph = context.graph;
  Term share = group.share(event.struck.size());
  // As for a member that is taken out, where a variable decides that.
  if (is_held_fixed(context, member) && is_family(graph, law.node, model::Family::fixed))
    share = if_equal(context.term(measure(context, model::Measure::reliability, law, {0})), 0, 1, share);
  if (group.splits_probability() ? repair_of(context, member).has_value() : is_repaired(context, law)) {
    fail(event.statement->span,
         group.splits_probability() ? "the probability of a component that is repaired cannot be split"
                                    : "the hazard of a law with its own repair cannot be split",
         "give the members a plain law and an mttr, and split their hazard");
  }
  if (event.struck.size() > 1 && repair_of(context, member) && !constant_rate(graph, law.node)) {
    context.diagnostics.warn(
        event.statement->span,
        "these members age and are repaired, so splitting their hazard changes how often each one fails",
        "each cause is renewed on its own; compare unavailability(member) with and without the common cause");
  }
  if (law.axis && !group.splits_probability()) {
    return {graph.make(model::Op::law, {law.node, share.in(graph)},
                       model::family_index(model::Family::weakest_link)),
            law.axis};
  }
  const NodeId perfect = graph.make(model::Op::law, {graph.constant(1), graph.constant(0)},
                                    model::family_index(model::Family::fixed));
  return {graph.make(model::Op::law, {law.node, perfect, share.in(graph), (1 - share).in(graph)},
                     model::family_index(model::Family::mixture)),
          law.axis};
}

void check_common_causes(DeclareContext& context) {
  for (const Statement* statement : context.model->names->common_causes) {
    const bool is_sound = attempt(context, statement->span, [&] {
      logic::Structures::Members members;
      for (const ComponentId member : members_of(context, *statement))
        members.push_back(context.structures.component(member));
      with_common_causes(context, context.structures.all(members));
    });
    if (!is_sound) context.broken.insert(statement);
  }
}

}  // namespace rel::sema
