// Random dynamic fault trees in the Galileo format, and their measures by a plain enumeration of states that
// shares no code with the product.
#pragma once

#include <map>
#include <optional>

#include "tests/support/random_structure.h"

namespace rel::test {

struct PlainTree {
  struct Element {
    std::string keyword = {};  // none for a basic event
    std::vector<std::size_t> inputs = {};
    std::size_t failures = 0;  // of a vote
    double rate = 0;
    double dormancy = 1;
    double chance = 1;  // of a pdep, or of an event that can fail only at the start
    bool fails_at_start = false;
  };

  std::vector<Element> elements;  // inputs come first
  std::size_t top = 0;

  [[nodiscard]] std::string galileo() const;
};

// Spare modules do not overlap, and no two gates share a primary. With `repeats`, it is made of equal parts
// that share some events.
PlainTree random_dynamic_tree(Random& random, bool repeats);

class PlainSolution {
 public:
  explicit PlainSolution(const PlainTree& tree);

  // Each is the least and the greatest, over the orders in which dependencies fire.
  [[nodiscard]] std::pair<double, double> unreliability(double t) const {
    return {at(t, false), at(t, true)};
  }
  [[nodiscard]] std::pair<double, double> mean_life() const { return {mean(false), mean(true)}; }

 private:
  struct State {
    std::vector<int> status;  // 1 if failed, -1 if blocked; of a pdep, 1 if its coin hit and -1 if it missed
    std::vector<std::size_t> in_use;
    std::vector<bool> is_taken;
    std::vector<bool> is_active;

    auto operator<=>(const State&) const = default;
  };
  enum class Kind : std::uint8_t { failed, timed, coin, choice };
  struct Node {
    Kind kind;
    std::vector<std::pair<double, std::size_t>> arcs;  // to earlier nodes
  };

  void find_modules();
  void activate(State& state, std::size_t element) const;
  void update(State& state, const State& before, std::size_t gate) const;
  [[nodiscard]] std::optional<State> after(const State& before, std::size_t event) const;
  std::size_t node_of(const State& state);
  [[nodiscard]] double instant(const Node& node, const std::vector<double>& values, bool is_greatest) const;
  [[nodiscard]] double at(double t, bool is_greatest) const;
  [[nodiscard]] double mean(bool is_greatest) const;

  PlainTree tree_;
  std::vector<std::size_t> modules_;  // a number for each element
  std::map<State, std::size_t> known_;
  std::vector<Node> nodes_;
};

}  // namespace rel::test
