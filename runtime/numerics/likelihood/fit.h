// Maximum likelihood, with likelihood-ratio bounds (docs/life-data.md).
#pragma once

#include <optional>

#include "compiler/model/life_test.h"
#include "compiler/support/budget.h"

namespace rel::numerics {

// The test has failures. Nothing if its likelihood has no peak.
std::optional<model::Fitted> fit(const model::LifeTest& test, std::optional<double> stress,
                                 const Budget& budget);

}  // namespace rel::numerics
