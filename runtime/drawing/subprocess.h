// Runs another program as a filter, within a time limit.
#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "compiler/support/budget.h"

namespace rel::drawing {

struct Filtered {
  std::string output;
  std::string problem;  // completes "The program ..."; empty if all went well
  bool is_missing = false;
};

// The first word is a program on the PATH. It is killed when its time is up, or the work is interrupted.
Filtered run_filter(std::vector<std::string> words, const std::string& input,
                    std::chrono::duration<double> time_limit, const Budget& budget);

}  // namespace rel::drawing
