// The logical operators, on blocks and on truths.
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

// True and false count as blocks that always and never work.
Block expect_block(Context& context, std::string_view who, const Operand& operand);

// True, or working, while at least `needed` of the members are.
Value at_least(Context& context, std::string_view who, std::size_t needed,
               const std::vector<Operand>& members);
Value negation(Context& context, const Operand& operand);
Value exclusive(Context& context, const Operand& a, const Operand& b);

}  // namespace rel::sema
