#include "compiler/model/survival.h"

namespace rel::model {
namespace {

constexpr std::size_t members_between_rebalancing = 64;

// Each result reads only its own side of the two, so a kernel for R computes no F. The derivative of `failed`
// as written would cancel; that of `works` is a sum of like signs.
Survival both(const Survival& a, const Survival& b) {
  const Term works = a.works * b.works;
  return {works, derived(fused(-a.failed, b.failed, b.failed) + a.failed, slope(-1, works))};
}

Survival all_of(const std::vector<Survival>& items) {
  if (items.size() <= members_between_rebalancing) return fold_pairwise(items, both);
  return fold_pairwise(items, [](const Survival& a, const Survival& b) { return rebalanced(both(a, b)); });
}

}  // namespace

Survival from_cumulative_hazard(Term hazard) {
  return {Term::make(Op::survival, {hazard}), Term::make(Op::failure, {hazard}), hazard};
}

Term cumulative_hazard(const Survival& item) {
  if (item.cumulative_hazard) return *item.cumulative_hazard;
  const Term near = -if_less(item.failed, 0.5, Term::make(Op::log1p, {-item.failed}), logarithm(item.works));
  return item.far_hazard ? if_less(item.works, underflowing, *item.far_hazard, near) : near;
}

Survival from_small_side(const Survival& item) {
  return {if_less(item.failed, 0.5, 1 - item.failed, item.works),
          if_less(item.works, 0.5, 1 - item.works, item.failed)};
}

Survival rebalanced(const Survival& item) {
  const Survival values = from_small_side(item);
  return {derived(values.works, item.works), derived(values.failed, item.failed)};
}

Survival in_series(const std::vector<Survival>& items) {
  if (items.size() == 1) return items[0];
  std::vector<Term> hazards;
  std::vector<Survival> rest;
  for (const Survival& item : items) {
    if (item.cumulative_hazard) {
      hazards.push_back(*item.cumulative_hazard);
    } else {
      rest.push_back(item);
    }
  }
  if (!hazards.empty()) rest.push_back(from_cumulative_hazard(sum_of(std::move(hazards))));
  return all_of(rest);
}

}  // namespace rel::model
