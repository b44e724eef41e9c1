// Makes a function of each family in model/law.cpp, which checks its arguments by their roles.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/model/no_probability.h"
#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/builtins/measures/points.h"
#include "compiler/sema/eval/calls.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/units.h"

namespace rel::sema {
namespace {

using model::LawParameter;
using model::Role;

class LawBuilder {
 public:
  LawBuilder(const Invocation& call, std::size_t family)
      : call_(call), context_(call.context), family_(family) {}

  Law build() {
    const std::vector<LawParameter>& parameters = model::law_families()[family_].parameters;
    for (std::size_t position = 0; position < parameters.size(); ++position) {
      if (call_.has(position)) {
        add(position, parameters[position]);
      } else {
        operands_.push_back(context_.graph.constant(parameters[position].fallback.value_or(0)));
      }
    }
    return {make_law(context_.graph, family_, operands_), axis_, reading_,
            parameters[0].role == Role::law ? call_[0].value.as<Law>()->modes : nullptr};
  }

 private:
  void add(std::size_t position, const LawParameter& parameter) {
    switch (parameter.role) {
      case Role::law: add_law(call_[position]); break;
      case Role::laws: add_laws(position); break;
      case Role::weights: add_weights(position); break;
      case Role::function: add_hazard(call_[position]); break;
      case Role::chance: add_chance(call_[position]); break;
      case Role::number:
      case Role::point:
      case Role::length:
      case Role::rate:
      case Role::pace:
      case Role::probability: add_number(position, parameter);
    }
  }

  Number typed_number(std::size_t position, Role role) {
    const Operand& argument = call_[position];
    const std::string who = call_.subject(position);
    if (const auto* shape = argument.value.as<Number>();
        role == Role::number && position == 0 && shape != nullptr && shape->dimension != DimensionId::none) {
      fail_needs(context_, who, "a plain number", argument,
                 fmt::format("the shape comes first and has no unit, as in shape = 2, scale = {}",
                             excerpt(argument.span)));
    }
    if (role == Role::number || role == Role::probability)
      return expect_quantity(context_, who, argument, DimensionId::none);
    const Number found = expect_number(context_, who, argument);
    const bool is_zero = found.reading == Reading::zero;
    if (role == Role::rate) {
      if (context_.dimensions.is_base(found.dimension)) {
        fail_needs(context_, call_.name(), "a rate", argument,
                   fmt::format("for a mean life, write {}(mean = {})", call_.name(), excerpt(argument.span)));
      }
      if (!is_zero) axis_ = context_.dimensions.inverse(found.dimension);
      return found;
    }
    if (role == Role::pace) {
      if (axis_) axis_ = context_.dimensions.combine(*axis_, found.dimension, -1);
      return expect_quantity(context_, who, argument, found.dimension);
    }
    if (found.reading == Reading::celsius) reading_ = found.reading;
    if (!axis_ && !is_zero) axis_ = found.dimension;
    return expect_quantity(context_, who, argument, axis_.value_or(DimensionId::none), role == Role::point);
  }

  void add_number(std::size_t position, const LawParameter& parameter) {
    const Span span = call_[position].span;
    Number number = require_domain(context_, typed_number(position, parameter.role), parameter.domain,
                                   call_.subject(position), span);
    if (parameter.exceeds_previous) {
      const auto accept = [&, x = context_.term(number)](Term good, Term bad) {
        return if_less(context_.term(operands_.back()), x, good, bad);
      };
      number = guard(context_, number, accept, span,
                     fmt::format("{} must be above its {}, but it is {{}}", call_.subject(position),
                                 call_.function.parameters[position - 1].name));
    }
    operands_.push_back(number.node);
    if (parameter.role == Role::probability)
      operands_.push_back(complement_of(context_, number).in(context_.graph));
  }

  void add_law(const Operand& argument) {
    const Law law = expect<Law>(context_, call_.name(), "a law", argument);
    if (axis_ && law.axis && *axis_ != *law.axis) {
      throw TypeFailure(
          {syntax::Severity::error, argument.span,
           fmt::format("the laws of {} need one axis, but one life is {} and another is {}", call_.name(),
                       context_.dimensions.describe(*axis_), context_.dimensions.describe(*law.axis)),
           "is a unit missing?"});
    }
    if (law.axis) axis_ = law.axis;
    if (law.reading == Reading::celsius) reading_ = law.reading;
    operands_.push_back(law.node);
  }

