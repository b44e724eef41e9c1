// Mathematical notation for building formulas in a graph.
#pragma once

#include <vector>

#include "compiler/model/graph.h"

namespace rel::model {

// A node of a graph, or a plain number that joins the graph of whatever it is combined with.
class Term {
 public:
  // A constant becomes a plain number, so that arithmetic on constants leaves nothing in the graph.
  Term(Graph& graph, NodeId id) : graph_(&graph), id_(id) {
    if (const std::optional<double> value = graph.constant_value(id)) *this = *value;
  }
  // NOLINTNEXTLINE(google-explicit-constructor): lets formulas say 1 - x
  Term(double value = 0) : value_(value) {}

  [[nodiscard]] NodeId in(Graph& graph) const { return graph_ != nullptr ? id_ : graph.constant(value_); }
  [[nodiscard]] std::optional<double> constant() const {
    return graph_ != nullptr ? std::nullopt : std::optional(value_);
  }
  [[nodiscard]] bool is(double value) const { return constant() == value; }
  [[nodiscard]] bool is_tagged() const { return graph_ != nullptr && graph_->has(id_, has_tag); }
  [[nodiscard]] bool same_as(const Term& other) const {
    return graph_ != nullptr && other.graph_ != nullptr ? id_ == other.id_
                                                        : constant() && constant() == other.constant();
  }

  // Without the marks for differentiation around it.
  [[nodiscard]] Term bare() const {
    return graph_ != nullptr ? Term(*graph_, value_behind(*graph_, id_)) : *this;
  }

  static Term make(Op op, std::initializer_list<Term> operands, std::uint32_t detail = 0);

 private:
  Graph* graph_ = nullptr;
  union {
    NodeId id_;
    double value_;
  };
};

inline Term operator+(Term a, Term b) { return Term::make(Op::add, {a, b}); }
inline Term operator-(Term a, Term b) { return Term::make(Op::subtract, {a, b}); }
inline Term operator*(Term a, Term b) { return Term::make(Op::multiply, {a, b}); }
inline Term operator/(Term a, Term b) { return Term::make(Op::divide, {a, b}); }
inline Term operator-(Term a) { return Term::make(Op::negate, {a}); }
inline Term magnitude(Term a) { return Term::make(Op::magnitude, {a}); }
inline Term square_root(Term a) { return Term::make(Op::square_root, {a}); }
inline Term round_down(Term a) { return Term::make(Op::round_down, {a}); }
inline Term fused(Term a, Term b, Term c) { return Term::make(Op::multiply_add, {a, b, c}); }
inline Term exponential(Term a) { return Term::make(Op::exp, {a}); }
inline Term logarithm(Term a) { return Term::make(Op::log, {a}); }
inline Term ratio_power(Term x, Term scale, Term y) { return Term::make(Op::ratio_power, {x, scale, y}); }
inline Term if_less(Term a, Term b, Term yes, Term no) { return Term::make(Op::if_less, {a, b, yes, no}); }
inline Term if_less_equal(Term a, Term b, Term yes, Term no) {
  return Term::make(Op::if_less_equal, {a, b, yes, no});
}
inline Term if_equal(Term a, Term b, Term yes, Term no) { return Term::make(Op::if_equal, {a, b, yes, no}); }

// These two pass on a NaN in their first operand.
inline Term at_least(Term x, Term low) { return if_less(x, low, low, x); }
inline Term at_most(Term x, Term high) { return if_less(high, x, high, x); }

// `value`, unless `nan_guard` is NaN: an error in that must not get lost.
inline Term provided(Term nan_guard, Term value) { return if_equal(nan_guard, nan_guard, value, nan_guard); }

// A product in which zero wins over infinity and NaN.
Term times(Term a, Term b);

// `value` with the derivative of `tangent`, for a formula whose own derivative would lose digits.
inline Term derived(Term value, Term tangent) {
  return tangent.is_tagged() ? Term::make(Op::derived, {value, tangent}) : value;
}
// A part of a tangent: `partial` times the derivative of `x`.
inline Term slope(Term partial, Term x) {
  return x.is_tagged() ? Term::make(Op::slope, {partial, x}) : Term(0);
}

// log(x / scale), and (x / scale)^y for a finite y > 0. Unlike ratio_power, they take the logarithms of x and
// of the scale apart. So all laws at one time share the first, and the second is computed once for all times.
Term log_of_ratio(Term x, Term scale);
Term power_of_ratio(Term x, Term scale, Term y);

Term complementary_error(Term x);

// Combines neighbours until one is left: rounding errors and depth grow with the logarithm of the count,
// and a run of equal items collapses into a few nodes. `items` is not empty.
template <class Item, class Combine>
Item fold_pairwise(std::vector<Item> items, Combine combine) {
  for (std::size_t size = items.size(); size > 1; size = (size + 1) / 2) {
    for (std::size_t i = 0; i < size; i += 2)
      items[i / 2] = i + 1 < size ? combine(items[i], items[i + 1]) : items[i];
  }
  return items[0];
}

Term sum_of(std::vector<Term> terms);

}  // namespace rel::model
