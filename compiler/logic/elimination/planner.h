// Looks for a cheap way to eliminate a circuit's variables, for as long as that is likely to pay.
#pragma once

#include "compiler/logic/elimination/steps.h"

namespace rel::logic {

// Effort and cost are both in multiplications, or what takes as long.
class Planner {
 public:
  Planner(const Circuit& circuit, const Budget& budget);

  // Goes on until it has spent this effort in all, or a fair share of what the best plan costs.
  void search(double effort);
  // Of the best plan so far. Infinite if none fits.
  [[nodiscard]] double cost() const;
  // After as much search as is worth while.
  std::optional<model::EliminationPlan> finish();

 private:
  void consider(const ProductTree& tree);

  const Budget& budget_;
  Factors factors_;
  std::optional<ProductTree> first_;
  std::optional<model::EliminationPlan> best_;
  std::size_t narrowest_ = SIZE_MAX;  // the fewest bits that the largest table of any plan had
  std::size_t tries_ = 0;
  double spent_ = 0;
};

}  // namespace rel::logic
