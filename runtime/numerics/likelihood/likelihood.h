// The log-likelihood of a life test, in parameters that have no bounds and are of the order of 1.
#pragma once

#include <optional>

#include "compiler/model/life_test.h"
#include "runtime/numerics/likelihood/jet.h"

namespace rel::numerics {

class Likelihood {
 public:
  // The location, the logarithm of the shape or spread, and the slope.
  using Parameters = std::array<double, Jet::size>;

  // The location is that at `stress`, or else in the middle of the failures.
  Likelihood(const model::LifeTest& test, std::optional<double> stress);

  [[nodiscard]] Jet at(const Parameters& parameters) const;
  [[nodiscard]] Parameters start() const { return start_; }
  // A parameter as the law takes it.
  [[nodiscard]] double plain(std::size_t which, double parameter) const;
  [[nodiscard]] double stress() const { return stress_; }

 private:
  template <class Standard>
  [[nodiscard]] Jet total(const Standard& family, const Parameters& parameters) const;

  model::LifeTest::Family family_;
  std::vector<model::LifeTest::Row>
      rows_;  // in standard form: of a normal law the times, else their logarithms
  double centre_ = 0;
  double spread_ = 1;
  double stress_ = 0;
  double stress_spread_ = 1;
  double constant_ = 0;  // turns the densities into those of the times
  Parameters start_{};
};

}  // namespace rel::numerics
