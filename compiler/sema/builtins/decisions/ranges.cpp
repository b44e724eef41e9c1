// integral, minimize and maximize.
#include <fmt/core.h>

#include <cmath>

#include "compiler/model/guards.h"
#include "compiler/model/ranges/range.h"
#include "compiler/sema/builtins/sensitivity/varied.h"
#include "compiler/sema/eval/caveats.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/what_if.h"
#include "compiler/sema/values/arithmetic.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {
namespace {

Operand value_at(const Invocation& call, const Operand& function, const Number& point) {
  return {call_function(call.context, function, {{{point, function.span}}}, function.span), function.span};
}

// A variable of the kind that both ends have.
Number variable_between(const Invocation& call, const Operand& low, const Operand& high) {
  const Number kind = common_kind(call.context, call.name(), low, high);
  return {call.context.graph.new_variable(), kind.dimension,
          kind.reading == Reading::zero ? Reading::plain : kind.reading};
}

Value integral(const Invocation& call) {
  Context& context = call.context;
  if (!call[0].value.is<Closure, BuiltinFunction>())
    fail_needs(context, "integral", "a function of one argument", call[0],
               "write it with an arrow, as in t => R(s, t)");
  std::array limits{expect_number(context, "integral", call[1]), expect_number(context, "integral", call[2])};
  // Like a bare 0, a bare infinity takes the other limit's unit.
  const auto is_bare = [&](const Number& limit) {
    return limit.reading == Reading::zero ||
           (limit.dimension == DimensionId::none &&
            std::isinf(context.graph.constant_value(limit.node).value_or(0)));
  };
  const std::array bare{is_bare(limits[0]), is_bare(limits[1])};
  const auto side = [&](std::size_t which) {
    return bare.at(which) && !bare.at(1 - which) ? Operand{limits.at(1 - which), call[2 - which].span}
                                                 : call[1 + which];
  };
  Number variable = variable_between(call, side(0), side(1));
  const Operand height = [&] {
    try {
      return value_at(call, call[0], variable);
    } catch (const TypeFailure&) {
      if (!bare[0] || !bare[1]) throw;
      variable.dimension = DimensionId::time;
      return value_at(call, call[0], variable);
    }
  }();
  const Number body =
      expect_quantity(context, "integral", height, expect_number(context, "integral", height).dimension);
  const NodeId routine = over_range(context.graph, model::Method::definite, variable.node, context.term(body),
                                    context.term(limits[0]), context.term(limits[1]));
  Number total{context.graph.result(routine, 0),
               context.dimensions.combine(body.dimension, variable.dimension)};
  total.error = context.graph.result(routine, 1);
  return total;
}

// What is to be made smallest or largest, as a formula in a variable.
struct Objective {
  Number variable;
  Operand value;
  Operand low;
  Operand high;
};

Objective objective_in_param(const Invocation& call) {
  Context& context = call.context;
  const Declared param = expect_param(call, 1);
  const Number nominal = param_number(call, 1, param);
  const Number variable{context.graph.new_variable(), nominal.dimension,
                        nominal.reading == Reading::zero ? Reading::plain : nominal.reading};
  World world = new_world(context);
  override_param(context, world, param, call[1].span, {variable, call[1].span});
  const Written& written = *call.written[0];
  const Value value =
      evaluate_in(context, world, call.span, [&] { return evaluate(context, *written.expr, written.scope); });
  if (value.is_function())
    fail(call[1].span, fmt::format("{} varies the argument of a function, so it takes no param", call.name()),
         "leave the param out");
  check_all_read(context, world, excerpt(call[0].span));
  return {variable, {value, call[0].span}, call[2], call[3]};
}

// Without a param, ends that are given by position come one place early.
Objective objective_of_function(const Invocation& call) {
  Context& context = call.context;
  const auto lazy = [&](std::size_t position) {
    return evaluate_operand(context, *call.written[position]->expr, call.written[position]->scope);
  };
  const Operand function = lazy(0);
  std::vector<Operand> ends;
  for (std::size_t position = 1; position <= 3; ++position) {
    if (call.has(position)) ends.push_back(position == 1 ? lazy(1) : call[position]);
  }
  if (!function.value.is<Closure, BuiltinFunction>() || ends.size() != 2) {
    fail(call.span,
         fmt::format("{} needs a number, a param and a range, or else a function and a range", call.name()),
         fmt::format("write {0}(x, param, low, high) or {0}(age => cost(age), low, high)", call.name()));
  }
  for (const Operand& end : ends) expect_number(context, call.name(), end);
  const Number variable = variable_between(call, ends[0], ends[1]);
  return {variable, value_at(call, function, variable), ends[0], ends[1]};
}

// A chance is ranked by its odds, which keep their digits close to 1 too.
Term ranking_of(Context& context, const Number& x) {
  const bool is_chance =
      x.complement && context.graph[model::unguarded(context.graph, x.node)].op == model::Op::measure;
  return is_chance ? context.term(x) / context.term(*x.complement) : context.term(x);
}

void warn_of_kind(const Invocation& call, NodeId kind) {
  add_caveat(call.context, {kind, [&diagnostics = call.context.diagnostics, where = call.span](double code) {
                              using enum model::OptimumKind;
                              const auto found = static_cast<model::OptimumKind>(static_cast<int>(code));
                              if (found == at_low || found == at_high) {
                                diagnostics.warn(where,
                                                 fmt::format("the best value lies at the {} end of the range",
                                                             found == at_low ? "low" : "high"),
                                                 "a better one may lie beyond it");
                              } else if (found == plateau) {
                                diagnostics.warn(
                                    where,
                                    "the number is flat around its best value, so other values are as good",
                                    "look at a sweep across the range");
                              }
                            }});
}

Value optimum(const Invocation& call, bool is_largest, bool warns) {
  Context& context = call.context;
  const Objective objective =
      call.has(1) && call.has(2) && call.has(3) ? objective_in_param(call) : objective_of_function(call);
  const Number& variable = objective.variable;
  const Term ranking = ranking_of(context, expect_number(context, call.name(), objective.value));
  const auto end = [&](const Operand& given, std::string_view side) {
    const std::string subject = fmt::format("the {} end of the range", side);
    return require_domain(context, expect_quantity(context, subject, given, variable.dimension, true),
                          model::Domain::finite, subject, given.span);
  };
  const Term low = context.term(end(objective.low, "low"));
  Number high = end(objective.high, "high");
  const auto accept = [&, top = context.term(high)](Term good, Term bad) {
    return if_less(low, top, good, bad);
  };
  high = guard(context, high, accept, objective.high.span,
               "the high end of the range must be above the low one, but it is {}");
  const NodeId routine = over_range(context.graph, model::Method::optimum, variable.node,
                                    is_largest ? -ranking : ranking, low, context.term(high));
  const NodeId place = context.graph.result(routine, 0);
  bind_caveats(context, [&](NodeId code) { return substitute(context.graph, code, variable.node, place); });
  if (warns) warn_of_kind(call, context.graph.result(routine, 1));
  return Number{place, variable.dimension, variable.reading};
}

}  // namespace

void add_ranges(std::vector<Builtin>& table) {
  using Call = const Invocation&;
  const std::vector<Parameter> search{{"x", Parameter::lazy},
                                      {"param", Parameter::lazy | Parameter::optional},
                                      {"low", Parameter::optional},
                                      {"high", Parameter::optional}};
  table.insert(table.end(),
               {
                   {"integral",
                    {{"f"}, {"from", Parameter::each}, {"to", Parameter::each}},
                    "The integral of a function of one argument. Either limit may be infinite.",
                    integral},
                   {"minimize", search,
                    "The param's value between low and high at which x is smallest. If x is a function, "
                    "leave the param out.",
                    [](Call call) { return optimum(call, false, true); }},
                   {"maximize", search,
                    "The param's value between low and high at which x is largest. If x is a function, leave "
                    "the param out.",
                    [](Call call) { return optimum(call, true, true); }},
                   // For a library that says in its own words what a best value at an end means.
                   {"_minimize", search, "", [](Call call) { return optimum(call, false, false); }},
               });
}

}  // namespace rel::sema
