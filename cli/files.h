// Writes files so that a failure leaves the old ones whole.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace rel::cli {

// Each pair is a path and its bytes.
using NewFiles = std::vector<std::pair<std::string, std::string>>;

// No file is replaced until all are written. A symbolic link stays, and the file that it names is written. A
// file keeps its owner and permissions. Throws std::system_error.
void replace_files(const NewFiles& files);

}  // namespace rel::cli
