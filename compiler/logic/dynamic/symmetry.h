// Parts of a dynamic fault tree that can change places, so that states which differ only in that are one.
#pragma once

#include "compiler/logic/dynamic/stepper.h"

namespace rel::logic::dynamic {

// Which rate an event has; `none` for 0. Equal numbers stand for equal rates.
struct Pace {
  std::uint32_t active = none;
  std::uint32_t dormant = none;

  auto operator<=>(const Pace&) const = default;
};

class Symmetry {
 public:
  // There is a pace for each node.
  Symmetry(const Stepper& stepper, const std::vector<Pace>& paces);

  void sort(State& state);

 private:
  // Equal events that stand in a row among the spares of each of these gates, from the given position on.
  struct Pool {
    Indices spares;
    std::vector<std::pair<Index, std::size_t>> gates;
  };

  [[nodiscard]] Indices private_part(Index root) const;
  [[nodiscard]] Indices signature(const Indices& part, const std::vector<Pace>& paces) const;
  void find_pools(Index gate, const std::vector<Pace>& paces);
  static void sort_pool(State& state, const Pool& pool);

  const DynamicTree& tree_;
  const Links& links_;
  // Inputs of one vote, each as the list of its own nodes. Inner votes come first.
  std::vector<std::vector<Indices>> siblings_;
  std::vector<Pool> pools_;
};

}  // namespace rel::logic::dynamic
