// Makes a circuit in which equal gates are one, and no gate has a constant input.
#pragma once

#include <functional>

#include "compiler/logic/circuit.h"
#include "compiler/support/intern_table.h"

namespace rel::logic {

using Edges = std::vector<Edge>;

class CircuitBuilder {
 public:
  Edge all(Edges inputs);
  // A node of any kind, on other inputs.
  Edge copy(const CircuitNode& node, Edges inputs);

  // Valid until the next gate is made.
  [[nodiscard]] const CircuitNode& operator[](Edge edge) const { return circuit_[edge]; }

  // Asks `make` for each node that the root of `old` reaches, from the leaves up, with its new inputs.
  using Make = std::function<Edge(std::uint32_t node, Edges inputs)>;
  Circuit rebuild(const Circuit& old, const Make& make);

 private:
  Edge at_least(std::size_t needed, Edges inputs);
  Edge exclusive(Edge a, Edge b);
  Edge decide(std::shared_ptr<const Diagram> diagram, Edges inputs);
  Edge intern(CircuitNode node);

  Circuit circuit_;
  InternTable shared_;
  std::vector<std::uint32_t> seen_;  // for each edge, the last call of `all` that met it
  std::uint32_t calls_ = 0;
};

}  // namespace rel::logic
