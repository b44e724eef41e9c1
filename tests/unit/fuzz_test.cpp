// Replays the inputs with which fuzzing has found a fault.
#include "tests/fuzz/exercise.h"
#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

TEST(Fuzz, WhatOnceBrokeRelNoLongerDoes) {
  int inputs = 0;
  for (const auto& entry : std::filesystem::directory_iterator(source_root / "tests/fuzz/found")) {
    EXPECT_THAT(exercise(read_file(entry)), testing::Not(testing::HasSubstr("internal error"))) << entry;
    ++inputs;
  }
  EXPECT_GT(inputs, 0);
}

}  // namespace
}  // namespace rel::test
