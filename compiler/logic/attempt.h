// The building of a circuit's diagram in one variable order, which can pause and go on.
#pragma once

#include "compiler/logic/diagram_search.h"
#include "compiler/logic/variable_order.h"

namespace rel::logic {

class Attempt {
 public:
  Attempt(const Circuit& circuit, Order order, const Budget& budget);

  // Goes on until it has done this much work in all, and returns whether it is done. Throws TooManyNodes.
  bool advance(std::size_t work, std::size_t nodes, const std::function<void()>& after_gate = {});
  OrderedDiagram finish();

  [[nodiscard]] const Order& order() const { return order_; }
  [[nodiscard]] const BddBuilder& builder() const { return builder_; }
  [[nodiscard]] std::size_t gates_done() const { return gates_done_; }

 private:
  [[nodiscard]] Edge function_of(Edge edge) const {
    return flip_if(functions_[node_of(edge)], is_complement(edge));
  }
  void collect_garbage();
  void add_gate(std::size_t index);

  const Circuit& circuit_;
  Order order_;
  BddBuilder builder_;
  std::vector<std::uint32_t> uses_;  // that are still to come
  std::vector<Edge> functions_;
  std::size_t next_ = 1;
  std::size_t gates_done_ = 0;
  std::size_t live_ = 0;  // nodes, after the last collection
};

// True where at least `needed` of the variables 0 to `count` - 1 are.
Diagram voting_diagram(std::size_t needed, std::size_t count, const Budget& budget);

}  // namespace rel::logic
