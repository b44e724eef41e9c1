// SHA-256, from LLVM.
#pragma once

#include <string>
#include <string_view>

namespace rel::formats {

// As sha256sum prints it.
std::string sha256(std::string_view bytes);

}  // namespace rel::formats
