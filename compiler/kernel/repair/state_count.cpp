#include "compiler/kernel/repair/state_count.h"

#include <map>

#include "compiler/support/limits.h"

namespace rel::kernel {
namespace {

// A state other than 0 that a member can reach without having been down before.
struct Whereabouts {
  std::uint32_t population;
  bool is_down;
  std::size_t transitions;
};

class Census {
 public:
  Census(const std::vector<Population>& populations, const TurnMember& turn)
      : populations_(populations), turn_(turn), moved_(populations.size()), down_(populations.size()) {
    for (std::uint32_t index = 0; index < populations.size(); ++index) add_places(index);
    occupants_.resize(places_.size());
  }

  // A depth-first walk through the multisets of places, each of which is at least one state. It stores none.
  bool passes_limits(const Budget& budget) {
    double states = 0;
    double transitions = 0;
    std::vector<std::pair<std::size_t, double>> path;  // a place, and the orders of the queues so far
    for (std::size_t next = 0, steps = 1; next < places_.size() || !path.empty(); ++steps) {
      if (steps % 65536 == 0) budget.check_interrupt();
      if (next == places_.size()) {
        next = path.back().first;
        path.pop_back();
        leave(next++);
        continue;
      }
      const Population& population = populations_[places_[next].population];
      if (moved_[places_[next].population] == population.count) {
        ++next;
        continue;
      }
      if (!enter(next)) {
        leave(next++);
        continue;
      }
      // With d different sorts at a crew of c, there are d! / c! ways to be served and to queue.
      double orders = path.empty() ? 1 : path.back().second;
      if (population.crew != 0 && occupants_[next] == 1 && sorts_[population.crew] > population.crew_size)
        orders *= static_cast<double>(sorts_[population.crew]);
      path.emplace_back(next, orders);
      states += orders;
      transitions += orders * static_cast<double>(transitions_);
      if (states > limits::states || transitions > static_cast<double>(limits::transitions + slack_))
        return true;
    }
    return false;
  }

 private:
  void add_places(std::uint32_t index) {
    const model::Chain& chain = *populations_[index].chain;
    std::vector<std::vector<std::uint32_t>> targets(chain.classes.size());
    for (const model::Transition& transition : chain.transitions)
      targets[transition.from].push_back(transition.to);
    first_transitions_.push_back(targets[0].size());
    transitions_ += targets[0].size();
    slack_ += chain.transitions.size();
    std::vector<bool> is_met(targets.size());
    is_met[0] = true;
    for (std::vector<std::uint32_t> pending{0}; !pending.empty();) {
      const std::uint32_t from = pending.back();
      pending.pop_back();
      for (const std::uint32_t state : targets[from]) {
        if (is_met[state]) continue;
        is_met[state] = true;
        const bool is_down = chain.classes[state] != model::Chain::up;
        places_.push_back({index, is_down, populations_[index].crew == 0 ? targets[state].size() : 0});
        if (!is_down) pending.push_back(state);
      }
    }
  }

  bool enter(std::size_t place) {
    const auto [index, is_down, transitions] = places_[place];
    const Population& population = populations_[index];
    if (++moved_[index] == population.count) transitions_ -= first_transitions_[index];
    if (occupants_[place]++ == 0) {
      transitions_ += transitions;
      if (population.crew != 0 && sorts_[population.crew]++ == 0) ++transitions_;
    }
    return !is_down || turn_(index, down_[index]++, -1);
  }

  void leave(std::size_t place) {
    const auto [index, is_down, transitions] = places_[place];
    const Population& population = populations_[index];
    if (moved_[index]-- == population.count) transitions_ += first_transitions_[index];
    if (--occupants_[place] == 0) {
      transitions_ -= transitions;
      if (population.crew != 0 && --sorts_[population.crew] == 0) --transitions_;
    }
    if (is_down) turn_(index, --down_[index], 1);
  }

  const std::vector<Population>& populations_;
  const TurnMember& turn_;
  std::vector<Whereabouts> places_;
  std::vector<std::size_t> first_transitions_;  // from state 0
  std::size_t slack_ = 0;                       // the last state may take a chain past the limit
  std::vector<std::uint32_t> moved_;
  std::vector<std::uint32_t> down_;
  std::vector<std::uint32_t> occupants_;
  std::map<std::uint32_t, std::size_t> sorts_;  // at each crew
  std::size_t transitions_ = 0;                 // from the present state, at least
};

}  // namespace

bool is_surely_too_large(const std::vector<Population>& populations, const TurnMember& turn,
                         const Budget& budget) {
  return Census(populations, turn).passes_limits(budget);
}

}  // namespace rel::kernel
