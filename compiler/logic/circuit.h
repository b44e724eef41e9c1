// A working copy of one structure, in a normal form that shows its independent parts.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "compiler/logic/bdd.h"
#include "compiler/logic/structures.h"

namespace rel::logic {

// `any` is written as a negated `all` of negations, and negation as the complement of an edge.
struct CircuitNode {
  enum class Kind : std::uint8_t { truth, leaf, all, at_least, exclusive, diagram };
  Kind kind = Kind::truth;
  std::uint32_t detail = 0;  // a leaf's position among the structure's components, or k
  std::vector<Edge> inputs;
  std::shared_ptr<const Diagram> diagram = nullptr;  // a monotone one, with an input for each level
};

// Node 0 is "true". Inputs precede their gates.
struct Circuit {
  std::vector<CircuitNode> nodes{CircuitNode{}};
  Edge root = Edge::yes;

  [[nodiscard]] const CircuitNode& operator[](Edge edge) const { return nodes[node_of(edge)]; }
};

Circuit make_circuit(const Structures& structures, model::StructureId root, const Budget& budget);

// Merges a gate into its only parent where they are of one kind, and drops repeated inputs.
void merge_gates(Circuit& circuit);

// For each node, the number of inputs of reachable gates that it is.
std::vector<std::uint32_t> count_uses(const Circuit& circuit);

// The times of a depth-first walk, which find modules (Dutuit and Rauzy, 1996).
struct Visits {
  std::size_t entered = 0;  // the first visit
  std::size_t left = 0;
  std::size_t earliest = 0;  // of all visits to the node or to anything below it
  std::size_t latest = 0;
  bool is_module = false;  // nothing below it is reached except through it
};
std::vector<Visits> walk(const Circuit& circuit);

}  // namespace rel::logic
