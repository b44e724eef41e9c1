#include "compiler/sema/declare/cause_events.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/declare/components.h"
#include "compiler/sema/declare/subject.h"
#include "compiler/sema/eval/variation.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {

using model::ComponentId;

// What the members of a group have in common, in one world.
struct CauseShares {
  // A member's hazard, in units of its law if all have one law, and else as a rate.
  struct Hazard {
    Term hidden;
    Term diagnosed;
  };

  CauseFactors factors;
  std::map<ComponentId, Design> designs = {};  // of those that count
  bool have_one_law = true;
  Hazard least = {};
};

namespace {

auto key_of(const Design& design) {
  const Repair repair = design.repair ? *design.repair : Repair();
  return std::tuple(design.law.node, design.repair != nullptr, repair.time.value_or(Law()).node, repair.tests,
                    repair.diagnosed, repair.crew, repair.replace_at.value_or(Number()).node);
}

// Where two are equal, each has half of the derivative.
Term smaller(Term a, Term b) {
  return a.same_as(b) ? a : derived(at_most(a, b), if_equal(a, b, 0.5 * (a + b), at_most(a, b)));
}

std::optional<Term> repair_rate(DeclareContext& context, const Repair& repair) {
  return repair.time ? constant_rate(context.graph, repair.time->node) : model::infinity;
}

// Members that differ only for some values of a variable are compared for each value.
[[noreturn]] void refuse_difference(DeclareContext& context, const CauseGroup& group,
                                    const std::pair<const ComponentId, Design>& a,
                                    const std::pair<const ComponentId, Design>& b, std::string_view what,
                                    const std::string& hint) {
  const syntax::Diagnostic problem(
      syntax::Severity::error, group.declared.statement->extent.value->span,
      fmt::format("{} and {} cannot share a common cause, since {}", component_name(context, a.first),
                  component_name(context, b.first), what),
      is_being_differentiated(context) ? "write both with the same params, so that they change together"
                                       : hint);
  model::Nodes open;
  for (const Design& design : {a.second, b.second}) {
    std::ranges::copy(context.graph.free_variables(design.law.node), std::back_inserter(open));
    if (design.repair && design.repair->replace_at)
      std::ranges::copy(context.graph.free_variables(design.repair->replace_at->node),
                        std::back_inserter(open));
    if (design.repair && design.repair->time)
      std::ranges::copy(context.graph.free_variables(design.repair->time->node), std::back_inserter(open));
  }
  if (!open.empty()) throw NeedsValue(std::move(open), problem);
  throw syntax::Failure(problem);
}

void check_members(DeclareContext& context, const CauseGroup& group, CauseShares& shares) {
  const auto& first = *shares.designs.begin();
  const std::string apart = "declare the cause as a component of its own, in series with each member";
  for (const auto& other : shares.designs) {
    const auto& [law, repair, dormant] = other.second;
    const Design& known = first.second;
    const auto refuse = [&](std::string_view what, const std::string& hint) {
      refuse_difference(context, group, first, other, what, hint);
    };
    if (law.node != known.law.node) {
      shares.have_one_law = false;
      if (shares.factors.splits_probability() || law.axis != known.law.axis ||
          !constant_rate(context.graph, law.node) || !constant_rate(context.graph, known.law.node))
        refuse("their laws differ",
               "only constant rates may differ, where the hazard is split; otherwise " + apart);
    }
    const Repair own = repair ? *repair : Repair();
    const Repair theirs = known.repair ? *known.repair : Repair();
    if (own.mends() != theirs.mends()) refuse("only one of them is repaired", apart);
    if (own.replace_at.value_or(Number()).node != theirs.replace_at.value_or(Number()).node)
      refuse("their ages of replacement differ", apart);
    if (repair == nullptr) continue;
    if (repair->crew != known.repair->crew) refuse("their crews differ", apart);
    if (repair->time.value_or(Law()).node != known.repair->time.value_or(Law()).node &&
        !(repair_rate(context, *repair) && repair_rate(context, *known.repair)))
      refuse("their laws of repair differ", "only an mttr may differ; otherwise " + apart);
  }
  const bool has_diagnosis = std::ranges::any_of(shares.designs, [](const auto& member) {
    return member.second.repair && member.second.repair->diagnosed;
  });
  if (shares.factors.model().diagnosed && !has_diagnosis && shares.designs.begin()->second.law.axis)
    fail(group.declared.statement->value->span,
         "this has a factor for diagnosed failures, but no member has any",
         "give the members the attribute diagnosed, or remove the factor");
}

CauseShares::Hazard hazard_of(DeclareContext& context, const CauseShares& shares, const Design& member) {
  const Term whole = shares.have_one_law ? 1 : constant_rate(context.graph, member.law.node).value_or(0);
  const Term diagnosed =
      member.repair && member.repair->diagnosed ? context.term(*member.repair->diagnosed) : 0;
  return {whole * (1 - diagnosed), times(diagnosed, whole)};
}

// A member that is taken out leaves the causes of the others as they are. Among members that are declared
// alike, the others speak for it, so that `with` can replace all their laws.
std::map<ComponentId, Design> designs_that_count(DeclareContext& context, const CauseGroup& group) {
  std::map<ComponentId, Design> designs;
  std::vector<ComponentId> taken_out;
  for (const ComponentId member : group.members) {
    const std::optional<Repair> repair = repair_of(context, member);
    if (is_taken_out(context, member)) {
      taken_out.push_back(member);
    } else {
      designs[member] = {plain_law_of(context, member),
                         repair ? std::make_shared<const Repair>(*repair) : nullptr};
    }
  }
  const auto is_as_first = [&](ComponentId member) {
    return key_of(declared_design(context, member)) == key_of(declared_design(context, group.members[0]));
  };
  if (!taken_out.empty() && !designs.empty() && !std::ranges::all_of(group.members, is_as_first)) {
    for (const ComponentId member : taken_out) designs[member] = declared_design(context, member);
  }
  return designs;
}

const CauseShares& shares_of(DeclareContext& context, const CauseGroup& group) {
  if (const auto known = context.designs().causes.find(&group); known != context.designs().causes.end())
    return *known->second;
  CauseShares shares{CauseFactors(context, group.declared, group.members.size()),
                     designs_that_count(context, group)};
  if (!shares.designs.empty()) check_members(context, group, shares);
  std::vector<CauseShares::Hazard> hazards;
  hazards.reserve(shares.designs.size());
  for (const auto& [member, design] : shares.designs) hazards.push_back(hazard_of(context, shares, design));
  if (!hazards.empty()) {
    shares.least =
        model::fold_pairwise(hazards, [](const CauseShares::Hazard& a, const CauseShares::Hazard& b) {
          return CauseShares::Hazard{smaller(a.hidden, b.hidden), smaller(a.diagnosed, b.diagnosed)};
        });
  }
  return *(context.designs().causes[&group] = std::make_shared<const CauseShares>(std::move(shares)));
}

// The first test of any member finds the cause, and the slowest repair ends it.
Repair repair_of_all(DeclareContext& context, const std::vector<const Repair*>& repairs) {
  Repair joint = *repairs[0];
  const auto coverages = [](const Repair& repair) {
    model::Nodes found;
    for (const ProofTest& test : repair.tests) found.push_back(test.coverage);
    return found;
  };
  bool shows_at_once = false;
  bool are_in_step = true;
  for (const Repair* repair : repairs) {
    shows_at_once |= repair->tests.empty() && !repair->diagnosed;
    are_in_step &= coverages(*repair) == coverages(*repairs[0]);
    if (!joint.diagnosed) joint.diagnosed = repair->diagnosed;
    std::ranges::copy_if(repair->tests, std::back_inserter(joint.tests),
                         [&](const ProofTest& test) { return std::ranges::count(joint.tests, test) == 0; });
    if (!repair->time || (joint.time && joint.time->node == repair->time->node)) continue;
    const Term rate =
        smaller(repair_rate(context, joint).value_or(0), repair_rate(context, *repair).value_or(0));
    joint.time = {make_law(context.graph, model::Family::exponential, {rate.in(context.graph)}),
                  repair->time->axis};
  }
  const model::Nodes levels = coverages(*repairs[0]);
  std::ranges::stable_sort(joint.tests, {}, [&](const ProofTest& test) {
    return are_in_step ? static_cast<double>(std::ranges::find(levels, test.coverage) - levels.begin())
                       : force(context, {test.coverage}, joint.span, "which test finds a common cause");
  });
  if (shows_at_once) {
    joint.tests.clear();
    joint.diagnosed.reset();
  }
  return joint;
}

Law law_with_share(DeclareContext& context, const CauseEvent& event, const CauseShares& shares,
                   const Design& member, Term share) {
  model::Graph& graph = context.graph;
  const Law& law = member.law;
  const bool splits_probability = shares.factors.splits_probability();
  const Span where = event.group->declared.statement->span;
  if (splits_probability ? member.repair != nullptr : is_repaired(context, law)) {
    fail(where,
         splits_probability ? "the probability of a component that is repaired cannot be split"
                            : "the hazard of a law with its own repair cannot be split",
         "give the members a plain law and an mttr, and split their hazard");
  }
  if (event.struck.size() > 1 && member.repair && member.repair->mends() && !constant_rate(graph, law.node)) {
    context.diagnostics.warn(
        where,
        "these members age and are repaired, so splitting their hazard changes how often each one fails",
        "each cause is renewed on its own; compare unavailability(member) with and without the common cause");
  }
  if (!shares.have_one_law) return {make_law(graph, model::Family::exponential, {share.in(graph)}), law.axis};
  if (law.axis && !splits_probability)
    return {make_law(graph, model::Family::weakest_link, {law.node, share.in(graph)}), law.axis};
  const NodeId perfect = make_law(graph, model::Family::fixed, {graph.constant(1), graph.constant(0)});
  return {
      make_law(graph, model::Family::mixture, {law.node, perfect, share.in(graph), (1 - share).in(graph)}),
      law.axis};
}

}  // namespace

