// Names that were probably meant to be the same.
#pragma once

#include <string>
#include <string_view>

namespace rel::sema {

// Without case, accents, or a difference between kinds of space and hyphen.
std::string skeleton(std::string_view name);

// Whether one slip of the hand turns `a` into `b`. Names that only number or letter their nodes are no typos.
bool is_typo(std::string_view a, std::string_view b);

}  // namespace rel::sema
