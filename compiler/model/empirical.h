// What censored lives say of F, without any family.
#pragma once

#include <span>
#include <utility>

#include "compiler/model/life_test.h"

namespace rel::model {

struct RiskSet {
  double time;
  double failures;
  double at_risk;  // the units under watch just before
};
// For each time at which failures were found. A unit that leaves at that time is at risk, and one that enters
// is not.
std::vector<RiskSet> risk_sets(std::span<const LifeRow> rows);

// Times, each with its F. Where that jumps at a known time, it is the middle of the jump.
std::vector<std::pair<double, double>> plotting_positions(std::span<const LifeRow> rows);

}  // namespace rel::model
