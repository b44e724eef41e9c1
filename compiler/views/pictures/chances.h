// The figures of diagram(s, t): each part's chance of being failed, and the likeliest minimal cut set.
#pragma once

#include "compiler/sema/builtins/measures/risk.h"

namespace rel::sema {

class PartChances {
 public:
  explicit PartChances(const Invocation& call);

  // Empty for a part that has none of its own.
  std::string figure_of(model::StructureId part);
  // Whether the critical path, having reached `gate`, goes on to `member`.
  [[nodiscard]] bool leads_to(model::StructureId gate, model::StructureId member) const {
    return failed_.contains(member) && !in_module_.contains(gate);
  }
  [[nodiscard]] bool has_path() const { return failed_.contains(whole_.structure); }
  // They explain the figures given so far.
  std::vector<std::string> notes();

 private:
  double value_of(Term chance);
  [[nodiscard]] bool is_swayed_from_outside(model::StructureId part) const;
  std::vector<model::ComponentId> likeliest_cut_set();
  void fail_with(const std::vector<model::ComponentId>& events);

  Context& context_;
  Span span_;
  Block whole_;
  Subject subject_;
  std::string when_;  // empty in the long run
  Risk risk_;
  std::vector<Dependency> rules_;
  logic::Structures::Members parts_;
  std::unordered_set<model::StructureId> failed_;
  std::unordered_set<model::StructureId> in_module_;  // of a dynamic module in the cut set
  bool has_gaps_ = false;
};

}  // namespace rel::sema
