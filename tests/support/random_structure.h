// Random required functions with repeated components, and their chances by enumeration.
#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <vector>

namespace rel::test {

class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  std::size_t below(std::size_t limit) { return engine_() % limit; }
  double between(double low, double high) {
    return low + (high - low) * (static_cast<double>(engine_() >> 11U) * 0x1p-53);
  }
  double log_between(double low, double high);

 private:
  std::mt19937_64 engine_;
};

// Over the components c1, c2, ...; bit i of a state says that component i + 1 works.
struct RandomStructure {
  std::string text;
  std::vector<bool> works;  // for each state

  struct Chances {
    long double works = 0;
    long double failed = 0;
  };
  [[nodiscard]] Chances chances(const std::vector<Chances>& components) const;
  [[nodiscard]] bool is_coherent() const;
};

RandomStructure random_structure(Random& random, std::size_t components, int depth, bool with_negation);

std::vector<double> random_rates(Random& random, std::size_t count, double low, double high);
// Declares c1, c2, ... with exponential laws, at these rates per hour.
std::string exponential_components(const std::vector<double>& rates);
std::vector<RandomStructure::Chances> exponential_chances(const std::vector<double>& rates, long double t);

}  // namespace rel::test
