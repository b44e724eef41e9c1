#include "compiler/model/term.h"

#include <algorithm>

#include "compiler/model/special.h"

namespace rel::model {

Term Term::make(Op op, std::initializer_list<Term> operands, std::uint32_t detail) {
  const auto* anchored =
      std::ranges::find_if(operands, [](const Term& term) { return term.graph_ != nullptr; });
  if (anchored == operands.end()) {
    std::array<double, 4> values{};
    std::ranges::transform(operands, values.begin(), [](const Term& term) { return term.value_; });
    if (op != Op::special) return compute(op, values);
    const double result = definition(make_id<Special>(detail)).evaluate(values.data());
    check_result(make_id<Special>(detail), values.data(), result);
    return result;
  }
  Graph& graph = *anchored->graph_;
  std::array<NodeId, 4> ids{};
  std::ranges::transform(operands, ids.begin(), [&](const Term& term) { return term.in(graph); });
  return {graph, graph.make(op, std::span(ids.data(), operands.size()), detail)};
}

Term times(Term a, Term b) {
  const auto is_ordinary = [](const Term& term) { return std::isnormal(term.constant().value_or(0)); };
  return Term::make(is_ordinary(a) || is_ordinary(b) ? Op::multiply : Op::times, {a, b});
}

static Term log_difference(Op part, Term x, Term scale) {
  return Term::make(part, {x}) - Term::make(part, {scale});
}

Term log_of_ratio(Term x, Term scale) {
  return log_difference(Op::log_high, x, scale) + log_difference(Op::log_low, x, scale);
}

Term power_of_ratio(Term x, Term scale, Term y) {
  // Each logarithm errs by up to 5e-19, which a steeper power would magnify beyond the last digit.
  constexpr double steepest = 200;
  if (y.bare().constant() > steepest) return ratio_power(x, scale, y);
  const Term value =
      Term::make(Op::exp_of_product, {y.bare(), log_difference(Op::log_high, x.bare(), scale.bare()),
                                      log_difference(Op::log_low, x.bare(), scale.bare())});
  return x.is_tagged() || scale.is_tagged() || y.is_tagged() ? Term::make(Op::power, {value, x, scale, y})
                                                             : value;
}

Term complementary_error(Term x) {
  const Term small = 2 * Term::make(Op::half_erfc, {magnitude(x)});
  return if_less(x, 0, 2 - small, small);
}

Term sum_of(std::vector<Term> terms) {
  return terms.empty() ? Term(0) : fold_pairwise(std::move(terms), [](Term a, Term b) { return a + b; });
}

}  // namespace rel::model