bool is_taken_out(DeclareContext& context, ComponentId member) {
  if (!is_held_fixed(context, member)) return false;
  const NodeId law = plain_law_of(context, member).node;
  return is_family(context.graph, law, model::Family::fixed) &&
         std::ranges::any_of(context.graph.operands(law),
                             [&](NodeId chance) { return context.graph.is_constant(chance, 0); });
}

const CauseFactors& factors_of(DeclareContext& context, const CauseGroup& group) {
  return shares_of(context, group).factors;
}

// The factors apply to the smallest hazard among the members, and a member's own event takes the rest of its
// hazard. That is so for the diagnosed failures and for the others apart.
Design event_design(DeclareContext& context, const CauseEvent& event) {
  const CauseShares& shares = shares_of(context, *event.group);
  std::vector<ComponentId> struck = event.struck;
  std::erase_if(struck, [&](ComponentId member) { return !shares.designs.contains(member); });
  if (struck.empty()) return {plain_law_of(context, event.struck[0])};
  const Design& member = shares.designs.at(struck[0]);
  const std::size_t order = event.struck.size();
  const CauseShares::Hazard own = order == 1 ? hazard_of(context, shares, member) : shares.least;
  const auto part = [](Term whole, Term least, Term share) {
    return whole.same_as(least) ? times(least, share) : whole - least + share * least;
  };
  const Term diagnosed = part(own.diagnosed, shares.least.diagnosed, shares.factors.diagnosed_share(order));
  Term total = part(own.hidden, shares.least.hidden, shares.factors.share(order)) + diagnosed;
  // As for a member that is taken out, where a variable decides that.
  if (is_held_fixed(context, struck[0]) && is_family(context.graph, member.law.node, model::Family::fixed))
    total =
        if_equal(context.term(measure(context, model::Measure::reliability, member.law, {0})), 0, 1, total);
  const Law law = law_with_share(context, event, shares, member, total);
  if (member.repair == nullptr) return {law};
  std::vector<const Repair*> repairs;
  repairs.reserve(struck.size());
  for (const ComponentId id : struck) repairs.push_back(shares.designs.at(id).repair.get());
  Repair repair = repair_of_all(context, repairs);
  if (repair.diagnosed)
    repair.diagnosed =
        if_equal(total, 0, context.term(*repair.diagnosed), diagnosed / total).in(context.graph);
  return {law, std::make_shared<const Repair>(std::move(repair))};
}

}  // namespace rel::sema
