// The laws whose arguments are more than a list of roles: modes, standby and load_sharing.
#include <fmt/core.h>

#include "compiler/model/process.h"
#include "compiler/sema/builtins/measures/points.h"
#include "compiler/sema/eval/calls.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

using model::Domain;
using model::Grouped;

// Checks that the laws share an axis, and that each is one time to failure.
Law in_competition(const Invocation& call, const std::vector<Operand>& laws, std::string_view family) {
  std::vector<Argument> arguments;
  for (const Operand& law : laws) {
    if (is_repaired(call.context, expect<Law>(call.context, call.name(), "a law", law)))
      fail(law.span, fmt::format("{} needs laws without a repair of their own", call.name()));
    arguments.push_back({law});
  }
  try {
    return *call_builtin(call.context, family, arguments, call.span).as<Law>();
  } catch (TypeFailure& failure) {
    std::string& message = failure.diagnostic.message;
    if (const std::size_t at = message.find(family); at != std::string::npos)
      message.replace(at, family.size(), call.name());
    throw;
  }
}

// Fixed chances are those of the modes themselves, so each is rescaled to what the earlier ones leave.
Value modes(const Invocation& call) {
  Context& context = call.context;
  std::vector<Operand> laws;
  Term left = 1;
  for (std::size_t i = 0; i < call.names.size(); ++i) {
    Law law = expect<Law>(context, "modes", "a law", call[i]);
    if (!law.axis) {
      const Term failed = context.term(measure(context, model::Measure::unreliability, law, {0}));
      const auto accept = [&](Term good, Term bad) { return if_less_equal(failed, left + 1e-15, good, bad); };
      const Term sum = context.term(guard(context, context.number(1 - left + failed), accept, call.span,
                                          "the fixed chances of the modes sum to {}, which is more than 1"));
      const Term share = provided(sum, if_less(failed, left, failed / left, 1));
      law.node = make_law(context.graph, model::Family::fixed,
                          {(1 - share).in(context.graph), share.in(context.graph)});
      left = left - failed;
    }
    laws.push_back({law, call[i].span});
  }
  Law law = in_competition(call, laws, "_modes");
  law.modes = std::make_shared<const std::vector<std::string>>(call.names);
  return law;
}

class GroupBuilder {
 public:
  // The first three arguments are the law, the units and those needed.
  explicit GroupBuilder(const Invocation& call)
      : call_(call),
        context_(call.context),
        operands_(index_of(Grouped::first_unit), context_.graph.constant(0)) {
    const std::vector<Operand> laws =
        call[0].value.is_list() ? elements_of(context_, call.name(), call[0]) : std::vector{call[0]};
    if (laws.empty())
      fail(call[0].span, fmt::format("{} needs at least one law, but this list is empty", call.name()));
    kind_ = in_competition(call, laws, "competing");
    if (!kind_.axis)
      fail(call[0].span, fmt::format("{} needs a law that changes with time", call.name()),
           "for fixed chances, use components and atleast");
    const std::size_t units = count(1, call[0].value.is_list() ? laws.size() : 2);
    if (units > most_units) refuse_size(call[call.has(1) ? 1 : 0].span);
    if (call[0].value.is_list() && units != laws.size())
      fail(call[1].span,
           fmt::format("there are {} laws in the list, so there are {} units", laws.size(), laws.size()));
    const std::size_t needed = count(2, 1);
    if (needed > units)
      fail(call[2].span, fmt::format("{} cannot need {} of {} units", call.name(), needed, units));
    set(Grouped::needed, static_cast<double>(needed));
    set(Grouped::switching, 1);
    set(Grouped::crews, 1);
    for (std::size_t unit = 0; unit < units; ++unit)
      operands_.push_back(laws[unit % laws.size()].value.as<Law>()->node);
  }

  std::size_t count(std::size_t position, std::size_t fallback) {
    if (!call_.has(position)) return fallback;
    const std::int64_t given = force_whole(context_, call_[position], call_.subject(position));
    if (given < 1) fail(call_[position].span, fmt::format("{} must be at least 1", call_.subject(position)));
    return static_cast<std::size_t>(std::min<std::int64_t>(given, INT32_MAX));
  }

