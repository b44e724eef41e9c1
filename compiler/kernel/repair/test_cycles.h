// Integrals over time, across the jumps that proof tests make.
#pragma once

#include "compiler/kernel/chances.h"

namespace rel::kernel {

struct TimeIntegral {
  model::NodeId law;
  Chances::Aspect aspect;
  // For a settled state, the time after which all tests recur; the result is then the mean over that.
  model::Term span;
  std::function<std::vector<model::Term>(Chances&, model::Term t)> bodies;
  std::vector<model::Term> breaks = {};  // further times at which a body is not smooth
};

// NaN if an argument of the law is.
std::vector<model::Term> integrate(Lowering& lowering, const TimeIntegral& wanted);

// The time after which all tests of a law recur.
model::Term test_period(Lowering& lowering, model::NodeId law);

// Of a law whose R comes from chains with tests: the mean life, and an estimate of its error. It leaves out
// the first `skipped` periods.
std::vector<model::Term> mean_life_under_tests(Lowering& lowering, model::NodeId law,
                                               model::Term skipped = 0);

}  // namespace rel::kernel
