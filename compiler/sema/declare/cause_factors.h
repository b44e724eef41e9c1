// The model of a common-cause group: which share of a member's failures goes to which event.
#pragma once

#include "compiler/sema/declare/context.h"

namespace rel::sema {

class CauseFactors {
 public:
  CauseFactors(DeclareContext& context, Declared group, std::size_t size);

  // The most members that one event fails.
  [[nodiscard]] std::size_t highest_order() const;
  // Of a member's hazard or probability, for one given set of `order` members.
  [[nodiscard]] Term share(std::size_t order) const;
  // The same of its diagnosed failures.
  [[nodiscard]] Term diagnosed_share(std::size_t order) const;

  [[nodiscard]] bool has_all_orders() const { return model_.kind != CauseModel::Kind::beta; }
  [[nodiscard]] bool splits_probability() const { return model_.split == "probability"; }
  [[nodiscard]] const CauseModel& model() const { return model_; }

 private:
  void check_event_count(Span members) const;

  DeclareContext* context_;
  std::size_t size_;
  CauseModel model_;
};

}  // namespace rel::sema
