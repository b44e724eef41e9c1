// The data of a life test, and what maximum likelihood makes of them.
#pragma once

#include <cstdint>
#include <vector>

#include "compiler/model/graph.h"

namespace rel::model {

// `count` lives that ended between `low` and `high`. Either may be infinite, and they may be equal.
struct LifeRow {
  double low;
  double high;
  double count;
  double entry = 0;  // the age from which on they were watched
};

// Formulas in some parameters.
struct Likelihood {
  NodeId total;      // its logarithm
  NodeId probe;      // NaN where the law is not defined
  NodeId most_rows;  // one more variable: of each kind of row, only a sample of about so many counts
  Nodes variables;
  std::vector<double> starts;
  std::vector<int> powers;  // of the unit of time, in each parameter
  double rows;
  bool has_one_peak;

  auto operator<=>(const Likelihood&) const = default;
};

// How a parameter follows from a number that has no bounds, and whose changes by 1 are moderate.
struct Coordinate {
  enum class Range : std::uint8_t { any, positive, share };
  Range range = Range::any;
  double size = 1;
};

struct Peak {
  enum class Outcome : std::uint8_t {
    found,
    impossible,  // no values that were tried make the data possible
    unbounded,
    at_edge,
    no_effect,
    confounded,
  };

  Outcome outcome = Outcome::found;
  std::vector<std::size_t> culprits = {};  // the parameters that the outcome is about
  std::vector<double> values = {};
  std::vector<Coordinate> coordinates = {};
  std::vector<double> curvature = {};  // in those, row by row
  double height = 0;
};

// One of the fits that a formula reads, with the variables that stand for its parameters there.
struct FitInUse {
  const Likelihood* likelihood;
  const Peak* peak;
  Nodes variables;
};

}  // namespace rel::model
