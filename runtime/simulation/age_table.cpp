#include "runtime/simulation/age_table.h"

namespace rel::simulation {

AgeTable::AgeTable(numerics::Curves& ages) {
  const auto start = [](std::size_t piece) {
    return std::bit_cast<double>(std::bit_cast<std::uint64_t>(lowest) + piece * width);
  };
  std::vector<double> hazards;
  for (std::size_t piece = 0; piece < pieces; ++piece) {
    for (const double x : {0.0, 1.0, 1.5, 2.0})
      hazards.push_back(std::lerp(start(piece), start(piece + 1), x / 3));
  }
  hazards.push_back(start(pieces));
  const double* y = ages.evaluate(hazards);
  for (Cubic& c : cubics_) {
    c = {y[0], y[1] - y[0], (y[3] - 2 * y[1] + y[0]) / 2, (y[4] - 3 * y[3] + 3 * y[1] - y[0]) / 6};
    if (!(std::abs(cubic(c, 1.5) - y[2]) <= 1e-6 * y[2]) || (y[0] == 0 && y[4] > 0)) c[0] = NAN;
    y += 4;
  }
}

std::vector<AgeTable> tabulate(std::span<const jit::Kernel> bodies, const double* captures) {
  std::vector<AgeTable> tables;
  std::size_t first = 0;
  for (const jit::Kernel& body : bodies) {
    jit::BodyCurves ages(body);
    ages.capture(captures, first);
    tables.emplace_back(ages);
    first += body.uniforms();
  }
  return tables;
}

}  // namespace rel::simulation
