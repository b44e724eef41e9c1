#include "compiler/sema/eval/comprehension.h"

#include <algorithm>

#include "compiler/sema/eval/caveats.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

// Evaluates the element once, for a variable that stands for all positions.
std::optional<Value> as_formula(EvalContext& context, const syntax::Comprehension& loop, const Scope& scope,
                                const Series& source) {
  model::Graph& graph = context.graph;
  const NodeId variable = graph.new_variable();
  const auto at = [&](const Number& number, NodeId position) {
    return map_nodes(number, [&](NodeId node) { return substitute(graph, node, variable, position); });
  };
  try {
    const auto recompute = [&context, &loop, scope, variable]() -> Value {
      const std::optional<Series> again = as_series(context, evaluate(context, *loop.source, scope));
      if (!again)
        throw NeedsValue({variable},
                         {syntax::Severity::error, loop.source->span, "this list cannot vary here"});
      return element_at(context, *again, context.term(variable));
    };
    const Scope inner = with_local(context, scope, loop.variable->text,
                                   element_at(context, source, context.term(variable)), recompute);
    NodeId position = graph.position();
    std::size_t size = source.size;
    if (loop.filter != nullptr) {
      const Number keeps =
          at(expect_truth(context, "a filter", evaluate_operand(context, *loop.filter, inner)), position);
      const std::vector<double> verdicts =
          force_columns(context, {keeps.node}, size, loop.filter->span, "a filter")[0];
      std::vector<double> kept;
      for (std::size_t i = 0; i < size; ++i) {
        if (verdicts[i] != 0) kept.push_back(static_cast<double>(i));
      }
      size = kept.size();
      position = make_series(context, {}, std::move(kept)).as<Series>()->element.node;
    }
    constexpr std::size_t most_taken_singly = 10'000;
    const std::size_t worlds_before = context.worlds;
    const Value element = evaluate(context, *loop.element, inner);
    const auto* number = element.as<Number>();
    if (number == nullptr) return {};
    // What `with` makes of one value may have an exact method that values in general do not have.
    const bool sets_params = context.worlds != worlds_before && size <= most_taken_singly;
    if (sets_params && !has_exact_formula(context, number->node)) return {};
    Series all{at(*number, position), size};
    bind_caveats(context, [&](NodeId code) { return substitute(graph, code, variable, position); }, size,
                 {&all.element, 1});
    return all;
  } catch (const NeedsValue& need) {
    if (std::ranges::find(need.variables, variable) == need.variables.end()) throw;
  }
  return {};
}

}  // namespace

Value evaluate_comprehension(EvalContext& context, const syntax::Comprehension& loop, const Scope& scope) {
  const Operand source = evaluate_operand(context, *loop.source, scope);
  const std::size_t size = size_of(context, "for", source);
  if (const std::optional<Series> series = as_series(context, source.value)) {
    if (std::optional<Value> result = as_formula(context, loop, scope, *series)) return *result;
  }
  check_room_for_elements(context, size);
  std::vector<Value> elements;
  for (std::size_t position = 0; position < size; ++position) {
    context.graph.budget().check_interrupt();
    const auto recompute = [&context, &loop, scope, size, position] {
      const Operand again = evaluate_operand(context, *loop.source, scope);
      if (size_of(context, "for", again) != size)
        fail(again.span, "an override inside the loop changes the length of its list");
      return element_of(context, again.value, position);
    };
    const Scope inner = with_local(context, scope, loop.variable->text,
                                   element_of(context, source.value, position), recompute);
    if (loop.filter != nullptr) {
      const Number keeps = expect_truth(context, "a filter", evaluate_operand(context, *loop.filter, inner));
      if (force(context, keeps, loop.filter->span, "a filter") == 0) continue;
    }
    elements.push_back(evaluate(context, *loop.element, inner));
  }
  return make_list(context, std::move(elements), loop.element->span);
}

}  // namespace rel::sema
