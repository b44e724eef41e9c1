// How sema asks the runtime for a number.
#pragma once

#include "compiler/model/graph.h"
#include "compiler/model/life_test.h"
#include "compiler/model/notched_beam.h"
#include "compiler/model/structure.h"

namespace rel::sema {

struct SetQuery {
  model::StructureId structure;
  bool are_cuts;  // or else path sets
  std::size_t max_order;
  bool operator==(const SetQuery&) const = default;
};

// The runtime, for the few numbers that decide what a model looks like: an array's size, a filter.
class Oracle {
 public:
  Oracle() = default;
  Oracle(const Oracle&) = delete;
  Oracle& operator=(const Oracle&) = delete;
  virtual ~Oracle() = default;

  virtual std::vector<double> values(const model::Nodes& closed) = 0;
  // Of formulas in Graph::position. With `keep_nan`, an error leaves NaN.
  virtual std::vector<std::vector<double>> columns(const model::Nodes& elements, std::size_t size,
                                                   bool keep_nan) = 0;
  // The numerical methods that a formula takes. Throws if it needs simulation.
  virtual model::Traits methods(model::NodeId formula) = 0;
  virtual bool is_coherent(model::StructureId structure) = 0;
  virtual model::Peak maximise(const model::Likelihood& likelihood) = 0;
  // The least and the greatest x where the fits' summed log-likelihood is within score^2 / 2 of its peak.
  // Nothing if x has no slope there.
  virtual std::optional<std::pair<double, double>> extremes(model::NodeId x,
                                                            const std::vector<model::FitInUse>& fits,
                                                            double score) = 0;
  virtual model::HazardCurve strength(const model::NotchedBeam& beam) = 0;
  virtual double count_sets(const SetQuery& query) = 0;
  // Members and weights go by position in Structures::components. The heaviest sets come first.
  virtual std::vector<std::vector<std::uint32_t>> list_sets(const SetQuery& query,
                                                            const std::vector<double>& weights,
                                                            std::size_t limit) = 0;
};

}  // namespace rel::sema
