// Makes the nodes of an unfolding from the last to the first. Nodes with the same future are one node, so the
// result is lumped, and a choice that makes no difference disappears.
#pragma once

#include <map>

#include "compiler/model/dynamic/unfolding.h"
#include "compiler/support/intern_table.h"

namespace rel::logic::dynamic {

using model::Unfolding;

// Sorts them, and joins those that differ only in their counts.
void merge_arcs(std::vector<Unfolding::Arc>& arcs);

class Futures {
 public:
  using Id = std::uint32_t;

  Id timed(std::uint32_t failed_outputs, std::vector<Unfolding::Arc> arcs);
  Id coin(std::uint32_t which, Id hit, Id missed);
  Id choice(const std::vector<Id>& options);
  Id unknown() { return make(Unfolding::Kind::unknown, 0, {}); }

  [[nodiscard]] const Unfolding& all() const { return all_; }
  // In ascending order.
  [[nodiscard]] std::vector<Id> reached_from(const std::vector<Id>& starts) const;
  [[nodiscard]] Unfolding from(Id start) const;

 private:
  Id make(Unfolding::Kind kind, std::uint32_t detail, const std::vector<Unfolding::Arc>& arcs);

  Unfolding all_;
  InternTable shared_;
  std::map<std::array<std::uint32_t, 3>, Id> coins_;
};

}  // namespace rel::logic::dynamic
