// Dynamic programming over the slots. A partial choice is dropped if another is as good in every respect, or
// if a lower bound shows that it cannot beat the best whole choice so far. Passes keep ever more of the most
// promising partial choices; the first pass that has had to drop no other one is the proof.
#include "compiler/logic/allocation.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <tuple>

namespace rel::logic {
namespace {

constexpr double most_allocation_work = 8e7;
constexpr std::size_t most_partial_choices = 1'000'000;

double priced(const Amounts& prices, const Amounts& uses) {
  return std::inner_product(prices.begin(), prices.end(), uses.begin(), 0.0);
}

// Of items in the order of their loss, removes those that use no less than an earlier one. With three limits,
// it compares only those that use the same of the third.
template <class Item>
void drop_dominated(std::vector<Item>& items) {
  std::ranges::stable_sort(items, {}, [](const Item& item) { return std::tie(item.loss, item.uses); });
  std::map<double, std::map<double, double>> staircases;
  std::erase_if(items, [&](const Item& item) {
    std::map<double, double>& stairs = staircases[item.uses[2]];
    auto next = stairs.upper_bound(item.uses[0]);
    if (next != stairs.begin() && std::prev(next)->second <= item.uses[1]) return true;
    while (next != stairs.end() && next->second >= item.uses[1]) next = stairs.erase(next);
    stairs[item.uses[0]] = item.uses[1];
    return false;
  });
}

// The problem with one limit, a weighted sum of the real ones. For the slots from each one on, it holds
// a lower bound of the loss as a falling staircase in the amount that they may use.
class Relaxation {
 public:
  Relaxation(const Slots& slots, const Amounts& weights, const Amounts& room, std::size_t most_steps)
      : weights_(weights), slack_(1e-12 * priced(weights, room)), stairs_(slots.size() + 1) {
    const double most = priced(weights, room) + slack_;
    stairs_.back() = {{0, 0}};
    for (std::size_t slot = slots.size(); slot-- > 0;) {
      Stairs& stairs = stairs_[slot];
      for (const Option& option : slots[slot]) {
        const auto known = std::ssize(stairs);
        const double own = priced(weights, option.uses);
        for (const auto& [use, loss] : stairs_[slot + 1]) {
          if (use + own <= most) stairs.emplace_back(use + own, loss + option.loss);
        }
        std::inplace_merge(stairs.begin(), stairs.begin() + known, stairs.end());
        double least = HUGE_VAL;
        std::erase_if(stairs, [&](const auto& step) {
          return step.second >= std::exchange(least, std::min(least, step.second));
        });
      }
      thin_out(stairs, most_steps);
    }
  }

  [[nodiscard]] double least_loss(std::size_t slot, const Amounts& left) const {
    const Stairs& stairs = stairs_[slot];
    const auto next =
        std::ranges::upper_bound(stairs, priced(weights_, left) + slack_, {}, &Stairs::value_type::first);
    return next == stairs.begin() ? HUGE_VAL : std::prev(next)->second;
  }

 private:
  using Stairs = std::vector<std::pair<double, double>>;

  // A run of steps becomes one with the use of its first and the loss of its last, which is still a bound.
  static void thin_out(Stairs& stairs, std::size_t most) {
    if (stairs.size() <= most) return;
    const double gap = (stairs.back().first - stairs.front().first) / static_cast<double>(most);
    Stairs kept;
    for (const auto& step : stairs) {
      if (kept.empty() || step.first > kept.back().first + gap) kept.push_back(step);
      kept.back().second = step.second;
    }
    stairs = std::move(kept);
  }

  Amounts weights_;
  double slack_;
  std::vector<Stairs> stairs_;
};

class Allocator {
 public:
  Allocator(Slots slots, const Budget& budget) : slots_(std::move(slots)), budget_(budget) {}

  Allocation run(const Amounts& limits) {
    if (!normalise(limits)) return best_;
    find_prices();
    std::size_t options = 1;
    for (const std::vector<Option>& slot : slots_) options += slot.size();
    const std::size_t steps = std::clamp<std::size_t>(4'000'000 / options, 16, 4096);
    if (std::ranges::count(room_, 0) + 1 < std::ssize(room_))
      relaxations_.emplace_back(slots_, prices_, room_, steps);
    for (std::size_t limit = 0; limit < room_.size(); ++limit) {
      Amounts weights{};
      weights[limit] = 1;
      if (limit == 0 || room_[limit] > 0) relaxations_.emplace_back(slots_, weights, room_, steps);
    }
    for (std::size_t width = 32; work_ <= most_allocation_work; width *= 8) {
      if (pass(width)) return best_;
    }
    return {Allocation::Outcome::too_large};
  }

 private:
  struct Partial {
    double loss;
    Amounts uses;
    double bound;  // of any whole choice that starts so
    std::uint32_t parent;
    std::uint32_t option;
  };

  // Counts each use from the least in its slot, and on a grid so fine that sums are exact in any order.
  // Returns whether each slot still has an option.
  bool normalise(const Amounts& limits) {
    if (std::ranges::any_of(slots_, &std::vector<Option>::empty)) return false;
    for (std::size_t limit = 0; limit < limits.size(); ++limit) {
      double room = limits[limit];
      double size = std::abs(room);
      for (std::vector<Option>& slot : slots_) {
        const auto use = [&](const Option& option) { return option.uses[limit]; };
        const double least = use(std::ranges::min(slot, {}, use));
        for (Option& option : slot) option.uses[limit] = room == HUGE_VAL ? 0 : option.uses[limit] - least;
        room -= least;
        size += std::abs(least);
      }
      if (room == HUGE_VAL) continue;
      room_[limit] = room + 1e-13 * size;
      if (!(room_[limit] >= 0)) return false;
      const double grid = std::ldexp(1, std::ilogb(std::max(room_[limit], 1e-200)) - 50);
      for (std::vector<Option>& slot : slots_) {
        for (Option& option : slot) option.uses[limit] -= std::fmod(option.uses[limit], grid);
      }
    }
    for (std::vector<Option>& slot : slots_) {
      std::erase_if(slot, [&](const Option& option) { return !fits(option.uses); });
      drop_dominated(slot);
    }
    return std::ranges::none_of(slots_, &std::vector<Option>::empty);
  }

