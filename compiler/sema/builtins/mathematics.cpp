// The usual functions of numbers.
#include <fmt/core.h>

#include "compiler/model/special.h"
#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/eval/caveats.h"
#include "compiler/sema/values/arithmetic.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {
namespace {

using model::Op;
using model::Special;

const std::vector<Parameter> one_number{{"x", Parameter::each}};

Number plain_argument(const Invocation& call) {
  return expect_quantity(call.context, call.name(), call[0], DimensionId::none);
}

Builtin of_plain_number(std::string_view name, std::string_view help, std::function<Term(Term)> formula) {
  return {name, one_number, help, [formula = std::move(formula)](const Invocation& call) {
            return defined(call.context,
                           call.context.number(formula(call.context.term(plain_argument(call)))), call.span);
          }};
}

Builtin special(std::string_view name, Special function, std::string_view help) {
  return of_plain_number(name, help, [function](Term x) { return model::call(function, {x}); });
}

Value exp(const Invocation& call) {
  if (const auto* rate = call[0].value.as<Number>();
      rate != nullptr && call.context.dimensions.is_base(rate->dimension, -1)) {
    const bool is_negated = call[0].span.text().starts_with('-');
    fail_needs(call.context, "exp", "a plain number", call[0],
               is_negated
                   ? fmt::format("multiply the rate by a time: exp({} * t)", as_operand(call[0].span))
                   : fmt::format("exp is e to a power; the law of a constant failure rate is exponential({})",
                                 excerpt(call[0].span)));
  }
  const Term x = call.context.term(plain_argument(call));
  Number power = call.context.number(exponential(x));
  power.complement = (-Term::make(Op::expm1, {x})).in(call.context.graph);
  return power;
}

Value log(const Invocation& call) {
  Context& context = call.context;
  const Number x = plain_argument(call);
  Term value = logarithm(context.term(x));
  if (x.complement) {
    const Term rest = context.term(*x.complement);
    value = if_less(magnitude(rest), 0.25, Term::make(Op::log1p, {-rest}), value);
  }
  return defined(context, context.number(value), call.span);
}

Value sqrt(const Invocation& call) {
  Context& context = call.context;
  const Number x =
      expect_quantity(context, "sqrt", call[0], expect_number(context, "sqrt", call[0]).dimension);
  return defined(context,
                 context.number(square_root(context.term(x)),
                                context.dimensions.combine(DimensionId::none, x.dimension, 0.5)),
                 call.span);
}

Value abs(const Invocation& call) {
  const Number x =
      expect_quantity(call.context, "abs", call[0], expect_number(call.context, "abs", call[0]).dimension);
  return Number{magnitude(call.context.term(x)).in(call.context.graph), x.dimension, x.reading};
}

// Lets the library's functions check their arguments.
Value checked(const Invocation& call) {
  Context& context = call.context;
  const Term holds = context.term(expect_truth(context, call.name(), call[1]));
  const std::string message = expect<Text>(context, call.name(), "a text", call[2]).value + ", but it is {}";
  return guard(
      context, expect_number(context, call.name(), call[0]),
      [&](Term good, Term bad) { return if_equal(holds, 1, good, bad); }, call.span, message);
}

// The same, but it only warns, at the statement that has called the library.
Value noted(const Invocation& call) {
  Context& context = call.context;
  const Term holds = context.term(expect_truth(context, call.name(), call[1]));
  add_caveat(context, {(1 - holds).in(context.graph),
                       [&diagnostics = context.diagnostics, where = context.library_call,
                        message = expect<Text>(context, call.name(), "a text", call[2]).value](double fails) {
                         if (fails != 0) diagnostics.warn(where, message);
                       }});
  return call[0].value;
}

// Halves go away from zero.
Term round(Term x) {
  const Term size = magnitude(x);
  const Term whole = round_down(size);
  const Term rounded = if_less_equal(0.5, size - whole, whole + 1, whole);
  return if_less(x, 0, 0 - rounded, rounded);
}

}  // namespace

void add_mathematics(std::vector<Builtin>& table) {
  table.insert(
      table.end(),
      {
          {"_checked", {{"x", Parameter::each}, {"condition", Parameter::each}, {"message"}}, "", checked},
          {"_noted", {{"x", Parameter::each}, {"condition", Parameter::each}, {"message"}}, "", noted},
          {"exp", one_number, "e to the power x.", exp},
          {"ln", one_number, "The natural logarithm.", log},
          {"log", one_number, "The natural logarithm.", log},
          {"sqrt", one_number, "The square root, also of a quantity with a unit.", sqrt},
          {"abs", one_number, "The absolute value.", abs},
          of_plain_number("expm1", "exp(x) - 1, precise for small x.",
                          [](Term x) { return Term::make(Op::expm1, {x}); }),
          of_plain_number("log1p", "ln(1 + x), precise for small x.",
                          [](Term x) { return Term::make(Op::log1p, {x}); }),
          of_plain_number("floor", "The nearest whole number that is not larger.",
                          [](Term x) { return round_down(x); }),
          of_plain_number("ceil", "The nearest whole number that is not smaller.",
                          [](Term x) { return 0 - round_down(-x); }),
          of_plain_number("round", "The nearest whole number; halves go away from zero.", round),
          special("log10", Special::log10, "The logarithm to base 10."),
          special("log2", Special::log2, "The logarithm to base 2."),
          special("sin", Special::sin, "The sine of an angle in radians, or in deg."),
          special("cos", Special::cos, "The cosine."),
          special("tan", Special::tan, "The tangent."),
          special("asin", Special::asin, "The inverse sine, in radians."),
          special("acos", Special::acos, "The inverse cosine, in radians."),
          special("atan", Special::atan, "The inverse tangent, in radians."),
          special("sinh", Special::sinh, "The hyperbolic sine."),
          special("cosh", Special::cosh, "The hyperbolic cosine."),
          special("tanh", Special::tanh, "The hyperbolic tangent."),
          special("erf", Special::erf, "The error function."),
          of_plain_number("erfc", "1 - erf(x), precise for large x.", model::complementary_error),
          special("gamma_function", Special::gamma, "Euler's gamma function; `gamma` is the law."),
      });
}

}  // namespace rel::sema
