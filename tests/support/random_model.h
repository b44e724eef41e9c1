// Random models that mix the features of the language, and the questions that can be asked of them.
#pragma once

#include <string>
#include <vector>

#include "tests/support/random_structure.h"

namespace rel::test {

struct RandomModel {
  std::string text;
  std::string param;  // a plain number that the model reads; its ~ has a spread of 1e-9
  double value;       // of that param
  std::vector<std::string> queries;
};

RandomModel random_model(Random& random);

}  // namespace rel::test
