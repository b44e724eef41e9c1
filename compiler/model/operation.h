// The operations that formulas and kernels are made of, and the meaning of the arithmetic ones.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>
#include <utility>

#include "compiler/model/elementary.h"
#include "compiler/support/index.h"

namespace rel::model {

enum class Op : std::uint8_t {
  // Arithmetic: `compute` gives the meaning.
  add,
  subtract,
  multiply,
  divide,
  negate,
  magnitude,
  square_root,
  round_down,
  multiply_add,
  times,  // a product in which zero wins over infinity and NaN
  exp,
  expm1,
  log,
  log1p,
  survival,        // exp(-h)
  failure,         // 1 - exp(-h)
  ratio_power,     // (a / b)^c
  log_high,        // log(a), rounded to a multiple of 2^-40
  log_low,         // the rest of it
  exp_of_product,  // exp(a (b + c))
  normal_tail,     // the standard normal law's R(a), for a >= 0
  half_erfc,       // erfc(a) / 2, for a >= 0
  normal_score,    // the inverse of normal_tail
  if_less,         // a < b ? c : d
  if_less_equal,
  if_equal,

  // The rest of what a kernel can hold.
  constant,  // in a kernel, a value that is the same at every point
  variable,  // in a kernel, an input column
  special,   // a function from special.h
  gather,    // an entry of a table of numbers
  fail,      // NaN, standing for the error at a site; its operand is the value at fault
  routine,   // a numerical method with several results, such as an integral
  result,    // one of them

  // Marks for differentiation.
  tag,      // its operand, as something to differentiate by
  derived,  // its first operand, with the derivative of its second
  power,    // its first operand, which is (b / c)^d and has the derivatives of that
  slope,    // has no value; its derivative is a times that of b

  // The model's own terms, which kernel/lower.h turns into all of the above.
  function,  // binds a variable in a body
  law,
  chain,  // a written Markov chain, with the rate of each transition
  life,   // the law of a structure, from the laws of its components and then of others that share their crews
  mission,  // the same for a mission: its phases' durations, then each component's law in each phase
  measure,
  gradient,  // the derivatives of its first operand by the tags that follow, as results
};

struct OpTraits {
  enum class Kind : std::uint8_t { arithmetic, choice, other, mark, law, abstract };

