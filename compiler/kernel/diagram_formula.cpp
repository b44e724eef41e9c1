#include "compiler/kernel/diagram_formula.h"

#include <algorithm>

#include "compiler/support/stack.h"

namespace rel::kernel {
namespace {

using logic::Edge;
using model::Survival;
using model::Term;

constexpr std::uint32_t levels_between_rebalancing = 64;

void add_to(Survival& total, Term weight, const Survival& part) {
  if (!part.works.is(0)) total.works = fused(weight, part.works, total.works);
  if (!part.failed.is(0)) total.failed = fused(weight, part.failed, total.failed);
}

// Adds to ranges of levels, without the subtraction that running sums would need: a segment tree.
class LevelSums {
 public:
  explicit LevelSums(std::size_t levels) : levels_(levels), sums_(2 * levels, {0, 0}) {}

  void add(std::size_t from, std::size_t to, Term weight, const Survival& part) {
    for (from += levels_, to = levels_ + std::min(to, levels_); from < to; from /= 2, to /= 2) {
      if (from % 2 == 1) add_to(sums_[from++], weight, part);
      if (to % 2 == 1) add_to(sums_[--to], weight, part);
    }
  }

  [[nodiscard]] Survival at(std::size_t level) const {
    Survival total{0, 0};
    for (level += levels_; level > 0; level /= 2) add_to(total, 1, sums_[level]);
    return total;
  }

