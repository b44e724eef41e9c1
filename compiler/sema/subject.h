// What a measure is asked about, as one law.
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

struct Subject {
  Law law;
  bool is_coherent = true;
};

// A block becomes the `life` of its structure, with its components' laws in the current world.
Subject expect_subject(Context& context, std::string_view who, const Operand& operand);

// For the measures that speak of the time to the first failure.
Law expect_coherent(Context& context, std::string_view who, const Operand& operand);

}  // namespace rel::sema
