#include "compiler/sema/declare/missions.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/declare/components.h"

#include "compiler/sema/declare/dynamic/dependencies.h"
#include "compiler/sema/declare/dynamic/stand_ins.h"
#include "compiler/sema/declare/repair.h"
#include "compiler/sema/declare/subject.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/eval/what_if.h"
#include "compiler/sema/values/blocks.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {
namespace {

using Kind = syntax::StatementKind;

class MissionBuilder {
 public:
  MissionBuilder(DeclareContext& context, Declared declared)
      : context_(context), statement_(*declared.statement), scope_{declared.frame} {}

  Mission build() {
    sort_members();
    const auto timetable = std::make_shared<std::vector<Mission::Phase>>();
    Mission mission{{}, statement_.repeats, timetable};
    model::Nodes operands;
    check_each(context_, phases_.size(), [&](std::size_t position) {
      const Statement* phase = phases_[position];
      const Number duration = duration_of(*phase);
      operands.push_back(duration.node);
      const Term start = timetable->empty() ? 0 : context_.term(timetable->back().end);
      timetable->push_back(
          {phase->name.text, context_.number(start + context_.term(duration), duration.dimension)});
      add_conditions(*phase);
    });
    if (default_ != nullptr && !uses_default_)
      context_.diagnostics.warn(default_->span,
                                "every phase has a `requires` of its own, so this one is not used",
                                "a phase's requirement replaces the default; repeat it there with &");
    plan_.repeats = statement_.repeats;
    resolve_requirements();
    std::unordered_set<model::ComponentId> seen;
    for (const model::StructureId structure : plan_.requirements) {
      std::ranges::copy_if(context_.structures.components(structure), std::back_inserter(plan_.components),
                           [&](model::ComponentId id) { return seen.insert(id).second; });
    }
    refuse_repair_in_modules(context_, plan_.components, statement_.name.span);
    std::vector<model::ComponentId> items = plan_.components;
    std::ranges::copy(crew_mates(context_, plan_.components), std::back_inserter(items));
    for (const model::ComponentId component : items) {
      for (std::size_t phase = 0; phase < phases_.size(); ++phase) {
        const NodeId law = law_in_phase(component, phase);
        if (phase > 0 && law != operands.back() && context_.stand_ins.contains(component))
          refuse_change(phase, "a law in " + component_name(context_, component));
        operands.push_back(law);
      }
    }
    for (std::size_t phase = 0; phase < phases_.size(); ++phase)
      check_all_read(context_, worlds_[phase], "the mission");
    mission.law = {
        context_.graph.make(model::Op::mission, operands, context_.structures.add_mission(std::move(plan_))),
        axis_};
    return mission;
  }

 private:
  void sort_members() {
    std::set<std::string_view> names;
    for (const Statement& member : statement_.members) {
      if (member.kind == Kind::phase) {
        if (!names.insert(member.name.text).second)
          fail(member.name.span, fmt::format("the phase {} is declared twice", member.name.text));
        phases_.push_back(&member);
      } else if (member.kind != Kind::requirement || default_ != nullptr) {
        fail(member.span, "a mission holds only phases and one `requires`", "move this statement outside");
      } else {
        default_ = member.value;
      }
    }
    if (phases_.empty())
      fail(statement_.name.span, "a mission needs a phase",
           "add a line such as: phase cruise : 12 h, requires = engine");
  }

  Number duration_of(const Statement& phase) {
    const Operand given = evaluate_operand(context_, *phase.value, scope_);
    const std::string subject = fmt::format("the duration of {}", phase.name.text);
    if (!axis_) axis_ = expect_number(context_, subject, given).dimension;
    return require_domain(context_, expect_quantity(context_, subject, given, *axis_),
                          model::Domain::positive, subject, given.span);
  }

  // A phase without overrides needs no world of its own.
  Value in_phase(std::size_t phase, const std::function<Value()>& work) {
    return worlds_[phase].overrides.empty()
               ? work()
               : evaluate_in(context_, worlds_[phase], phases_[phase]->span, work);
  }