  Op id;
  std::string_view name;
  Kind kind;
  unsigned operands;  // in a kernel
  unsigned cost;      // in machine instructions, roughly
};

inline constexpr auto op_traits = [] {
  using enum OpTraits::Kind;
  return std::to_array<OpTraits>({
      {Op::add, "add", arithmetic, 2, 1},
      {Op::subtract, "subtract", arithmetic, 2, 1},
      {Op::multiply, "multiply", arithmetic, 2, 1},
      {Op::divide, "divide", arithmetic, 2, 2},
      {Op::negate, "negate", arithmetic, 1, 1},
      {Op::magnitude, "magnitude", arithmetic, 1, 1},
      {Op::square_root, "square_root", arithmetic, 1, 2},
      {Op::round_down, "round_down", arithmetic, 1, 1},
      {Op::multiply_add, "multiply_add", arithmetic, 3, 1},
      {Op::times, "times", arithmetic, 2, 4},
      {Op::exp, "exp", arithmetic, 1, 28},
      {Op::expm1, "expm1", arithmetic, 1, 30},
      {Op::log, "log", arithmetic, 1, 45},
      {Op::log1p, "log1p", arithmetic, 1, 50},
      {Op::survival, "survival", arithmetic, 1, 20},
      {Op::failure, "failure", arithmetic, 1, 0},
      {Op::ratio_power, "ratio_power", arithmetic, 3, 90},
      {Op::log_high, "log_high", arithmetic, 1, 45},
      {Op::log_low, "log_low", arithmetic, 1, 5},
      {Op::exp_of_product, "exp_of_product", arithmetic, 3, 28},
      {Op::normal_tail, "normal_tail", arithmetic, 1, 45},
      {Op::half_erfc, "half_erfc", arithmetic, 1, 45},
      {Op::normal_score, "normal_score", arithmetic, 1, 80},
      {Op::if_less, "if_less", choice, 4, 2},
      {Op::if_less_equal, "if_less_equal", choice, 4, 2},
      {Op::if_equal, "if_equal", choice, 4, 2},
      {Op::constant, "uniform", other, 0, 1},
      {Op::variable, "input", other, 0, 1},
      {Op::special, "special", other, 4, 10},
      {Op::gather, "gather", other, 1, 8},
      {Op::fail, "fail", other, 1, 0},
      {Op::routine, "routine", other, 0, 0},
      {Op::result, "result", other, 1, 0},
      {Op::tag, "tag", mark, 0, 0},
      {Op::derived, "derived", mark, 0, 0},
      {Op::power, "power", mark, 0, 0},
      {Op::slope, "slope", mark, 0, 0},
      {Op::function, "function", abstract, 0, 0},
      {Op::law, "law", law, 0, 0},
      {Op::chain, "chain", law, 0, 0},
      {Op::life, "life", law, 0, 0},
      {Op::mission, "mission", law, 0, 0},
      {Op::measure, "measure", abstract, 0, 0},
      {Op::gradient, "gradient", abstract, 0, 0},
  });
}();
static_assert(is_in_order(op_traits, Op::gradient));

constexpr const OpTraits& traits(Op op) { return op_traits[index_of(op)]; }
constexpr bool is_choice(Op op) { return traits(op).kind == OpTraits::Kind::choice; }
constexpr bool is_arithmetic(Op op) { return traits(op).kind == OpTraits::Kind::arithmetic || is_choice(op); }
constexpr bool is_law(Op op) { return traits(op).kind == OpTraits::Kind::law; }
constexpr bool needs_lowering(Op op) { return traits(op).kind == OpTraits::Kind::abstract || is_law(op); }

// The arithmetic ones come first, since tables of functions are indexed by them.
constexpr std::size_t arithmetic_ops = index_of(Op::constant);
static_assert(std::ranges::all_of(op_traits, [](const OpTraits& op) {
  return is_arithmetic(op.id) == (index_of(op.id) < arithmetic_ops);
}));

template <Op op, class V>
V compute([[maybe_unused]] const V& a, [[maybe_unused]] const V& b, [[maybe_unused]] const V& c,
          [[maybe_unused]] const V& d) {
  if constexpr (op == Op::add) return a + b;
  if constexpr (op == Op::subtract) return a - b;
  if constexpr (op == Op::multiply) return a * b;
  if constexpr (op == Op::divide) return a / b;
  if constexpr (op == Op::negate) return -a;
  if constexpr (op == Op::magnitude) return magnitude(a);
  if constexpr (op == Op::square_root) return square_root(a);
  if constexpr (op == Op::round_down) return round_down(a);
  if constexpr (op == Op::multiply_add) return fused(a, b, c);
  if constexpr (op == Op::times) return elementary::times(a, b);
  if constexpr (op == Op::exp) return elementary::exp(a, V(0.0));
  if constexpr (op == Op::expm1) return elementary::expm1(a);
  if constexpr (op == Op::log) return elementary::log(a);
  if constexpr (op == Op::log1p) return elementary::log1p(a);
  if constexpr (op == Op::survival) return elementary::survival_and_failure(a).first;
  if constexpr (op == Op::failure) return elementary::survival_and_failure(a).second;
  if constexpr (op == Op::ratio_power) return elementary::ratio_power(a, b, c);
  if constexpr (op == Op::log_high) return elementary::log_on_grid(a).first;
  if constexpr (op == Op::log_low)
    return if_less(0.0, a, if_less(a, infinity, elementary::log_on_grid(a).second, 0.0), 0.0);
  if constexpr (op == Op::exp_of_product) return elementary::exp_of_product(a, b, c);
  if constexpr (op == Op::normal_tail) return elementary::gauss_tail(a, 0.5);
  if constexpr (op == Op::half_erfc) return elementary::gauss_tail(a, 1);
  if constexpr (op == Op::normal_score) return elementary::normal_score(a);
  if constexpr (op == Op::if_less) return if_less(a, b, c, d);
  if constexpr (op == Op::if_less_equal) return if_less_equal(a, b, c, d);
  if constexpr (op == Op::if_equal) return if_equal(a, b, c, d);
}

template <class V, std::size_t... ops>
constexpr auto computations(std::index_sequence<ops...> /*ops*/) {
  return std::array{&compute<make_id<Op>(ops), V>...};
}

// The same, for an arithmetic operation that is chosen at run time.
template <class V>
V compute(Op op, const std::array<V, 4>& x) {
  static constexpr auto table = computations<V>(std::make_index_sequence<arithmetic_ops>());
  return table[index_of(op)](x[0], x[1], x[2], x[3]);
}

// Like a `gather`, which never reads outside its table.
inline std::size_t clamp_position(double position, std::size_t size) {
  return position > 0 ? (position < static_cast<double>(size) ? static_cast<std::size_t>(position) : size - 1)
                      : 0;
}

}  // namespace rel::model
