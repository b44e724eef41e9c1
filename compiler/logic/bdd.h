// Reduced ordered binary decision diagrams with complement edges.
#pragma once

#include <cstdint>
#include <exception>
#include <span>
#include <vector>

#include "compiler/support/budget.h"
#include "compiler/support/large_vector.h"

namespace rel::logic {

// Twice a node's index, plus 1 for the complement of its function. Node 0 is "true".
enum class Edge : std::uint32_t { yes = 0, no = 1 };

constexpr std::uint32_t node_of(Edge edge) { return static_cast<std::uint32_t>(edge) >> 1U; }
constexpr bool is_complement(Edge edge) { return (static_cast<std::uint32_t>(edge) & 1U) != 0; }
constexpr bool is_terminal(Edge edge) { return node_of(edge) == 0; }
constexpr Edge edge_to(std::size_t node) { return static_cast<Edge>(node << 1U); }
constexpr Edge flip_if(Edge edge, bool flip) {
  return static_cast<Edge>(static_cast<std::uint32_t>(edge) ^ (flip ? 1U : 0U));
}
constexpr Edge operator!(Edge edge) { return flip_if(edge, true); }

// `high` is never a complement, which makes the diagram of a function unique.
struct Decision {
  static constexpr std::uint32_t terminal_level = UINT32_MAX;
  std::uint32_t level = terminal_level;
  Edge high = Edge::yes;  // where the variable is true
  Edge low = Edge::yes;
};

// A finished diagram: only what its root reaches, children before parents.
struct Diagram {
  LargeVector<Decision> nodes{Decision{}};
  Edge root = Edge::yes;

  [[nodiscard]] std::uint32_t level(Edge edge) const { return nodes[node_of(edge)].level; }
  // The function with the variable at `at` fixed; `at` is not below the edge's own level.
  [[nodiscard]] Edge branch(Edge edge, std::uint32_t at, bool value) const {
    const Decision& node = nodes[node_of(edge)];
    return node.level != at ? edge : flip_if(value ? node.high : node.low, is_complement(edge));
  }
};

// Whether no variable, by turning true, can turn the function false.
bool is_monotone(const Diagram& diagram);

// Thrown by a builder that has used up what it was allowed. It stays sound, and remembers what it has done.
struct TooManyNodes : std::exception {};
struct TooMuchWork : std::exception {};

class BddBuilder {
 public:
  // With its share of the tables, and of their copies while they grow.
  static constexpr std::size_t bytes_per_node = 40;

  explicit BddBuilder(const Budget& budget);

  Edge variable(std::uint32_t level) { return decision(level, Edge::yes, Edge::no); }
  // `level` is above the levels of both branches.
  Edge decision(std::uint32_t level, Edge high, Edge low);
  Edge both(Edge a, Edge b) { return conjoin(a, b, 0); }
  Edge either(Edge a, Edge b) { return !both(!a, !b); }

  [[nodiscard]] std::uint32_t level(Edge edge) const { return diagram_.level(edge); }
  [[nodiscard]] bool is_variable(Edge edge) const {
    return diagram_.branch(edge, level(edge), true) == Edge::yes &&
           diagram_.branch(edge, level(edge), false) == Edge::no;
  }
  // Work is counted in steps of `both` that were not remembered.
  [[nodiscard]] std::size_t work() const { return work_; }
  [[nodiscard]] std::size_t capacity() const { return unique_.size() / 2; }
  [[nodiscard]] std::size_t size() const { return diagram_.nodes.size(); }
  void allow(std::size_t nodes, std::size_t work);

  // Drops all that the roots do not reach, and renumbers them.
  void keep_only(std::span<Edge> roots);
  [[nodiscard]] Diagram finish(Edge root) &&;

 private:
  struct Memo {
    Edge a = Edge::yes;
    Edge b = Edge::yes;
    Edge result = Edge::yes;
  };

  Edge conjoin(Edge a, Edge b, unsigned depth);
  void take_stock();
  void grow();
  void index_nodes();
  void compact(std::span<Edge> roots);

  Diagram diagram_;
  // Open addressing; 0 is vacant. The bits that a node's number does not need hold more of its hash.
  LargeVector<std::uint32_t> unique_;
  LargeVector<Memo> memos_;  // the latest result wins its slot
  std::size_t node_limit_ = INT32_MAX;
  std::size_t work_ = 0;
  std::size_t work_limit_ = SIZE_MAX;
  const Budget& budget_;
};

// The function of a monotone diagram, with these functions in place of its variables.
Edge compose(BddBuilder& builder, const Diagram& diagram, const std::vector<Edge>& inputs);

}  // namespace rel::logic