  void add_laws(std::size_t position) {
    const bool is_last = position + 1 == call_.function.parameters.size();
    const std::vector<Operand> laws =
        is_last ? call_.spread(position) : elements_of(context_, call_.name(), call_[position]);
    if (laws.empty())
      fail(call_[position].span,
           fmt::format("{} needs at least one law, but this list is empty", call_.name()));
    for (const Operand& law : laws) add_law(law);
  }

  void add_weights(std::size_t position) {
    const Span span = call_[position].span;
    std::vector<Term> weights;
    for (const Operand& weight : elements_of(context_, call_.subject(position), call_[position])) {
      const Number number = expect_quantity(context_, "a weight", weight, DimensionId::none);
      weights.push_back(
          context_.term(require_domain(context_, number, model::Domain::not_negative, "a weight", span)));
    }
    if (weights.size() != operands_.size()) {
      fail(span, fmt::format("{} needs one weight for each law, but has {} weights for {} laws", call_.name(),
                             weights.size(), operands_.size()));
    }
    const Term sum = sum_of(weights);
    const auto accept = [&](Term good, Term bad) { return if_less(magnitude(sum - 1), 1e-9, good, bad); };
    const Number total =
        guard(context_, context_.number(sum), accept, span, "the weights must sum to 1, but they sum to {}",
              "to scale a list w, write w / sum(w)");
    for (const Term weight : weights) operands_.push_back((weight / context_.term(total)).in(context_.graph));
  }

  NodeId function_variable() {
    model::Nodes& variables = context_.function_variables;
    if (variables.size() == context_.function_depth) variables.push_back(context_.graph.new_variable());
    return variables[context_.function_depth];
  }

  // The axis is the first dimension for which the function gives a plain number; time is tried first.
  Number trace_hazard(const Operand& function, NodeId variable) {
    std::vector<DimensionId> candidates = context_.dimensions.bases();
    candidates.insert(candidates.begin() + 1, DimensionId::none);
    std::optional<syntax::Diagnostic> first_problem;
    for (std::size_t trial = 0; trial < 2 * candidates.size(); ++trial) {
      const DimensionId axis = candidates[trial % candidates.size()];
      const Setting<bool> guessing(context_.is_guessing_axis, trial < candidates.size());
      try {
        const Value hazard =
            call_function(context_, function, {{{Number{variable, axis}, function.span}}}, function.span);
        const auto* number = hazard.as<Number>();
        if (number != nullptr && fits(*number, DimensionId::none)) {
          axis_ = axis;
          return *number;
        }
        throw TypeFailure({syntax::Severity::error, function.span,
                           fmt::format("a cumulative hazard is a plain number, but this function gives {}",
                                       describe(context_, hazard)),
                           "it is the integral of the failure rate, such as t => (t / 1000 h)^2"});
      } catch (const TypeFailure& failure) {
        if (!first_problem) first_problem = failure.diagnostic;
      }
    }
    throw TypeFailure(first_problem.value_or(
        syntax::Diagnostic(syntax::Severity::error, function.span, "this function fits no axis")));
  }

  void add_hazard(const Operand& function) {
    if (!function.value.is_function())
      fail_needs(context_, call_.name(), "a function", function, "write it as t => (t / 1000 h)^2");
    model::Graph& graph = context_.graph;
    const NodeId variable = function_variable();
    const Setting<std::size_t> inside(context_.function_depth, context_.function_depth + 1);
    const Number hazard = trace_hazard(function, variable);
    const auto accept = [&](Term good, Term bad) {
      return if_less_equal(0, context_.term(hazard), good, bad);
    };
    const NodeId body = guard(context_, hazard, accept, function.span,
                              "a cumulative hazard cannot be negative, but this one reaches {}")
                            .node;
    operands_.push_back(graph.make(model::Op::function, {variable, body}));
    if (!graph.is_closed(operands_.back())) return;
    const std::optional<double> end = check_rising(
        substitute(graph, hazard.node, variable, sample(context_.term(graph.position())).in(graph)),
        function.span);
    if (end) {
      const Term ended = if_less(context_.term(variable), *end, context_.term(body), model::infinity);
      operands_.back() = graph.make(model::Op::function, {variable, ended.in(graph)});
    }
  }

