// `common_cause [a, b, c] : MODEL`: members fail on their own, or through events that they share.
#pragma once

#include "compiler/sema/declare/context.h"

namespace rel::sema {

// The structure with each member of a group replaced by the series of its events.
model::StructureId with_common_causes(DeclareContext& context, model::StructureId structure,
                                      bool hazard_splits_only = false);

// A group as Open-PSA has them. Nothing for one that splits the hazard.
struct SplitGroup {
  std::vector<model::ComponentId> members;
  CauseModel model;
};
std::optional<SplitGroup> split_by_probability(DeclareContext& context, const Statement& statement);

void check_common_causes(DeclareContext& context);

}  // namespace rel::sema