 private:
  std::size_t levels_;
  std::vector<Survival> sums_;
};

}  // namespace

Term weigh(const Survival& variable, Term if_works, Term if_failed) {
  if (if_works.is(0)) return if_failed.is(0) ? Term(0) : variable.failed * if_failed;
  return if_failed.is(0) ? variable.works * if_works
                         : fused(variable.works, if_works, variable.failed * if_failed);
}

// With plain numbers, the same arithmetic needs no formulas, and a fifth of the memory.
Survival chances_of(const logic::Diagram& diagram, const std::vector<Survival>& variables) {
  std::vector<std::array<double, 2>> numbers;
  for (const Survival& variable : variables) {
    numbers.push_back({variable.works.constant().value_or(model::not_a_number),
                       variable.failed.constant().value_or(model::not_a_number)});
    if (std::isnan(numbers.back()[0] + numbers.back()[1])) return DiagramFormula(diagram, variables).result();
  }
  LargeVector<double> chances(2 * diagram.nodes.size());  // that each edge's function is true
  chances[0] = 1;
  for (std::size_t index = 1; index < diagram.nodes.size(); ++index) {
    const logic::Decision& node = diagram.nodes[index];
    const auto [works, failed] = numbers[node.level];
    const double yes =
        model::fused(works, chances[index_of(node.high)], failed * chances[index_of(node.low)]);
    const double no =
        model::fused(works, chances[index_of(!node.high)], failed * chances[index_of(!node.low)]);
    const bool rebalances = (node.level + 1) % levels_between_rebalancing == 0;
    chances[2 * index] = rebalances && no < 0.5 ? 1 - no : yes;
    chances[2 * index + 1] = rebalances && yes < 0.5 ? 1 - yes : no;
  }
  return {chances[index_of(diagram.root)], chances[index_of(!diagram.root)]};
}

DiagramFormula::DiagramFormula(const logic::Diagram& diagram, const std::vector<Survival>& variables)
    : diagram_(diagram), variables_(variables) {
  nodes_.reserve(diagram.nodes.size());
  nodes_.push_back({1, 0});
  for (std::size_t index = 1; index < diagram.nodes.size(); ++index) {
    const logic::Decision& node = diagram.nodes[index];
    const Survival high = follow(nodes_, node.high);
    const Survival low = follow(nodes_, node.low);
    const Survival& variable = variables[node.level];
    const Survival chances{weigh(variable, high.works, low.works), weigh(variable, high.failed, low.failed)};
    nodes_.push_back((node.level + 1) % levels_between_rebalancing == 0 ? rebalanced(chances) : chances);
  }
}

Survival DiagramFormula::result() {
  const Survival root = follow(nodes_, diagram_.root);
  if (!root.works.is_tagged() && !root.failed.is_tagged()) return root;
  const Term tangent = tangent_of_root();
  return {derived(root.works, tangent), derived(root.failed, slope(-1, tangent))};
}

// A variable's share of the derivative is its Birnbaum difference, which has no cancellation in it.
Term DiagramFormula::tangent_of_root() {
  std::vector<Term> tangents{0};
  const auto along = [&](Term weight, Edge edge) {
    return slope(is_complement(edge) ? -weight : weight, tangents[node_of(edge)]);
  };
  for (std::size_t index = 1; index < diagram_.nodes.size(); ++index) {
    const logic::Decision& node = diagram_.nodes[index];
    const Survival& variable = variables_[node.level];
    const Term own =
        variable.works.is_tagged() ? slope(difference(node.high, node.low), variable.works) : Term(0);
    tangents.push_back(own + along(variable.works, node.high) + along(variable.failed, node.low));
  }
  return along(1, diagram_.root);
}

// P(a) - P(b) as P(a and not b) - P(b and not a); in a coherent structure the second part is empty.
Term DiagramFormula::difference(Edge a, Edge b) {
  if (a == b) return 0;
  const Survival first = follow(nodes_, a);
  const Survival second = follow(nodes_, b);
  if (is_terminal(a)) return a == Edge::yes ? second.failed : -second.works;
  if (is_terminal(b)) return b == Edge::no ? first.works : -first.failed;
  const std::uint64_t key = (std::uint64_t{index_of(a)} << 32U) | index_of(b);
  if (const auto found = differences_.find(key); found != differences_.end()) return found->second;
  // The pairs can outnumber the nodes by far. Past a budget, subtract on the side that is small.
  if (differences_.size() > 4 * diagram_.nodes.size() + 20'000) {
    return if_less(first.works, second.failed, first.works - second.works, second.failed - first.failed);
  }
  const std::uint32_t level = std::min(diagram_.level(a), diagram_.level(b));
  const auto given = [&](bool works) {
    return with_stack(
        [&] { return difference(diagram_.branch(a, level, works), diagram_.branch(b, level, works)); });
  };
  const Term if_works = given(true);
  const Term if_failed = given(false);
  return differences_[key] = weigh(variables_[level], if_works, if_failed);
}

// Every path from the root either meets a variable's level at a node, or passes it on an edge.
std::vector<Influence> DiagramFormula::influences() {
  std::vector<Influence> found(variables_.size(), {{0, 0}, {0, 0}, 0});
  std::vector<Term> reach(2 * nodes_.size(), 0);  // the chance of each edge's function being what is left
  LevelSums passing(variables_.size());
  const auto arrive = [&](std::size_t first_passed, Edge edge, Term chance) {
    if (!is_terminal(edge)) reach[index_of(edge)] = reach[index_of(edge)] + chance;
    passing.add(first_passed, diagram_.level(edge), chance, follow(nodes_, edge));
  };
  arrive(0, diagram_.root, 1);
  for (std::size_t at = reach.size() - 1; at > 1; --at) {
    const Term chance = reach[at];
    if (chance.is(0)) continue;
    const std::uint32_t level = diagram_.level(make_id<Edge>(at));
    const Edge high = diagram_.branch(make_id<Edge>(at), level, true);
    const Edge low = diagram_.branch(make_id<Edge>(at), level, false);
    add_to(found[level].if_works, chance, follow(nodes_, high));
    add_to(found[level].if_failed, chance, follow(nodes_, low));
    found[level].birnbaum = fused(chance, difference(high, low), found[level].birnbaum);
    arrive(level + 1, high, chance * variables_[level].works);
    arrive(level + 1, low, chance * variables_[level].failed);
  }
  for (std::size_t level = 0; level < found.size(); ++level) {
    const Survival passed = passing.at(level);
    add_to(found[level].if_works, 1, passed);
    add_to(found[level].if_failed, 1, passed);
  }
  return found;
}

}  // namespace rel::kernel