  void add_chance(const Operand& function) {
    const NodeId variable = function_variable();
    const Setting<std::size_t> inside(context_.function_depth, context_.function_depth + 1);
    axis_ = DimensionId::time;
    const Value found =
        call_function(context_, function, {{{Number{variable, *axis_}, function.span}}}, function.span);
    const Number chance =
        expect_quantity(context_, "a probability", {found, function.span}, DimensionId::none);
    operands_.push_back(context_.graph.make(
        model::Op::function, {variable, require_domain(context_, chance, model::Domain::probability,
                                                       "an event's probability", function.span)
                                            .node}));
  }

  static Term sample(Term position) { return exponential(position * 0.05 - 30); }

  // Samples the function from 1e-13 to 1e17. It may fall where nothing survives any more, as a polynomial
  // does;
  // then this returns a point from which on the law has ended.
  std::optional<double> check_rising(NodeId hazard, Span where) {
    constexpr std::size_t samples = 1400;
    const std::vector<double> values = context_.oracle.columns({hazard}, samples, true)[0];
    for (std::size_t i = 1; i < samples; ++i) {
      if (!(values[i] < values[i - 1] - 1e-12 * (1 + std::abs(values[i - 1])))) continue;
      if (values[i - 1] >= 745) return sample(static_cast<double>(i - 1)).constant();
      const Display display = display_of(context_, {{}, axis_.value_or(DimensionId::none)});
      fail(where,
           fmt::format("a cumulative hazard must never decrease, but this one does near {}",
                       display.format(sample(static_cast<double>(i)).constant().value_or(0))),
           "it is the integral of the failure rate, not the rate or R itself");
    }
    return {};
  }

  const Invocation& call_;
  Context& context_;
  std::size_t family_;
  model::Nodes operands_;
  std::optional<DimensionId> axis_;
  Reading reading_ = Reading::plain;
};

Parameter parameter_of(const LawParameter& parameter, bool is_last) {
  constexpr std::array taken_whole{Role::laws, Role::weights, Role::function, Role::chance};
  unsigned flags = std::ranges::count(taken_whole, parameter.role) == 0 ? unsigned{Parameter::each} : 0U;
  if (parameter.role == Role::laws && is_last) flags |= Parameter::rest;
  if (parameter.fallback) flags |= Parameter::optional;
  if (parameter.needs_name) flags |= Parameter::needs_name;
  return {parameter.name, flags};
}

// For the event that is being declared.
Value no_probability(const Invocation& call) {
  Context& context = call.context;
  const Statement* event = context.in_progress.empty() ? nullptr : context.in_progress.back().statement;
  const Term error =
      refusal(context, context.number(0), call.span,
              fmt::format("{} has no probability", event != nullptr ? event->name.text : "this event"),
              call.span.source->is_translated()
                  ? R"(give it one: <float value="0.01"/>; if another file defines it, name that file too)"
                  : "give it a law, such as fixed(F = 0.01)");
  return Law{model::law_without_probability(context.graph, error.in(context.graph)), std::nullopt};
}

// Of a param that another format declares without one.
Value no_value(const Invocation& call) {
  Context& context = call.context;
  const std::string_view name =
      context.in_progress.empty() ? "x" : context.in_progress.back().statement->name.text;
  return context.number(refusal(context, context.number(0), call.span,
                                fmt::format("the param {} has no value", name),
                                fmt::format("give it one: --set {}=0.5", name)));
}

}  // namespace

void add_laws(std::vector<Builtin>& table) {
  for (std::size_t index = 0; index < model::law_families().size(); ++index) {
    const model::LawFamily& family = model::law_families()[index];
    if (family.parameters.empty()) continue;
    Builtin builtin{family.name, {}, family.help, [index](const Invocation& call) {
                      return LawBuilder(call, index).build();
                    }};
    for (const LawParameter& parameter : family.parameters)
      builtin.parameters.push_back(parameter_of(parameter, &parameter == &family.parameters.back()));
    table.push_back(std::move(builtin));
  }
  table.push_back({"_no_probability", {}, "", no_probability});
  table.push_back({"_no_value", {}, "", no_value});
  table.push_back({"life",
                   {{"block", Parameter::each}},
                   "The law of an independent copy of a block.",
                   [](const Invocation& call) {
                     if (call[0].value.is<Mission>()) fail_needs(call.context, "life", "a block", call[0]);
                     return expect_coherent(call.context, "life", call[0]);
                   }});
}

}  // namespace rel::sema
