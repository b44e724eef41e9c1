// The operands of the routines that go over a range of their variable: `definite` and `optimum`.
#pragma once

#include "compiler/model/term.h"

namespace rel::model {

// The first bodies are the subjects: the integrands, or the number to minimise and perhaps its slope.
// The other bodies are the curves of marks. A mark stands for the places at which a subject may have a step,
// a corner or a peak: those where its curve passes its level, or that plus a multiple of its period.
struct RangeLayout {
  enum Argument : std::uint8_t { from, to, subjects, first_mark };
  enum MarkField : std::uint8_t {
    curve,  // which body; -1 is the variable itself
    level,
    period,  // infinite if there is one level
    // In a derivative: above 0 if the level moves, below 0 if only the curve does. Else 0.
    motion,
    mark_size
  };
};

// The second result of an `optimum`. The first is the place.
enum class OptimumKind : std::uint8_t { smooth, corner, at_low, at_high, plateau };

constexpr bool is_over_range(Method method) {
  return method == Method::definite || method == Method::optimum;
}

// Lowering finds the marks and the slope. Until then, the one body is a `function`.
inline NodeId over_range(Graph& graph, Method method, NodeId variable, Term body, Term from, Term to) {
  const Nodes operands{variable, graph.make(Op::function, {variable, body.in(graph)}), from.in(graph),
                       to.in(graph)};
  return graph.routine({method, 1}, operands,
                       method == Method::definite ? uses_quadrature : uses_root_finding);
}

}  // namespace rel::model
