#include "compiler/views/pictures/chances.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/sema/declare/dynamic/dependencies.h"
#include "compiler/sema/values/checks.h"
#include "compiler/views/pictures/plotting.h"

namespace rel::sema {
namespace {

using model::ComponentId;
using model::Gate;
using model::StructureId;

std::string time_in_words(const Invocation& call, const Law& law) {
  const Number time = point_on(call, law, 1);
  const double value = force(call.context, time, call[1].span, "a diagram");
  if (value == model::infinity && is_repaired(call.context, law)) return {};
  const Unit unit = unit_to_draw(call.context, time, value);
  return format_number(unit.from_internal(value)) + (unit.name.empty() ? "" : " " + unit.name);
}

Invocation in_long_run(Invocation call) {
  call.arguments[1].reset();
  return call;
}

}  // namespace

PartChances::PartChances(const Invocation& call)
    : context_(call.context),
      span_(call[0].span),
      whole_(*call[0].value.as<Block>()),
      subject_(expect_subject(context_, "diagram", call[0])),
      when_(time_in_words(call, subject_.law)),
      risk_(when_.empty() ? in_long_run(call) : call, call[0], subject_.law, Risk::Voice::silent),
      rules_(dependencies_around(context_, {whole_.structure})),
      parts_(context_.structures.parts(with_members({whole_.structure}, rules_))) {
  if (value_of(risk_.chance(subject_.law.node, false)) == 0 || !subject_.is_coherent) return;
  try {
    fail_with(likeliest_cut_set());
  } catch (const syntax::Failure&) {
    // The chances stand without a path, and a note says so.
  }
}

double PartChances::value_of(Term chance) {
  return force(context_, context_.number(chance), span_, "a diagram");
}

// Measured alone, a spare would be in use from the start, and a spare gate would have no rival.
bool PartChances::is_swayed_from_outside(StructureId part) const {
  const logic::Structures& all = context_.structures;
  if (context_.spare_gates.empty() && !all[whole_.structure].has_dynamic_gate) return false;
  const logic::Structures::Members own = all.parts(with_members({part}, rules_));
  const auto is_own = [&](StructureId id) { return std::ranges::binary_search(own, id); };
  return std::ranges::any_of(parts_, [&](StructureId gate) {
    return all[gate].gate == Gate::spare && !is_own(gate) &&
           std::ranges::any_of(all.parts({all.members(gate).begin() + 1, all.members(gate).end()}), is_own);
  });
}

std::string PartChances::figure_of(StructureId part) {
  try {
    if (!is_swayed_from_outside(part)) {
      const Block block{part, whole_.sense, nullptr, whole_.ignores_repair};
      const NodeId law = expect_subject(context_, "diagram", {block, span_}).law.node;
      const double chance = value_of(risk_.chance(law, false));
      const double rest = chance > 0.9999 ? value_of(risk_.chance(law, true)) : 0;
      return rest > 0 ? "1 - " + format_number(rest, 3) : format_number(chance, 4);
    }
  } catch (const syntax::Failure&) {
    // Only the whole must have a figure.
  }
  has_gaps_ = true;
  return {};
}

std::vector<ComponentId> PartChances::likeliest_cut_set() {
  const NodeId life = subject_.law.node;
  const std::vector<ComponentId>& events = risk_.components();
  model::Nodes chances;
  chances.reserve(events.size());
  for (std::size_t i = 0; i < events.size(); ++i)
    chances.push_back(risk_.chance(context_.graph.operand(life, i), false).in(context_.graph));
  std::vector<ComponentId> found;
  for (const auto& set :
       context_.oracle.list_sets({make_id<StructureId>(context_.graph[life].detail), true, SIZE_MAX},
                                 force_all(context_, chances, span_, "a diagram"), 1)) {
    for (const std::uint32_t member : set) found.push_back(events[member]);
  }
  return found;
}

// The events are those of the measures, and the parts those that the user wrote.
void PartChances::fail_with(const std::vector<ComponentId>& events) {
  logic::Structures& all = context_.structures;
  const std::function<void(ComponentId, bool)> strike = [&](ComponentId event, bool is_in_module) {
    for (const ComponentId id : {event, all.owner(event)}) {
      failed_.insert(all.component(id));
      if (is_in_module) in_module_.insert(all.component(id));
    }
    if (context_.cause_events.contains(event)) {
      for (const ComponentId member : context_.cause_events.at(event).struck) strike(member, is_in_module);
    } else if (context_.stand_ins.contains(event)) {
      const StandIn& what = *context_.stand_ins.at(event);
      for (const ComponentId member : what.events) strike(member, what.tree.has_value());
    }
  };
  for (const ComponentId event : events) strike(event, false);
  const auto has_failed = [&](StructureId id) { return failed_.contains(id); };
  for (std::size_t before = 0; std::exchange(before, failed_.size()) != failed_.size();) {
    for (const StructureId part : parts_) {
      if (all[part].count == 0) continue;
      logic::Structures::Members members(all.members(part).begin(), all.members(part).end());
      if (std::ranges::all_of(members, [&](StructureId id) { return in_module_.contains(id); }))
        in_module_.insert(part);
      for (StructureId& member : members) member = all.constant(!has_failed(member));
      if ((is_dynamic(all[part].gate) ? all.any(members) : all.remake(part, members)) == all.constant(false))
        failed_.insert(part);
    }
    for (const Dependency& rule : rules_) {
      if (rule.kind == Dependency::Kind::triggers && rule.coin.empty() && has_failed(rule.members[0]))
        failed_.insert(rule.members.begin(), rule.members.end());
    }
  }
}

std::vector<std::string> PartChances::notes() {
  const std::string meaning = !subject_.law.axis ? "being failed"
                              : when_.empty()    ? "being down, in the long run"
                              : is_repaired(context_, subject_.law) || !subject_.is_coherent
                                  ? "being down at " + when_
                                  : "failing by " + when_;
  std::vector<std::string> lines{fmt::format("Each figure is the chance of {}. That of the whole is {}.",
                                             meaning, figure_of(whole_.structure))};
  lines.emplace_back(has_path() ? "* marks the critical path, which leads to the likeliest minimal cut set."
                                : "No critical path is marked, since no likeliest cut set is known.");
  if (!in_module_.empty())
    lines.emplace_back("The path ends at a dynamic module, which counts as one event.");
  if (has_gaps_)
    lines.emplace_back("A part has no figure if it cannot be measured alone, as a spare cannot.");
  return lines;
}

}  // namespace rel::sema
