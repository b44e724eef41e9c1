// The words by which a column says true or false. They are in lower case; others give no value.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace rel::sema {

std::vector<std::optional<bool>> truth_flags(const std::vector<std::string>& words);
// For `failed`. F means false beside T, and failed beside S or C, or alone.
std::vector<std::optional<bool>> failure_flags(const std::vector<std::string>& words);

}  // namespace rel::sema