  [[nodiscard]] bool fits(const Amounts& uses) const {
    return std::ranges::equal(uses, room_, std::less_equal());
  }

  static const Option& cheapest(const std::vector<Option>& slot, const Amounts& prices) {
    return *std::ranges::min_element(
        slot, {}, [&](const Option& option) { return option.loss + priced(prices, option.uses); });
  }

  // Lagrange multipliers, by subgradient steps in their logarithms. Any give a bound; good ones a close one.
  void find_prices() {
    Amounts prices{};
    for (std::size_t limit = 0; limit < prices.size(); ++limit)
      prices[limit] = room_[limit] > 0 ? 1e-3 / room_[limit] : 0;
    double best = -HUGE_VAL;
    for (int round = 0; round < 300; ++round) {
      double bound = -priced(prices, room_);
      Amounts excess{};
      for (const std::vector<Option>& slot : slots_) {
        const Option& option = cheapest(slot, prices);
        bound += option.loss + priced(prices, option.uses);
        std::ranges::transform(excess, option.uses, excess.begin(), std::plus());
      }
      if (bound > best) std::tie(best, prices_) = std::pair(bound, prices);
      for (std::size_t limit = 0; limit < prices.size(); ++limit) {
        if (room_[limit] > 0)
          prices[limit] *= std::exp(2 * std::pow(0.975, round) *
                                    std::clamp(10 * (excess[limit] / room_[limit] - 1), -1.0, 1.0));
      }
    }
    priced_rest_.assign(slots_.size() + 1, 0);
    for (std::size_t slot = slots_.size(); slot-- > 0;) {
      const Option& option = cheapest(slots_[slot], prices_);
      priced_rest_[slot] = priced_rest_[slot + 1] + option.loss + priced(prices_, option.uses);
    }
  }

  // Sets its bound, and returns whether it may yet beat the best choice by more than a rounding error.
  bool is_promising(Partial& partial, std::size_t next_slot) {
    work_ += 1;
    if (!fits(partial.uses)) return false;
    const double to_beat = best_.outcome == Allocation::Outcome::found ? best_.loss * (1 - 1e-13) : HUGE_VAL;
    Amounts left{};
    std::ranges::transform(room_, partial.uses, left.begin(), std::minus());
    partial.bound = partial.loss + priced_rest_[next_slot] * (1 - 1e-14) - priced(prices_, left);
    for (const Relaxation& relaxation : relaxations_) {
      if (partial.bound >= to_beat) return false;
      work_ += 8;
      partial.bound = std::max(partial.bound, partial.loss + relaxation.least_loss(next_slot, left));
    }
    return partial.bound < to_beat;
  }

  // Returns whether it has looked at all that could be best.
  bool pass(std::size_t width) {
    bool is_complete = true;
    std::vector<Partial> partials(1, Partial{});
    std::vector<std::vector<std::pair<std::uint32_t, std::uint32_t>>> history;
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
      budget_.check_interrupt();
      std::vector<Partial> next;
      for (std::uint32_t parent = 0; parent < partials.size(); ++parent) {
        for (std::uint32_t index = 0; index < slots_[slot].size(); ++index) {
          const Option& option = slots_[slot][index];
          Partial partial{partials[parent].loss + option.loss, {}, 0, parent, index};
          std::ranges::transform(partials[parent].uses, option.uses, partial.uses.begin(), std::plus());
          if (is_promising(partial, slot + 1)) next.push_back(partial);
        }
        if (next.size() > most_partial_choices) work_ = HUGE_VAL;
        if (work_ > most_allocation_work) return false;
      }
      work_ += 40 * static_cast<double>(next.size());
      drop_dominated(next);
      if (next.size() > width) {
        is_complete = false;
        std::ranges::stable_sort(next, {}, &Partial::bound);
        next.resize(width);
      }
      partials = std::move(next);
      history.emplace_back(partials.size());
      std::ranges::transform(partials, history.back().begin(),
                             [](const Partial& one) { return std::pair(one.parent, one.option); });
    }
    if (partials.empty()) return is_complete;
    auto at =
        static_cast<std::size_t>(std::ranges::min_element(partials, {}, &Partial::loss) - partials.begin());
    best_ = {Allocation::Outcome::found, std::vector<std::size_t>(slots_.size()), partials[at].loss};
    for (std::size_t slot = slots_.size(); slot-- > 0;) {
      best_.rows[slot] = slots_[slot][history[slot][at].second].row;
      at = history[slot][at].first;
    }
    return is_complete;
  }

  Slots slots_;
  const Budget& budget_;
  Amounts room_{};
  Amounts prices_{};
  std::vector<double> priced_rest_;  // the least loss plus priced uses of the slots from each one on
  std::vector<Relaxation> relaxations_;
  Allocation best_{Allocation::Outcome::nothing_fits};
  double work_ = 0;
};

}  // namespace

Allocation allocate(Slots slots, const Amounts& limits, const Budget& budget) {
  return Allocator(std::move(slots), budget).run(limits);
}

}  // namespace rel::logic
