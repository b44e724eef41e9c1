// A C++ host: shares a budget between two kinds of part so that the mean life is longest.
// A part's price is inverse to its failure rate. The slope of the life comes from Rel's exact gradient.
#include <array>
#include <cstdio>
#include <rel/rel.hpp>

namespace {

constexpr const char* source = R"rel(
  param pump_share = 0.5
  let budget = 1 / 100 FIT
  component pump[2] : exponential(2 / (pump_share * budget))
  component valve : exponential(0.25 / ((1 - pump_share) * budget))
  system station = any(pump) & valve
)rel";

double best_share(const rel::Function& life) {
  double low = 0;
  double high = 1;
  while (high - low > 1e-9) {
    const std::array share{(low + high) / 2};
    std::array<double, 1> value{};
    std::array<double, 1> slope{};
    life.evaluate(std::array{rel::Function::Column(share)}, value, std::array{std::span<double>(slope)});
    (slope[0] > 0 ? low : high) = share[0];
  }
  return low;
}

}  // namespace

int main() {
  try {
    rel::Model model = rel::Model::from_string(source);
    const rel::Function life = model.compile_gradient("mttf(station) as yr", {"pump_share"});
    const double share = best_share(life);
    std::printf("an even split lasts %.2f %s\n", life(0.5), life.unit().c_str());
    std::printf("%.2f %% for the pumps lasts %.2f %s\n", 100 * share, life(share), life.unit().c_str());
    return 0;
  } catch (const rel::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
