// The best or worst that the choices in a Markov automaton can do, when they may depend on the state and the
// time.
#pragma once

#include <map>

#include "compiler/model/plan.h"
#include "compiler/support/budget.h"

namespace rel::numerics {

class Choices {
 public:
  struct Chances {
    double works = 0;
    double failed = 0;
  };

  // `numbers` are the rates, and then the two chances of each coin.
  Choices(const model::ChoicePlan& plan, std::vector<double> numbers, const Budget& budget);

  [[nodiscard]] double mean_life() const;
  Chances at(double time);

 private:
  using Values = std::vector<Chances>;        // for each node
  using Policy = std::vector<std::uint32_t>;  // for each node that is a choice, where it leads

  [[nodiscard]] double rate_of(const model::Unfolding::Arc& arc) const {
    return numbers_[arc.rate] * arc.count;
  }
  [[nodiscard]] double chance_of(std::uint32_t node, std::size_t side) const;
  [[nodiscard]] double advantage(const Chances& a, const Chances& b, const Chances& floor) const;
  [[nodiscard]] Chances at_once(std::uint32_t node, const Values& values, const Policy& policy) const;
  double improve(Values& values, Policy& policy) const;
  [[nodiscard]] Values in_the_end() const;
  Values by_steps(Values values, const Policy& policy, double span);
  Values by_collocation(Values values, const Policy& policy, double span, double& error);
  void go_on(Values& values, double from, double to);

  const model::Unfolding& all_;
  const model::ChoicePlan& plan_;
  std::vector<double> numbers_;
  const Budget& budget_;
  std::vector<double> exits_;
  double pace_ = 0;
  Chances limit_;
  double end_ = 0;                  // from then on, it is at its limit
  std::map<double, Values> known_;  // by the time that is left
  double work_ = 0;
};

}  // namespace rel::numerics
