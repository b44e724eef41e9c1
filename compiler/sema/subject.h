// What a measure is asked about, as one law.
#pragma once

#include "compiler/model/law.h"
#include "compiler/sema/builtin.h"

namespace rel::sema {

struct Subject {
  Law law;
  bool is_coherent = true;
};

// A block becomes the `life` of its structure, with its components' laws in the current world.
// With `splits_modes`, each component that has modes counts as those.
Subject expect_subject(Context& context, std::string_view who, const Operand& operand,
                       bool splits_modes = false);

// Of a structure in which common causes and modes are events already.
Law life_of(Context& context, model::StructureId structure, bool ignores_repair, Span where);

bool is_repaired(Context& context, const Law& law);

// For the measures that speak of the time to the first failure.
Law expect_coherent(Context& context, std::string_view who, const Operand& operand);

// For a measure whose subject is its first argument.
void warn_not_coherent(const Invocation& call, std::string_view meaning);

// A fixed law has no axis of its own, and takes a time.
DimensionId axis_of(const Law& law);

// Argument `position` as a point on the law's axis, or as a span along it.
Number point_on(const Invocation& call, const Law& law, std::size_t position, bool is_span = false);

NodeId measure(Context& context, model::Measure kind, const Law& law, std::initializer_list<Term> arguments);

// The same, for a call that `simulate` can take instead.
NodeId measure(const Invocation& call, model::Measure kind, const Law& law,
               std::initializer_list<Term> arguments);

}  // namespace rel::sema
