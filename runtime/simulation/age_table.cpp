#include "runtime/simulation/age_table.h"

#include <cmath>

namespace rel::simulation {
namespace {

// In the logarithm of the hazard.
constexpr double lowest = -12;
constexpr double step = 1.0 / 12;
constexpr std::size_t knots = 184;

}  // namespace

AgeTable::AgeTable(numerics::Curves& ages) : is_good_(knots) {
  std::vector<double> hazards(2 * knots);
  for (std::size_t i = 0; i < hazards.size(); ++i)
    hazards[i] = std::exp(lowest + step / 2 * static_cast<double>(i));
  const double* found = ages.evaluate(hazards);
  for (std::size_t knot = 0; knot < knots; ++knot) logarithms_.push_back(std::log(found[2 * knot]));
  for (std::size_t knot = 1; knot + 2 < knots; ++knot)
    is_good_[knot] = std::abs(between(knot, 0.5) - std::log(found[2 * knot + 1])) < 1e-6;
}

double AgeTable::between(std::size_t knot, double share) const {
  const double* y = &logarithms_[knot - 1];
  return share * (share - 1) * ((2 - share) * y[0] + (share + 1) * y[3]) / 6 +
         (share + 1) * (share - 2) * ((share - 1) * y[1] - share * y[2]) / 2;
}

std::optional<double> AgeTable::age(double hazard) const {
  if (is_good_.empty()) return {};
  const double place = (std::log(hazard) - lowest) / step;
  if (!(place >= 0 && place < knots) || !is_good_[static_cast<std::size_t>(place)]) return {};
  return std::exp(between(static_cast<std::size_t>(place), place - std::floor(place)));
}

std::vector<AgeTable> tabulate(std::span<const jit::Kernel> bodies, const double* captures) {
  std::vector<AgeTable> tables;
  std::size_t first = 0;
  for (const jit::Kernel& body : bodies) {
    jit::BodyCurves ages(body);
    ages.capture(captures, first);
    tables.push_back(body.has_routines() ? AgeTable(ages) : AgeTable());
    first += body.uniforms();
  }
  return tables;
}

}  // namespace rel::simulation
