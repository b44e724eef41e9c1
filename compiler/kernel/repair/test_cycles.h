// Integrals over time, across the jumps and kinks that proof tests and replacements make.
#pragma once

#include "compiler/kernel/chances.h"

namespace rel::kernel {

struct TimeIntegral {
  model::NodeId law;
  Chances::Aspect aspect;
  // For a settled state, the time after which all tests recur; the result is then the mean over that.
  model::Term span;
  std::function<std::vector<model::Term>(Chances&, model::Term t)> bodies;
  bool has_densities = false;  // so the bodies have the laws' peaks and jumps
};

// NaN if an argument of the law is.
std::vector<model::Term> integrate(Lowering& lowering, const TimeIntegral& wanted);

// Of a law whose R has kinks without end, from replacements or from chains with tests: the mean life, and an
// estimate of its error. It leaves out the first `skipped` periods.
std::vector<model::Term> periodic_mean_life(Lowering& lowering, model::NodeId law, bool has_tested_chain,
                                            model::Term skipped = 0);
// The time after which those kinks recur.
model::Term period_of_kinks(Lowering& lowering, model::NodeId law, bool has_tested_chain);
// Of a `_replaced` itself.
model::Term mean_life_of_replaced(Lowering& lowering, model::NodeId law);

}  // namespace rel::kernel
