// The ages at which a law reaches each cumulative hazard, where finding one takes a search.
#pragma once

#include <optional>

#include "runtime/jit/body_curves.h"

namespace rel::simulation {

// Cubics in the logarithms of both. Each is checked in its middle, and used only if it is good to 1e-6 there.
class AgeTable {
 public:
  AgeTable() = default;
  explicit AgeTable(numerics::Curves& ages);

  [[nodiscard]] std::optional<double> age(double hazard) const;

 private:
  [[nodiscard]] double between(std::size_t knot, double share) const;

  std::vector<double> logarithms_;
  std::vector<bool> is_good_;  // from each knot to the next
};

// One for each body; it is empty if the body is quick.
std::vector<AgeTable> tabulate(std::span<const jit::Kernel> bodies, const double* captures);

}  // namespace rel::simulation
