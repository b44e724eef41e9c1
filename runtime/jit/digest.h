// SHA-256, from LLVM.
#pragma once

#include <string>
#include <string_view>

namespace rel::jit {

// As sha256sum prints it.
std::string sha256(std::string_view bytes);

}  // namespace rel::jit