  Number number(std::size_t position, Domain domain, bool is_on_axis = false) {
    const std::string who = call_.subject(position);
    return require_domain(
        context_,
        expect_quantity(context_, who, call_[position], is_on_axis ? *kind_.axis : DimensionId::none), domain,
        who, call_[position].span);
  }

  void set(Grouped which, Term value) { operands_[index_of(which)] = value.in(context_.graph); }
  Law build(model::Family family) {
    model::Graph& graph = context_.graph;
    const NodeId group = make_law(graph, family, operands_);
    if (!adds_up_lives(group)) return {group, kind_.axis};
    // Such groups inside each other are one group, which needs fewer integrals or none.
    model::Nodes flat(operands_.begin(), operands_.begin() + index_of(Grouped::first_unit));
    for (const NodeId unit : units_of(graph, group))
      std::ranges::copy(adds_up_lives(unit) ? units_of(graph, unit) : model::Nodes{unit},
                        std::back_inserter(flat));
    if (flat.size() - index_of(Grouped::first_unit) > most_units) refuse_size(call_.span);
    return {make_law(graph, family, flat), kind_.axis};
  }

 private:
  static constexpr std::size_t most_units = 100'000;

  [[noreturn]] static void refuse_size(Span where) {
    syntax::fail_at_limit(where, fmt::format("a group is limited to {} units", most_units));
  }

  // Cold units that serve one after the other, with a perfect switch and no repair.
  [[nodiscard]] bool adds_up_lives(NodeId law) const {
    const model::Graph& graph = context_.graph;
    const auto is = [&](Grouped which, double value) {
      return graph.is_constant(operand(graph, law, which), value);
    };
    return is_family(graph, law, model::Family::standby) && is(Grouped::needed, 1) &&
           is(Grouped::stress, 0) && is(Grouped::switch_fails, 0) && is(Grouped::repair_rate, 0);
  }

  const Invocation& call_;
  Context& context_;
  model::Nodes operands_;
  Law kind_;
};

Value standby(const Invocation& call) {
  Context& context = call.context;
  GroupBuilder group(call);
  if (call.has(3)) group.set(Grouped::stress, context.term(group.number(3, Domain::not_negative)));
  if (call.has(4)) {
    const Number switching = group.number(4, Domain::probability);
    group.set(Grouped::switching, context.term(switching));
    group.set(Grouped::switch_fails, complement_of(context, switching));
  }
  if (call.has(5)) group.set(Grouped::repair_rate, 1 / context.term(group.number(5, Domain::positive, true)));
  if (call.has(6) && !call.has(5)) fail(call[6].span, "crews have nothing to do without an mttr");
  group.set(Grouped::crews, static_cast<double>(group.count(6, 1)));
  return group.build(model::Family::standby);
}

Value load_sharing(const Invocation& call) {
  expect<Law>(call.context, call.name(), "a law", call[0]);
  GroupBuilder group(call);
  group.set(Grouped::stress, call.context.term(group.number(3, Domain::finite)));
  return group.build(model::Family::load_sharing);
}

}  // namespace

void add_composed_laws(std::vector<Builtin>& table) {
  const auto optional = [](std::string_view name) {
    return Parameter{name, Parameter::optional | Parameter::each};
  };
  table.push_back(
      {"modes",
       {{"mode", Parameter::any_names}},
       "Fails in the first of several named modes to strike; `d.open` is then an item of its own.",
       modes});
  table.push_back({"standby",
                   {{"law"},
                    optional("units"),
                    optional("needs"),
                    optional("dormant"),
                    optional("switch"),
                    optional("mttr"),
                    optional("crews")},
                   "Units that wait, ageing `dormant` times as fast, until they are switched in.",
                   standby});
  table.push_back(
      {"load_sharing",
       {{"law", Parameter::each}, optional("units"), optional("needs"), {"exponent", Parameter::each}},
       "Units whose survivors age (units / alive)^exponent times as fast.",
       load_sharing});
}

}  // namespace rel::sema
