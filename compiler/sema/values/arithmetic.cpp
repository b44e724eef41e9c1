#include "compiler/sema/values/arithmetic.h"

#include <fmt/core.h>

#include <cmath>

#include "compiler/model/special.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/event_trees.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/units.h"

namespace rel::sema {
namespace {

using syntax::Operator;

[[noreturn]] void fail_type(Span where, std::string message, std::string hint) {
  throw TypeFailure({syntax::Severity::error, where, std::move(message), std::move(hint)});
}

void refuse_scaling(const Number& number, Span where) {
  if (number.reading != Reading::celsius) return;
  fail_type(
      where, fmt::format("{} is a Celsius temperature, which cannot be scaled", excerpt(where)),
      fmt::format("for the absolute temperature write ({} as K); write a difference in K", excerpt(where)));
}

Number add(ValueContext& context, bool subtracts, const Operand& left, const Operand& right) {
  const std::string_view who = subtracts ? "-" : "+";
  const Number a = expect_number(context, who, left);
  const Number b = expect_number(context, who, right);
  const Span whole = left.span.through(right.span);
  const Term x = context.term(a);
  const Term y = context.term(b);
  Number sum = context.number(subtracts ? x - y : x + y, common_kind(context, who, left, right).dimension);
  const bool first_is_point = a.reading == Reading::celsius;
  const bool second_is_point = b.reading == Reading::celsius;
  if (first_is_point && second_is_point && !subtracts) {
    fail_type(whole, "two Celsius temperatures cannot be added",
              "a Celsius value is an absolute temperature; write a rise in kelvin: 20 degC + 10 K");
  }
  if (second_is_point && subtracts) {
    if (a.reading == Reading::difference) refuse_scaling(b, right.span);
    sum.reading = Reading::difference;
  } else if (first_is_point || second_is_point) {
    sum.reading = Reading::celsius;
  } else if (a.reading == Reading::difference && b.reading == Reading::difference) {
    sum.reading = Reading::difference;
  }
  // 1 - R, exp(x) - 1 and log(1 + x) keep their digits through the complement.
  if (sum.dimension == DimensionId::none) {
    const bool from_one = x.is(1) && !a.complement;
    const bool by_one = y.is(1) && !b.complement;
    if (from_one && subtracts) sum.node = complement_of(context, b).in(context.graph);
    if (by_one && subtracts) sum.node = (0 - complement_of(context, a)).in(context.graph);
    if (from_one) sum.complement = (subtracts ? y : -y).in(context.graph);
    if (by_one && !subtracts) sum.complement = (-x).in(context.graph);
  }
  return context.graph.constant_value(sum.node) ? defined(context, sum, whole) : sum;
}

// Boltzmann's constant times a temperature, and division by one, can only mean the absolute temperature.
bool is_energy_per_kelvin(ValueContext& context, DimensionId dimension) {
  return context.dimensions.combine(dimension, DimensionId::temperature) ==
         find_unit(context, context.library, {"J", {}}).dimension;
}

Number multiply(ValueContext& context, bool divides, const Operand& left, const Operand& right) {
  const Number a = expect_number(context, divides ? "/" : "*", left);
  const Number b = expect_number(context, divides ? "/" : "*", right);
  if (a.reading == Reading::celsius &&
      !(divides ? b.dimension == DimensionId::temperature : is_energy_per_kelvin(context, b.dimension))) {
    refuse_scaling(a, left.span);
  }
  if (b.reading == Reading::celsius && !divides && !is_energy_per_kelvin(context, a.dimension))
    refuse_scaling(b, right.span);
  const Term x = context.term(a);
  const Term y = context.term(b);
  Number product = context.number(divides ? x / y : x * y,
                                  context.dimensions.combine(a.dimension, b.dimension, divides ? -1 : 1));
  if (product.dimension == DimensionId::temperature &&
      (a.reading == Reading::difference || b.reading == Reading::difference)) {
    product.reading = Reading::difference;
  }
  const bool may_be_undefined =
      context.graph.constant_value(product.node) || (divides && !std::isnormal(y.constant().value_or(0)));
  return may_be_undefined ? defined(context, product, left.span.through(right.span)) : product;
}

Number power(ValueContext& context, const Operand& left, const Operand& right) {
  const Number base = expect_number(context, "^", left);
  const Number exponent = expect_quantity(context, "an exponent", right, DimensionId::none);
  refuse_scaling(base, left.span);
  DimensionId dimension = DimensionId::none;
  if (base.dimension != DimensionId::none) {
    if (context.is_guessing_axis && !context.term(exponent).constant())
      fail_needs(context, "a varying exponent", "a plain number as its base", left);
    const double times = force_shape(context, exponent, right.span, "the exponent of a quantity with a unit");
    if (!(std::abs(times) <= 1000))
      fail(right.span, "the exponent of a quantity with a unit must be between -1000 and 1000");
    dimension = context.dimensions.combine(dimension, base.dimension, times);
  }
  const Term x = context.term(base);
  const Term y = context.term(exponent);
  if (y.is(2)) return context.number(x * x, dimension);
  // pow(1, NaN) and pow(NaN, 0) are 1, which would hide an error.
  const Term value = provided(x, provided(y, call(model::Special::pow, {x, y})));
  return defined(context, context.number(value, dimension), left.span.through(right.span));
}

Term compare_terms(Operator op, Term a, Term b) {
  switch (op) {
    case Operator::equal: return if_equal(a, b, 1, 0);
    case Operator::unequal: return if_equal(a, b, 0, 1);
    case Operator::less: return if_less(a, b, 1, 0);
    case Operator::less_equal: return if_less_equal(a, b, 1, 0);
    case Operator::greater: return if_less(b, a, 1, 0);
    default: return if_less_equal(b, a, 1, 0);
  }
}

Number compare(ValueContext& context, Operator op, const Operand& left, const Operand& right) {
  const bool is_equality = op == Operator::equal || op == Operator::unequal;
  if (const auto* text = left.value.as<Text>(); text != nullptr && is_equality) {
    const bool same = text->value == expect<Text>(context, symbol(op), "a text", right).value;
    return context.truth(same == (op == Operator::equal) ? 1 : 0);
  }
  const Number a = is_equality ? expect<Number>(context, symbol(op), "a number", left)
                               : expect_number(context, symbol(op), left);
  const Number b = expect<Number>(context, symbol(op), "a number", right);
  common_kind(context, symbol(op), left, right);
  const Term x = context.term(a);
  const Term y = context.term(b);
  const Term holds = compare_terms(op, precise_difference(context, a, b), 0);
  return context.truth(provided(x, provided(y, holds)));
}

}  // namespace

std::optional<double> decimal_complement(long double value) {
  if (!(value > 0.5L && value < 1)) return {};
  long double scale = 1;
  for (int digits = 1; digits <= 18; ++digits) {
    scale *= 10;
    const long double whole = std::round(value * scale);
    if (std::abs(whole / scale - value) <= 0x1p-62L) return static_cast<double>((scale - whole) / scale);
  }
  return static_cast<double>(1 - value);
}

Number quantity(ValueContext& context, long double value, const Unit& unit, Span where) {
  Number number = context.number(unit.to_internal(value) + 0.0, unit.dimension);
  const double internal = unit.to_internal(value);
  if (std::isinf(internal) || (internal == 0 && value != 0 && unit.zero == 0))
    fail(where, fmt::format("{} is outside the range of numbers", excerpt(where)));
  if (unit.zero != 0) {
    if (internal < 0) fail(where, fmt::format("{} is below absolute zero", excerpt(where)));
    number.reading = Reading::celsius;
  }
  if (unit.dimension != DimensionId::none) return number;
  if (const std::optional<double> rest = decimal_complement(value * unit.factor))
    number.complement = context.graph.constant(*rest);
  if (value == 0 && unit.factor == 1) number.reading = Reading::zero;
  return number;
}

Term precise_difference(ValueContext& context, const Number& a, const Number& b) {
  const Term x = context.term(a);
  const Term y = context.term(b);
  const Term plain = if_equal(magnitude(x), model::infinity, if_equal(x, y, 0, x - y), x - y);
  if ((!a.complement && !x.is(1)) || (!b.complement && !y.is(1))) return plain;
  return if_less(magnitude(1 - x), 1e-3, complement_of(context, b) - complement_of(context, a), plain);
}

Number defined(ValueContext& context, Number number, Span where) {
  const Term x = context.term(number);
  if (x.constant() && !std::isnan(x.constant().value_or(0))) return number;
  return guard(
      context, number, [&](Term good, Term bad) { return if_equal(x, x, good, bad); }, where,
      fmt::format("{} is undefined", excerpt(where)),
      "it comes to 0 / 0, inf - inf, a root or logarithm of a negative number, or the like");
}

Number common_kind(ValueContext& context, std::string_view who, const Operand& a, const Operand& b) {
  const Number first = expect<Number>(context, who, "a number", a);
  const Number second = expect<Number>(context, who, "a number", b);
  Number kind = first.reading == Reading::zero ? second : first;
  const bool are_truths = first.reading == Reading::truth && second.reading == Reading::truth;
  if (!are_truths && !(fits(first, kind.dimension) && fits(second, kind.dimension))) {
    std::string hint;
    if (first.dimension == DimensionId::none || second.dimension == DimensionId::none)
      hint = "is a unit missing?";
    if (first.dimension == second.dimension)
      hint = "";
    else if (first.dimension == context.dimensions.inverse(second.dimension))
      hint = "did you mean to invert one of them?";
    fail_type(
        a.span.source == b.span.source && a.span.begin <= b.span.begin ? a.span.through(b.span) : b.span,
        fmt::format("{} needs quantities of one kind, but {} is {} and {} is {}", who, excerpt(a.span),
                    describe(context, a.value), excerpt(b.span), describe(context, b.value)),
        hint);
  }
  if (first.reading != second.reading) {
    kind.reading = first.reading == Reading::celsius || second.reading == Reading::celsius ? Reading::celsius
                                                                                           : Reading::plain;
  }
  return {kind.node, kind.dimension, kind.reading, first.shown == second.shown ? kind.shown : nullptr};
}

Value apply_operator(ValueContext& context, Operator op, const Operand& a, const Operand& b) {
  if (is_comparison(op) && context.on_comparison) context.on_comparison(op, a, b);
  return broadcast(context, {a, b}, [&](const std::vector<Operand>& x) -> Value {
    if (op == Operator::add && is_sequence(x[0].value)) return sum_of_sequences(context, "+", x);
    switch (op) {
      case Operator::add:
      case Operator::subtract: return add(context, op == Operator::subtract, x[0], x[1]);
      case Operator::multiply:
      case Operator::divide: return multiply(context, op == Operator::divide, x[0], x[1]);
      case Operator::power: return power(context, x[0], x[1]);
      default: return compare(context, op, x[0], x[1]);
    }
  });
}

Value negate(ValueContext& context, const Operand& operand) {
  return broadcast(context, {operand}, [&](const std::vector<Operand>& x) {
    const Number number = expect_number(context, "-", x[0]);
    refuse_scaling(number, x[0].span);
    return Number{(0 - context.term(number)).in(context.graph), number.dimension, number.reading};
  });
}

}  // namespace rel::sema
