// Writes files so that a failure leaves the old ones whole.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace rel::cli {

// Each pair is a path and its bytes. No file is replaced until all are written. Throws std::system_error.
void replace_files(const std::vector<std::pair<std::string, std::string>>& files);

}  // namespace rel::cli
