// How much memory this process may use.
#pragma once

#include <cstddef>
#include <string>

namespace rel::session {

// The least of the machine's memory, the limits of the process's control groups, and its own resource limits.
// `root` is the folder that holds proc/ and sys/.
std::size_t memory_allowed(const std::string& root = "/");

}  // namespace rel::session
