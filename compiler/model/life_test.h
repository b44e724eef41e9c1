// The data of a life test, and what maximum likelihood makes of them.
#pragma once

#include <cstdint>
#include <vector>

namespace rel::model {

struct LifeTest {
  enum class Family : std::uint8_t { exponential, weibull, lognormal, loglogistic, gamma, normal };

  // `count` lives that ended between `low` and `high`. Either may be infinite, and they may be equal.
  struct Row {
    double low;
    double high;
    double count;
    double stress;  // the logarithm of a life grows by the slope times this
  };

  Family family = Family::weibull;
  std::vector<Row> rows;
  double confidence = 0.9;
  bool has_stress = false;
};

struct Estimate {
  double value = 0;
  double low = 0;
  double high = 0;
};

struct Fitted {
  Estimate scale;  // or median; of a normal law, the mean
  Estimate shape;  // or sigma, or sd
  Estimate slope;
  double stress = 0;  // at which the scale holds
  double log_likelihood = 0;
};

}  // namespace rel::model
