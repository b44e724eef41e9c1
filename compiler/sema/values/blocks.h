// The logical operators, on blocks, faults and truths.
#pragma once

#include "compiler/sema/values/context.h"

namespace rel::sema {

// True and false count as blocks too. A fault is refused unless the sense is `failed`.
Block expect_block(ValueContext& context, std::string_view who, const Operand& operand,
                   Sense sense = Sense::works);

// True while at least `needed` of the members are: that is, work or have failed, by the sense.
Value at_least(ValueContext& context, std::string_view who, std::size_t needed,
               const std::vector<Operand>& members, Sense sense);
Value negation(ValueContext& context, const Operand& operand, Sense sense);
Value exclusive(ValueContext& context, const Operand& a, const Operand& b, Sense sense);

}  // namespace rel::sema
