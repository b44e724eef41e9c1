// Takes formulas through lowering and extraction to numbers.
#pragma once

#include "compiler/kernel/lower.h"
#include "compiler/logic/minimal_sets.h"
#include "compiler/sema/values/context.h"
#include "runtime/jit/function.h"
#include "runtime/numerics/likelihood/smooth.h"

namespace rel::session {

class Evaluator final : public sema::Oracle {
 public:
  explicit Evaluator(jit::Resources kernels) : kernels_(std::move(kernels)) {}

  // The model's context needs its oracle first, so the two are joined afterwards.
  void attach(sema::ValueContext& context);
  jit::Resources& kernels() { return kernels_; }
  kernel::Lowering& lowering() { return *lowering_; }

  std::vector<double> values(const model::Nodes& closed) override;
  std::vector<std::vector<double>> columns(const model::Nodes& elements, std::size_t size,
                                           bool keep_nan) override;
  bool is_coherent(model::StructureId structure) override;
  model::Peak maximise(const model::Likelihood& likelihood) override;
  std::optional<std::pair<double, double>> extremes(model::NodeId x, const std::vector<model::FitInUse>& fits,
                                                    double score) override;
  model::HazardCurve strength(const model::NotchedBeam& beam) override;
  model::Traits methods(model::NodeId formula) override;
  double count_sets(const sema::SetQuery& query) override { return sets(query).count(); }
  std::vector<std::vector<std::uint32_t>> list_sets(const sema::SetQuery& query,
                                                    const std::vector<double>& weights,
                                                    std::size_t limit) override {
    return sets(query).heaviest(weights, limit);
  }

  kernel::Extraction extract(model::Nodes outputs, const model::Nodes& inputs);
  kernel::Extraction extract_function(const model::Nodes& outputs, const model::Nodes& inputs);
  jit::Function function(const model::Nodes& outputs, const model::Nodes& inputs);
  // Some rows of a function of Graph::position that has `outputs` columns and `total` rows.
  std::vector<std::vector<double>> rows(const jit::Function& function, std::size_t outputs,
                                        const jit::Rows& range, bool keep_nan = false);

 private:
  model::Nodes lower(model::Nodes formulas);
  const logic::MinimalSets& sets(const sema::SetQuery& query);
  jit::Constants constants(model::Nodes lowered);
  // A function of all `inputs`, with its slopes by the first `varied` of them. In fitting.cpp.
  // The formula sums over some `rows`, at most as many as its last input says.
  numerics::Smooth smooth(model::NodeId formula, const model::Nodes& inputs, std::size_t varied,
                          double rows = 0);
  const numerics::Smooth& smooth(const model::Likelihood& likelihood);

  jit::Resources kernels_;
  sema::ValueContext* context_ = nullptr;
  std::unique_ptr<kernel::Lowering> lowering_;
  kernel::KnownValues known_;  // the results of routines, so that no integral is done twice
  std::map<model::StructureId, bool> coherence_;
  std::map<model::NodeId, numerics::Smooth> likelihoods_;
  std::optional<std::pair<sema::SetQuery, logic::MinimalSets>> last_sets_;
};

}  // namespace rel::session
