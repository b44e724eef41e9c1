#include "runtime/numerics/markov/long_run.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include <span>

#include "compiler/syntax/diagnostic.h"
#include "runtime/numerics/markov/cascade.h"
#include "runtime/numerics/markov/stationary.h"

namespace rel::numerics {
namespace {

using States = std::vector<std::uint32_t>;
constexpr std::uint32_t none = UINT32_MAX;

class Neighbours {
 public:
  template <class Scalar>
  Neighbours(const Generator<Scalar>& chain, bool is_backwards)
      : ends_(chain.states + 1, 0), all_(chain.arcs.size()) {
    for (const auto& arc : chain.arcs) ++ends_[is_backwards ? arc.to : arc.from];
    std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
    for (const auto& arc : chain.arcs)
      all_[--ends_[is_backwards ? arc.to : arc.from]] = is_backwards ? arc.from : arc.to;
  }

  [[nodiscard]] std::span<const std::uint32_t> of(std::uint32_t state) const {
    return std::span(all_).subspan(ends_[state], ends_[state + 1] - ends_[state]);
  }

  // Gives `label` to all that `from` reaches and that has none yet. Returns those, each after all that it
  // found.
  States label_from(std::uint32_t from, std::uint32_t label, States& labels) const {
    States finished;
    std::vector<std::pair<std::uint32_t, std::size_t>> path;
    if (labels[from] == none) path.emplace_back(from, 0);
    while (!path.empty()) {
      auto& [state, next] = path.back();
      labels[state] = label;
      if (next == of(state).size()) {
        finished.push_back(state);
        path.pop_back();
      } else if (const std::uint32_t further = of(state)[next++]; labels[further] == none) {
        path.emplace_back(further, 0);
      }
    }
    return finished;
  }

 private:
  std::vector<std::size_t> ends_;
  States all_;
};

// For each state, the number of the closed class that it lies in, if it is reached and lies in one.
struct Classes {
  template <class Scalar>
  Classes(const Generator<Scalar>& chain, const std::vector<Scalar>& start)
      : reached(chain.states, none), of(chain.states, none) {
    if (std::ranges::any_of(chain.arcs, [](const auto& arc) { return std::real(arc.rate) == 0; }))
      syntax::fail({}, "a long run has no derivative here by a rate that is 0",
                   "compare two values with `with`");
    const Neighbours forwards(chain, false);
    const Neighbours backwards(chain, true);
    States visited(chain.states, none);
    States order;
    for (std::uint32_t state = 0; state < chain.states; ++state) {
      if (start[state] != 0.0) forwards.label_from(state, 0, reached);
      std::ranges::copy(backwards.label_from(state, 0, visited), std::back_inserter(order));
    }
    // The last to finish backwards lies in a closed class, as in Kosaraju's algorithm.
    States leads_to_one(chain.states, none);
    for (auto state = order.rbegin(); state != order.rend(); ++state) {
      if (!backwards.label_from(*state, 0, leads_to_one).empty() && reached[*state] != none)
        forwards.label_from(*state, count++, of);
    }
  }

  States reached;
  States of;
  std::uint32_t count = 0;
};

// The chain that begins anew whenever it comes to a closed class. Its first states stand for those classes,
// and its last for the new beginning. Returns the time spent in each, where a beginning takes 1.
template <class Scalar>
std::vector<Scalar> restarting(const Generator<Scalar>& chain, const std::vector<Scalar>& start,
                               const Classes& classes, const Budget& budget) {
  States places = classes.of;
  std::uint32_t last = classes.count;
  for (std::size_t state = 0; state < chain.states; ++state) {
    if (classes.reached[state] != none && places[state] == none) places[state] = last++;
  }
  Generator<Scalar> cycle{last + std::size_t{1}};
  for (const auto& arc : chain.arcs) {
    if (classes.reached[arc.from] != none) cycle.add(places[arc.from], places[arc.to], arc.rate);
  }
  for (std::uint32_t end = 0; end < classes.count; ++end) cycle.add(end, last, 1);
  for (std::size_t state = 0; state < chain.states; ++state) cycle.add(last, places[state], start[state]);
  std::vector<Scalar> times = stationary(cycle, classes.count, budget);
  if (std::real(times.back()) < 1e-280)
    syntax::fail_at_limit({}, "the Markov chain takes longer to fail than the range of numbers can tell");
  const Scalar beginning = times.back();
  for (Scalar& time : times) time /= beginning;
  return times;
}

}  // namespace

// The chain ends up in one of its closed classes. A state's chance in the long run is the chance of ending up
// in its class, times its stationary chance within that class. All other states have none.
template <class Scalar>
std::vector<Scalar> long_run(const Generator<Scalar>& chain, const std::vector<Scalar>& start,
                             const Budget& budget) {
  const Classes classes(chain, start);
  const std::vector<Scalar> weights =
      classes.count == 1 ? std::vector<Scalar>{1} : restarting(chain, start, classes, budget);
  std::vector<Generator<Scalar>> parts(classes.count);
  States places(chain.states);
  for (std::size_t state = 0; state < chain.states; ++state) {
    if (classes.of[state] != none)
      places[state] = static_cast<std::uint32_t>(parts[classes.of[state]].states++);
  }
  for (const auto& arc : chain.arcs) {
    if (classes.of[arc.from] != none)
      parts[classes.of[arc.from]].add(places[arc.from], places[arc.to], arc.rate);
  }
  std::vector<std::vector<Scalar>> within;
  within.reserve(parts.size());
  for (const Generator<Scalar>& part : parts) within.push_back(stationary(part, 0, budget));
  std::vector<Scalar> chances(chain.states);
  for (std::size_t state = 0; state < chain.states; ++state) {
    if (const std::uint32_t own = classes.of[state]; own != none)
      chances[state] = weights[own] * within[own][places[state]];
  }
  return chances;
}

template <class Scalar>
Scalar mean_time(const Generator<Scalar>& chain, const std::vector<Scalar>& start,
                 const std::vector<bool>& is_target, const Budget& budget) {
  Generator<Scalar> stopped = chain;
  std::erase_if(stopped.arcs, [&](const auto& arc) { return is_target[arc.from]; });
  if (const auto cascade = Cascade<Scalar>::of(stopped)) {
    if (const std::optional<Scalar> mean = cascade->mean_time(start, is_target)) return *mean;
  }
  Classes classes(stopped, start);
  for (std::size_t state = 0; state < chain.states; ++state) {
    if (classes.of[state] == none) continue;
    // The product gives an infinite mean no derivative.
    if (!is_target[state]) return Scalar(std::numeric_limits<double>::infinity()) * Scalar(1);
    classes.of[state] = 0;
  }
  classes.count = 1;
  const std::vector<Scalar> times = restarting(stopped, start, classes, budget);
  return std::accumulate(times.begin() + 1, times.end() - 1, Scalar(0));
}

template std::vector<double> long_run(const Generator<double>&, const std::vector<double>&, const Budget&);
template std::vector<Complex> long_run(const Generator<Complex>&, const std::vector<Complex>&, const Budget&);
template double mean_time(const Generator<double>&, const std::vector<double>&, const std::vector<bool>&,
                          const Budget&);
template Complex mean_time(const Generator<Complex>&, const std::vector<Complex>&, const std::vector<bool>&,
                           const Budget&);

}  // namespace rel::numerics
