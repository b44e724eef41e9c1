// An event tree as a table, for one whose drawing is too large for paper.
#pragma once

#include "compiler/model/picture.h"

namespace rel::formats {

// The heading, and a row for each path: its branches but the certain ones, and then its end.
std::vector<std::vector<std::string>> paths_of(const model::EventTree& tree);

}  // namespace rel::formats
