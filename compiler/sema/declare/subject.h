// What a measure is asked about, as one law.
#pragma once

#include "compiler/model/law.h"
#include "compiler/sema/declare/context.h"

namespace rel::sema {

struct Subject {
  Law law;
  bool is_coherent = true;  // a sequence never counts as coherent: it is a state at the time of a demand
  bool is_sequence = false;
};

// A block becomes the `life` of its structure, with its components' laws in the current world.
// With `splits_modes`, each component that has modes counts as those.
Subject expect_subject(DeclareContext& context, std::string_view who, const Operand& operand,
                       bool splits_modes = false);

// The same structures, in which common causes, failure modes and dynamic modules count as components.
std::vector<model::StructureId> as_events(DeclareContext& context, std::vector<model::StructureId> structures,
                                          Span where, bool splits_modes = false);

// Of a structure that `as_events` has made.
Law life_of(DeclareContext& context, model::StructureId structure, bool ignores_repair, Span where);

bool is_repaired(DeclareContext& context, const Law& law);

// For the measures that speak of the time to the first failure.
Law expect_coherent(DeclareContext& context, std::string_view who, const Operand& operand);

// A fixed law has no axis of its own, and takes a time.
DimensionId axis_of(const Law& law);

NodeId measure(DeclareContext& context, model::Measure kind, const Law& law,
               std::initializer_list<Term> arguments);

}  // namespace rel::sema
