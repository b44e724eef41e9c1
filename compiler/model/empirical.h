// What censored lives say of F, without any family.
#pragma once

#include <span>
#include <utility>

#include "compiler/model/life_test.h"

namespace rel::model {

// Times, each with its F. Where that jumps at a known time, it is the middle of the jump.
std::vector<std::pair<double, double>> plotting_positions(std::span<const LifeTest::Row> rows);

}  // namespace rel::model
