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

Term sum_of(std::vector<Term> terms) {
  return terms.empty() ? Term(0) : fold_pairwise(std::move(terms), [](Term a, Term b) { return a + b; });
}

}  // namespace rel::model
