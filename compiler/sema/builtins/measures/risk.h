// What importance, minimal sets and the FMEA share: chances of failure on one footing.
#pragma once

#include "compiler/sema/builtins/measures/points.h"

namespace rel::sema {

struct Importance {
  model::ComponentId component;
  Term failed;
  Term if_failed;  // the whole's chance of being failed
  Term if_works;
  Term birnbaum;
  // Under proof tests these are averages of products, which the product of the averages above is not.
  Term critical;  // failed times birnbaum
  Term jointly;   // failed times if_failed
};

// F at the time in argument 1; for what is repaired, the unavailability then or in the long run.
class Risk {
 public:
  // A silent one does not warn that it uses unavailabilities.
  enum class Voice : std::uint8_t { warning, silent };
  Risk(const Invocation& call, const Operand& subject, const Law& law, Voice voice = Voice::warning);

  // Of the subject, or of a part of it.
  [[nodiscard]] Term chance(NodeId law, bool of_working) const;
  [[nodiscard]] Term chance(model::StructureId part, bool of_working) const;

  [[nodiscard]] const std::vector<model::ComponentId>& components() const { return components_; }
  // Whether its chance is tied to those of others, by a crew or as one of several modes.
  [[nodiscard]] bool is_dependent(model::ComponentId id) const;
  [[nodiscard]] std::vector<Importance> importances() const;

 private:
  [[nodiscard]] Importance by_conditions(model::ComponentId id) const;
  [[nodiscard]] Importance by_replacement(model::ComponentId id) const;

  Context& context_;
  Law law_;
  Span span_;
  bool ignores_repair_;
  bool uses_state_;
  bool has_crew_ = false;
  Term t_;
  Term period_;
  std::vector<model::ComponentId> components_;
  std::map<model::ComponentId, std::size_t> kin_;  // how many each owner has
};

}  // namespace rel::sema
