// Integrals over (0, infinity) of a reliability function, and of other curves on the same mesh.
// The first curve never rises, which bounds what can hide between two points (docs/numerics.md).
#pragma once

#include <vector>

#include "runtime/numerics/curves.h"

namespace rel::numerics {

// A method aims for the first, and must reach the second.
constexpr double target_error = 1e-10;
constexpr double promised_error = 1e-9;
// Below this share of what it is taken of, a derivative may consist of rounding errors, as that by a part
// which cannot matter does.
constexpr double rounding_level = 1e-11;

// The largest point at which a curve is evaluated.
constexpr double horizon = 0x1p960;

// For smooth curves with one scale and a light tail: the trapezoid rule after a double-exponential
// change of variable. Keeps its buffers, and its last scale as a first guess, from call to call.
class SmoothIntegral {
 public:
  // `results` takes one integral for each curve, then an error estimate for the first.
  // Returns false, at small cost, if the curves are not of that kind.
  bool integrate(Curves& curves, std::span<double> results);

 private:
  struct Scale {
    double time;
    std::size_t steepness;
  };

  bool find_scale(Curves& curves, Scale& scale);
  const double* add_level(Curves& curves, const Scale& scale, std::size_t level, std::size_t first,
                          std::size_t end);
  bool tail_is_negligible(Curves& curves, double start, double at_start, double total);

  int last_rung_ = 32;
  std::vector<double> points_;
  std::vector<double> sums_;
  std::vector<double> magnitudes_;
  std::vector<double> previous_;
};

// For any curves: adaptive Gauss-Kronrod rules between `kinks`, and a power law for the tail.
// The integral may be infinite. Throws syntax::Failure if it misses the promised error.
void integrate_adaptively(Curves& curves, std::span<const double> kinks, std::span<double> results);

// The same rules from 0 to 1.
void integrate_unit_interval(Curves& curves, std::span<double> results);

struct Stretches {
  std::span<const double> edges;  // ascending; the curves may jump there
  bool has_derivatives;           // the curves from the third on are derivatives of the second
  bool has_two_guides;            // the second curve is bounded like the first, and is watched as closely
  bool is_checked_later;          // so any error that is left will do
  std::size_t spare_panels;       // that it may take beyond some for each stretch
};

// The same rules between edges. The first curve may rise too, but must have no narrow peak; a derivative may
// have one wherever the first is steep.
void integrate_between(Curves& curves, const Stretches& stretches, std::span<double> results);

}  // namespace rel::numerics
