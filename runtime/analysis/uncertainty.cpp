// The statistics of a number over samples of the uncertain params.
#include <algorithm>
#include <cmath>

#include "compiler/model/random.h"
#include "runtime/analysis/solvers.h"

namespace rel::analysis {
namespace {

using model::hypercube_replicates;

// Between the two nearest samples, each of which stands at the middle of its share.
double percentile(std::vector<double>& values, double share) {
  const double rank = std::clamp(share * static_cast<double>(values.size()) - 0.5, 0.0,
                                 static_cast<double>(values.size() - 1));
  const auto lower = values.begin() + static_cast<std::ptrdiff_t>(rank);
  std::ranges::nth_element(values, lower);
  const double beyond = rank - std::floor(rank);
  if (beyond == 0) return *lower;
  const double upper = *std::min_element(lower + 1, values.end());
  return upper == *lower || std::isinf(*lower) ? *lower : *lower + beyond * (upper - *lower);
}

class Uncertainty final : public jit::Solver {
 public:
  explicit Uncertainty(const jit::Kernel& body) : body_(body) {}

  void solve(std::span<const double> arguments, const double* captures, std::span<double> results) override {
    const auto count = static_cast<std::size_t>(arguments[0]);
    const Budget& budget = body_.resources().engine->budget;
    if (count > budget.memory_bytes / sizeof(double))
      budget.exceed_memory("a set of " + std::to_string(count) + " samples");
    values_.resize(count);
    try {
      for_each_piece(
          body_, captures, count,
          [&](std::size_t first, std::span<const double> values) {
            std::ranges::copy(values, &values_[first]);
          },
          values_.data());
    } catch (syntax::Failure& failure) {
      failure.diagnostic.message = "in a draw of uncertainty: " + failure.diagnostic.message;
      if (failure.diagnostic.hint.empty())
        failure.diagnostic.hint = "give the param a law that stays in range, such as lognormal or uniform";
      throw;
    }
    const Moments moments = find_moments();
    std::ranges::copy(std::array{moments.mean, moments.deviation, percentile(values_, 0.05),
                                 percentile(values_, 0.5), percentile(values_, 0.95), moments.standard_error},
                      results.begin());
  }

 private:
  struct Moments {
    double mean;
    double deviation;
    double standard_error;
  };

  // The points of one hypercube are not independent, but the replicates are: their spread gives the error.
  [[nodiscard]] Moments find_moments() const {
    const auto count = static_cast<long double>(values_.size());
    long double mean = 0;
    for (const double value : values_) mean += value;
    mean /= count;
    if (!std::isfinite(mean)) return {static_cast<double>(mean), model::infinity, model::infinity};
    long double squares = 0;
    std::vector<long double> replicates(std::min<std::size_t>(hypercube_replicates, values_.size()), 0);
    for (std::size_t i = 0; i < values_.size(); ++i) {
      squares += (values_[i] - mean) * (values_[i] - mean);
      replicates[i % hypercube_replicates] += values_[i] - mean;
    }
    long double between = 0;
    for (const long double excess : replicates) between += excess * excess;
    const auto groups = static_cast<long double>(replicates.size());
    return {static_cast<double>(mean), static_cast<double>(std::sqrt(squares / (count - 1))),
            static_cast<double>(std::sqrt(between * groups / (groups - 1)) / count)};
  }

  const jit::Kernel& body_;
  std::vector<double> values_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_uncertainty(const jit::Kernel& body) {
  return std::make_unique<Uncertainty>(body);
}

}  // namespace rel::analysis
