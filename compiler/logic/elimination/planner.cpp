#include "compiler/logic/elimination/planner.h"

#include <algorithm>
#include <cmath>

namespace rel::logic {
namespace {

constexpr double cost_of_move = 600;
// Some seconds. That much is spent before a circuit is given up, unless its tables are hopelessly wide.
constexpr double effort_before_refusal = 2e10;
constexpr std::size_t hopeless_width = 48;
// A diagram of this many nodes is too wide to be made into tables.
constexpr std::size_t most_nodes_as_tables = 100'000;

bool has_large_diagram(const Circuit& circuit) {
  return std::ranges::any_of(circuit.nodes, [](const CircuitNode& node) {
    return (node.diagram                               ? node.diagram->nodes.size()
            : node.kind == CircuitNode::Kind::at_least ? node.detail * (node.inputs.size() - node.detail + 1)
                                                       : 0) > most_nodes_as_tables;
  });
}

}  // namespace

Planner::Planner(const Circuit& circuit, const Budget& budget) : budget_(budget) {
  if (has_large_diagram(circuit)) return;
  factors_ = factors_of(circuit, budget);
  first_ = first_tree(factors_, budget);
  if (first_) consider(*first_);
}

double Planner::cost() const { return best_ ? best_->forward.cost : model::infinity; }

void Planner::consider(const ProductTree& tree) {
  std::size_t width = 0;
  for (const ProductTree::Node& node : tree.nodes) width = std::max(width, node.bits.size());
  narrowest_ = std::min(narrowest_, width);
  if (width >= hopeless_width) return;
  model::EliminationPlan plan = steps_of(tree, factors_);
  const auto slicing = slicing_for(plan, false, budget_);
  if (!slicing || slicing->cost >= cost()) return;
  plan.forward = *slicing;
  best_ = std::move(plan);
}

// Each try starts afresh, and every second one takes twice as long as those before.
void Planner::search(double effort) {
  if (!first_) return;
  const auto products =
      static_cast<double>(1 + std::ranges::count(first_->nodes, false, &ProductTree::Node::is_settled));
  while (tries_ < 3 || narrowest_ < hopeless_width) {
    const std::size_t passes = std::size_t{512} << std::min<std::size_t>(tries_ / 2, 6);
    const double next = cost_of_move * products * static_cast<double>(passes);
    if (spent_ + next > std::min(effort, best_ ? cost() / 4 : effort_before_refusal)) return;
    spent_ += next;
    ProductTree tree = *first_;
    anneal(tree, factors_, passes, ++tries_, budget_);
    consider(tree);
  }
}

std::optional<model::EliminationPlan> Planner::finish() {
  search(30 * effort_before_refusal);
  // Small circuits need no search, but a test of the method should meet it.
  if (budget_.always_eliminates && first_ && tries_ == 0) {
    anneal(*first_, factors_, 64, 0, budget_);
    best_.reset();
    consider(*first_);
  }
  if (best_) best_->backward = slicing_for(*best_, true, budget_);
  return std::move(best_);
}

}  // namespace rel::logic
