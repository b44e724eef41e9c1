#include "tests/support/random_structure.h"

#include <fmt/core.h>

#include <cmath>

namespace rel::test {

double Random::log_between(double low, double high) {
  return std::exp(between(std::log(low), std::log(high)));
}

RandomStructure::Chances RandomStructure::chances(const std::vector<Chances>& components) const {
  Chances total;
  for (std::size_t state = 0; state < works.size(); ++state) {
    long double chance = 1;
    for (std::size_t i = 0; i < components.size(); ++i)
      chance *= (state >> i & 1U) != 0 ? components[i].works : components[i].failed;
    (works[state] ? total.works : total.failed) += chance;
  }
  return total;
}

bool RandomStructure::is_coherent() const {
  for (std::size_t state = 0; state < works.size(); ++state) {
    for (std::size_t bit = 1; bit < works.size(); bit *= 2) {
      if (works[state] && !works[state | bit]) return false;
    }
  }
  return true;
}

RandomStructure random_structure(Random& random, std::size_t components, int depth, bool with_negation) {
  RandomStructure made{{}, std::vector<bool>(std::size_t{1} << components)};
  if (depth == 0 || random.below(6) == 0) {
    const std::size_t index = random.below(components);
    for (std::size_t state = 0; state < made.works.size(); ++state)
      made.works[state] = (state >> index & 1U) != 0;
    made.text = fmt::format("c{}", index + 1);
    return made;
  }
  enum Gate : std::uint8_t { all, any, vote, negation, exclusive };
  const auto gate = static_cast<Gate>(random.below(with_negation ? 5 : 3));
  const std::size_t count = gate == negation ? 1 : gate == exclusive ? 2 : 2 + random.below(3);
  const std::size_t needed = gate == all ? count : gate == vote ? 1 + random.below(count) : 1;
  std::vector<std::size_t> working(made.works.size());
  for (std::size_t i = 0; i < count; ++i) {
    const RandomStructure member = random_structure(random, components, depth - 1, with_negation);
    made.text += (i == 0 ? "" : gate == all ? " & " : gate == any ? " | " : ", ") + member.text;
    for (std::size_t state = 0; state < working.size(); ++state)
      working[state] += member.works[state] ? 1 : 0;
  }
  for (std::size_t state = 0; state < working.size(); ++state) {
    made.works[state] = gate == negation    ? working[state] == 0
                        : gate == exclusive ? working[state] == 1
                                            : working[state] >= needed;
  }
  made.text = gate == vote ? fmt::format("atleast({}, [{}])", needed, made.text)
                           : (gate == negation    ? "!("
                              : gate == exclusive ? "xor("
                                                  : "(") +
                                 made.text + ")";
  return made;
}

std::vector<double> random_rates(Random& random, std::size_t count, double low, double high) {
  std::vector<double> rates(count);
  for (double& rate : rates) rate = random.log_between(low, high);
  return rates;
}

std::string exponential_components(const std::vector<double>& rates) {
  std::string text;
  for (std::size_t i = 0; i < rates.size(); ++i)
    text += fmt::format("component c{} : exponential({:.19g}/h)\n", i + 1, rates[i]);
  return text;
}

std::vector<RandomStructure::Chances> exponential_chances(const std::vector<double>& rates, long double t) {
  std::vector<RandomStructure::Chances> chances;
  chances.reserve(rates.size());
  for (const double rate : rates) chances.push_back({std::exp(-rate * t), -std::expm1(-rate * t)});
  return chances;
}

}  // namespace rel::test
