#include "runtime/numerics/strength/renewal.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>

namespace rel::numerics {
namespace {

using Values = Eigen::Map<const Eigen::VectorXd>;

constexpr double most_work = 2e9;

}  // namespace

// F(x) = P(l <= x, breaks) + E[F(x - l); l <= x, holds] has no subtraction, so small chances keep their
// digits. R follows the same way. A segment that ends just at x counts half. Some segments on, -ln R grows by
// the same amount at each step, and the rest of the wall is one product.
double wall_hazard(const Segments& segments, double steps, const Budget& budget) {
  const std::size_t size = segments.holds.size();
  std::vector<double> longer(size + 1);
  for (std::size_t j = size; j-- > 0;) longer[j] = longer[j + 1] + segments.holds[j] + segments.breaks[j];
  const double moves_on = segments.breaks[0] + longer[1];
  const std::vector<double> reversed(segments.holds.rbegin(), segments.holds.rend());
  std::vector<double> failed{0};
  std::vector<double> works{1};
  std::vector<double> hazards{0};
  double broken = segments.breaks[0];
  for (std::size_t x = 1;; ++x) {
    const std::size_t back = std::min(x, size) - 1;
    const auto over_first = [&](const std::vector<double>& chances) {
      const auto count = static_cast<Eigen::Index>(back);
      return Values(reversed.data() + size - 1 - back, count).dot(Values(chances.data() + x - back, count));
    };
    const double breaks = x < size ? segments.breaks[x] : 0;
    failed.push_back((broken + breaks / 2 + over_first(failed)) / moves_on);
    works.push_back(((x < size ? longer[x] : 0) - breaks / 2 + over_first(works)) / moves_on);
    broken += breaks;
    hazards.push_back(failed[x] < 0.5 ? -std::log1p(-failed[x]) : -std::log(works[x]));
    const double left = steps - static_cast<double>(x);
    if (left <= 0) return hazards[x];
    if (works[x] < 1e-250) return std::numeric_limits<double>::infinity();
    if (x < 2 * size || x % 32 != 0) continue;
    budget.check_interrupt();
    const double rate = (hazards[x] - hazards[x - size]) / static_cast<double>(size);
    double wobble = 0;
    for (std::size_t j = 1; j < size; ++j)
      wobble = std::max(wobble, std::abs(hazards[x] - hazards[x - j] - rate * static_cast<double>(j)));
    if (wobble <= 1e-7 * rate * static_cast<double>(size)) return hazards[x] + rate * left;
    if (static_cast<double>(x) * static_cast<double>(size) > most_work)
      throw LimitReached(
          "the renewal equation does not settle, since the spacing of the notches is too regular or too "
          "wide-ranging",
          "use method = \"simplified\"");
  }
}

}  // namespace rel::numerics
