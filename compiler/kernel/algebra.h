// What the parts of the lowering share: operations on any law, and the laws of a structure's components.
#pragma once

#include <functional>
#include <map>

#include "compiler/logic/catalogue.h"
#include "compiler/model/law.h"

namespace rel::kernel {

// A time at which failures are counted. A chance at that `time` rises with `count` as failures alone would
// make it, so its derivative is their frequency.
struct Flow {
  model::Term time;
  model::Term count;
};

struct LawAlgebra {
  model::Graph& graph;
  logic::Catalogue& catalogue;
  model::PropertyCache& properties;
  std::function<model::Term(model::NodeId number)> lower;
  std::function<model::Survival(model::NodeId law, model::Term t)> survival;
  std::function<model::Term(model::NodeId law, const model::Survival& chances)> inverse;
  std::function<model::Term(model::NodeId law)> mean;
  std::function<Flow(model::Term t)> flow = [](model::Term t) { return Flow{t, 0}; };
  // Hears of curves that rise wherever a chance has a narrow peak, and so can lead a quadrature to it.
  std::function<void(model::Term)> add_guide = [](model::Term) {};
  bool is_integrated = false;  // the chances go into an integral over time, which notices if they are uneven

  [[nodiscard]] model::Term operand(model::NodeId law, auto which) const {
    return lower(graph.operand(law, static_cast<std::size_t>(which)));
  }
  [[nodiscard]] std::optional<model::Term> rate(model::NodeId law) const;
  [[nodiscard]] bool is_repaired(model::NodeId law) const {
    return graph.has(law, model::has_process) && properties.of(law).is_repaired;
  }

  // The points at which a law's density may jump, each with the period at which it recurs.
  [[nodiscard]] std::vector<std::pair<model::Term, model::Term>> kinks_of(model::NodeId law) const;

  // The integrals from 0 to `end` of some formulas in `variable`, across the given jumps and their periods.
  [[nodiscard]] std::vector<model::Term> integrals(
      model::NodeId variable, const std::vector<model::Term>& bodies, model::Term end,
      const std::vector<std::pair<model::Term, model::Term>>& jumps = {},
      model::Routine::Use use = model::Routine::Use::ordinary) const;
  // Some formulas in `variable` at `point`, from a table that is shared by all points. `point` is not
  // negative.
  [[nodiscard]] std::vector<model::Term> tabulated(model::NodeId variable,
                                                   const std::vector<model::Term>& bodies,
                                                   model::Term point) const;
};

// The law of everything that plays a part in a `life` or `mission`, in each of its phases.
struct ComponentLaws {
  std::vector<model::StructureId> requirements;
  std::map<model::ComponentId, model::Nodes> laws;
  std::vector<model::Nodes> outsiders;  // they only compete for crews
};
ComponentLaws component_laws_of(const LawAlgebra& algebra, model::NodeId subject);

// In one phase, an item follows `law` and ages `pace` times as fast as the mission goes on.
struct Regime {
  model::NodeId law;
  model::Term pace = 1;
};
using Regimes = std::vector<Regime>;

// With each `accelerated` moved into the pace.
Regimes peeled(const LawAlgebra& algebra, Regimes regimes);
Regimes regimes_of(const model::Nodes& laws);
// Of an operand of each law.
Regimes part_of(const model::Graph& graph, Regimes regimes, std::size_t position);

// Thrown where no exact method applies, or a state space is past its limit.
struct NeedsSimulation : std::exception {
  explicit NeedsSimulation(std::string why, bool at_limit = false)
      : reason(std::move(why)), is_limit(at_limit) {}
  std::string reason;
  bool is_limit;
  bool depends_on_order = false;  // of dependencies, so that it may have no single value
};

}  // namespace rel::kernel