  void add_conditions(const Statement& phase) {
    World& world = worlds_.emplace_back(new_world(context_));
    const syntax::Expr* requirement = nullptr;
    for (const syntax::Replacement& attribute : phase.conditions) {
      if (attribute.target->span.text() != "requires") {
        add_replacement(context_, world, attribute, scope_);
      } else if (std::exchange(requirement, attribute.value) != nullptr) {
        fail(attribute.target->span, "a phase has one `requires`", "join the requirements with &");
      }
    }
    uses_default_ |= requirement == nullptr;
    if (requirement == nullptr) requirement = default_;
    model::StructureId structure = context_.structures.constant(true);
    if (requirement != nullptr) {
      const Value block = in_phase(worlds_.size() - 1, [&] {
        return expect_block(context_, "`requires`", evaluate_operand(context_, *requirement, scope_));
      });
      structure = block.as<Block>()->structure;
    }
    plan_.requirements.push_back(structure);
    written_.push_back(requirement != nullptr ? requirement->span : phase.span);
  }

  [[noreturn]] void refuse_change(std::size_t phase, const std::string& what) const {
    fail(phases_[phase]->name.span, fmt::format("a phase cannot change {}", what),
         "dynamic gates and dependencies need the same laws and chances in all phases");
  }

  void resolve_requirements() {
    const std::vector<Dependency> dependencies = dependencies_around(context_, plan_.requirements);
    for (std::size_t phase = 0; phase < phases_.size(); ++phase) {
      in_phase(phase, [&]() -> Value {
        if (dependencies_around(context_, plan_.requirements) != dependencies)
          refuse_change(phase, "a dependency");
        return {};
      });
    }
    plan_.requirements = as_events(context_, plan_.requirements, statement_.name.span);
    for (std::size_t phase = 0; phase < phases_.size(); ++phase) {
      const model::StructureId structure = plan_.requirements[phase];
      if (!context_.structures[structure].has_negation || context_.oracle.is_coherent(structure)) continue;
      fail(written_[phase],
           fmt::format("a mission needs coherent requirements, but in {} a failure can make it work again",
                       excerpt(written_[phase])),
           "state what must work with &, | and atleast; ! and xor can ask for a failure");
    }
  }

  NodeId law_in_phase(model::ComponentId component, std::size_t phase) {
    const Law law = *in_phase(phase, [&] { return law_of(context_, component); }).as<Law>();
    for (const World* world = context_.world; world != nullptr && !worlds_[phase].params.empty();
         world = world->outer) {
      const auto replaced = world->replaced_laws.find(component);
      if (replaced == world->replaced_laws.end() || !replaced->second->is_frozen) continue;
      context_.diagnostics.warn(
          replaced->second->target,
          "this law is made before the mission starts, so it does not follow the params that the phases set",
          "to try another part under the same conditions, make its figures params and override those");
    }
    if (law.axis && law.axis != axis_) {
      fail(phases_[phase]->value->span,
           fmt::format("this duration is {}, but the life of {} is {}", context_.dimensions.describe(*axis_),
                       component_name(context_, component), context_.dimensions.describe(*law.axis)),
           "is a unit missing? To convert between axes, use accelerated(law, 10 cycle/h)");
    }
    return law.node;
  }

  DeclareContext& context_;
  const Statement& statement_;
  Scope scope_;
  std::vector<const Statement*> phases_;
  std::deque<World> worlds_;
  std::vector<Span> written_;  // the requirements
  const syntax::Expr* default_ = nullptr;
  bool uses_default_ = false;
  std::optional<DimensionId> axis_;
  model::MissionPlan plan_;
};

}  // namespace

Mission declare_mission(DeclareContext& context, Declared declared) {
  return MissionBuilder(context, declared).build();
}

}  // namespace rel::sema
