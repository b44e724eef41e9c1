// A definite integral, or the place of a minimum.
#include <algorithm>

#include "runtime/analysis/solvers.h"
#include "runtime/numerics/ranges/definite_integral.h"
#include "runtime/numerics/ranges/minimum.h"

namespace rel::analysis {
namespace {

class OverRange final : public jit::Solver {
 public:
  OverRange(const model::Routine& routine, const jit::Kernel& body) : curves_(body), routine_(routine) {}

  void solve(std::span<const double> arguments, const double* captures, std::span<double> results) override {
    using Layout = model::RangeLayout;
    curves_.capture(captures);
    marks_.clear();
    for (std::size_t at = Layout::first_mark; at < arguments.size(); at += Layout::mark_size) {
      marks_.push_back({static_cast<int>(arguments[at + Layout::curve]), arguments[at + Layout::level],
                        arguments[at + Layout::period], arguments[at + Layout::motion]});
    }
    const auto [low, high] = std::minmax(arguments[Layout::from], arguments[Layout::to]);
    const numerics::Range range{low, high, static_cast<std::size_t>(arguments[Layout::subjects]), marks_};
    std::ranges::fill(results, 0);
    if (routine_.method == model::Method::optimum) {
      const numerics::Minimum found = find_minimum(curves_, range);
      results[0] = found.place;
      results[1] = index_of(found.kind);
    } else if (low < high) {
      integrate_range(curves_, range, routine_.has_derivatives, results);
      // The error of a plain integral is its second result, however many curves its marks have.
      if (range.subjects == 1) results[1] = results.back();
      for (std::size_t i = 0; low != arguments[Layout::from] && i < range.subjects; ++i)
        results[i] = 0 - results[i];
    }
  }

 private:
  BodyCurves curves_;
  const model::Routine& routine_;
  std::vector<numerics::Mark> marks_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_over_range(const model::Routine& routine, const jit::Kernel& body) {
  return std::make_unique<OverRange>(routine, body);
}

}  // namespace rel::analysis
