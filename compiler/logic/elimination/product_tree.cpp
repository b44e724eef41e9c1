#include "compiler/logic/elimination/product_tree.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "compiler/support/index.h"

namespace rel::logic {
namespace {

constexpr std::size_t most_bits_in_first_tree = 120;

class TreePlanter {
 public:
  TreePlanter(const Factors& factors, const Budget& budget)
      : budget_(budget),
        result_(factors.result),
        holders_(factors.value_table.size()),
        marks_(holders_.size()) {
    for (const Table& table : factors.tables) add({table.bits});
  }

  std::optional<ProductTree> run() {
    absorb_small_tables();
    if (!eliminate_bits()) return {};
    // Only the result's bit is left, and any parts that have no bit in common with the rest.
    std::vector<std::uint32_t> rest;
    for (std::uint32_t node = 0; node < tree_.nodes.size(); ++node) {
      if (!is_used_[node]) rest.push_back(node);
    }
    tree_.root = multiply_all(std::move(rest));
    return std::move(tree_);
  }

 private:
  std::uint32_t add(ProductTree::Node node) {
    const auto index = static_cast<std::uint32_t>(tree_.nodes.size());
    for (const Bit bit : node.bits) holders_[bit].insert(index);
    tree_.nodes.push_back(std::move(node));
    is_used_.push_back(false);
    return index;
  }

  [[nodiscard]] std::vector<Bit> bits_of_product(std::uint32_t left, std::uint32_t right) const {
    std::vector<Bit> bits = tree_.nodes[left].bits;
    for (const Bit bit : tree_.nodes[right].bits) {
      if (!holders_[bit].contains(left))
        bits.push_back(bit);
      else if (holders_[bit].size() == 2 && bit != result_)
        std::erase(bits, bit);
    }
    return bits;
  }

  std::uint32_t multiply(std::uint32_t left, std::uint32_t right, bool is_settled) {
    std::vector<Bit> bits = bits_of_product(left, right);
    for (const std::uint32_t node : {left, right}) {
      for (const Bit bit : tree_.nodes[node].bits) holders_[bit].erase(node);
      is_used_[node] = true;
    }
    return add({std::move(bits), left, right, is_settled});
  }

  std::uint32_t multiply_all(std::vector<std::uint32_t> nodes) {
    std::ranges::stable_sort(nodes, {}, [&](std::uint32_t node) { return tree_.nodes[node].bits.size(); });
    std::uint32_t product = nodes[0];
    for (std::size_t i = 1; i < nodes.size(); ++i) product = multiply(product, nodes[i], false);
    return product;
  }

  // A table of one or two bits goes into a neighbour that does not grow by it.
  void absorb_small_tables() {
    constexpr std::size_t most_tries = 16;
    const auto absorb = [&](std::uint32_t node) {
      for (const Bit bit : tree_.nodes[node].bits) {
        std::size_t tries = 0;
        for (const std::uint32_t other : holders_[bit]) {
          if (++tries > most_tries) break;
          if (other != node && bits_of_product(other, node).size() <= tree_.nodes[other].bits.size()) {
            multiply(other, node, true);
            return;
          }
        }
      }
    };
    for (std::uint32_t node = 0; node < tree_.nodes.size(); ++node) {
      if (!is_used_[node] && tree_.nodes[node].bits.size() <= 2) absorb(node);
    }
  }

  // Calls `visit` once for each bit that shares a table with this one.
  void for_neighbours(Bit bit, const auto& visit) {
    marks_[bit] = ++clock_;
    for (const std::uint32_t node : holders_[bit]) {
      for (const Bit other : tree_.nodes[node].bits) {
        if (std::exchange(marks_[other], clock_) != clock_) visit(other);
      }
    }
  }

  // The pairs of bits that would share a table for the first time if this one were summed out.
  std::size_t fill_of(Bit bit) {
    constexpr std::size_t too_much = most_bits_in_first_tree * most_bits_in_first_tree;
    if (holders_[bit].size() > most_bits_in_first_tree) return too_much + holders_[bit].size();
    std::vector<Bit> around;
    for_neighbours(bit, [&](Bit other) { around.push_back(other); });
    if (around.size() > most_bits_in_first_tree) return too_much + around.size();
    std::size_t fill = 0;
    for (const Bit other : around) {
      // A bit in very many tables is left for the end, and would be slow to look through.
      if (holders_[other].size() > most_bits_in_first_tree) continue;
      for_neighbours(other, [](Bit) {});
      for (const Bit third : around) fill += marks_[third] != clock_ ? 1 : 0;
    }
    return fill;
  }

  bool eliminate_bits() {
    std::vector<std::size_t> fills(holders_.size());
    std::set<std::pair<std::size_t, Bit>> queue;
    const auto rate = [&](Bit bit) {
      queue.erase({fills[bit], bit});
      if (bit != result_ && !holders_[bit].empty()) queue.emplace(fills[bit] = fill_of(bit), bit);
    };
    for (Bit bit = 0; bit < holders_.size(); ++bit) rate(bit);
    while (!queue.empty()) {
      budget_.check_interrupt();
      const Bit bit = queue.extract(queue.begin()).value().second;
      if (holders_[bit].empty()) continue;
      std::size_t width = 0;
      for_neighbours(bit, [&](Bit) { ++width; });
      if (width > most_bits_in_first_tree) return false;
      const std::uint32_t product = multiply_all({holders_[bit].begin(), holders_[bit].end()});
      for (const Bit other : tree_.nodes[product].bits) rate(other);
    }
    return true;
  }

  const Budget& budget_;
  Bit result_;
  ProductTree tree_;
  std::vector<bool> is_used_;
  std::vector<std::set<std::uint32_t>>
      holders_;  // for each bit, the tables that have it and are not used yet
  std::vector<std::size_t> marks_;
  std::size_t clock_ = 0;
};

// Simulated annealing (Kalachev, Panteleev and Yung, 2021). A move turns (a b) c into (a c) b, which changes
// only the inner table. It is judged by the ratio of the costs of the two products, before and after.
class Annealer {
 public:
  Annealer(ProductTree& tree, const Factors& factors, std::uint64_t seed)
      : nodes_(tree.nodes), places_(factors.value_table.size()), state_(hash_mix(seed, 1) | 1U) {
    for (Bit bit = 0; bit < places_.size(); ++bit) places_[bit] = factors.is_running(bit) ? running : 0;
    for (unsigned place = 0; place < counts_.size(); ++place) {
      const std::uint64_t after = counts_for(place, in_c, in_b);
      counts_[place] = counts_for(place, in_b, in_c) | after << 30U;
    }
    for (std::size_t bits = 0; bits < powers_.size(); ++bits)
      powers_[bits] = std::ldexp(1, static_cast<int>(std::min<std::size_t>(bits, 900)));
    for (std::uint32_t node = 0; node < nodes_.size(); ++node) {
      if (!nodes_[node].is_settled) open_.push_back(node);
    }
  }

  // A move that multiplies the cost by r is taken with the chance r^-coldness.
  void cool_to(double coldness) {
    for (std::size_t i = 0; i < allowances_.size(); ++i)
      allowances_[i] =
          std::pow((static_cast<double>(i) + 0.5) / static_cast<double>(allowances_.size()), -1 / coldness);
  }

  void pass() {
    for (const std::uint32_t node : open_) try_move(nodes_[node]);
  }

 private:
  // Where a bit occurs, and its kind.
  static constexpr std::uint8_t in_a = 1, in_b = 2, in_c = 4, in_whole = 8, running = 16;

  // What a bit adds to the logarithms of the inner table's size and of the two products' work, in ten digits
  // each. A running bit that all three tables of a product have takes four multiplications, not two.
  static std::uint64_t counts_for(unsigned place, unsigned inner, unsigned outer) {
    const auto has = [&](unsigned where) { return (place & where) != 0; };
    const bool is_kept = has(in_a | inner) && has(outer | in_whole);
    const auto work = [&](unsigned x, unsigned y) -> std::uint64_t {
      return is_kept && has(x) && has(y) && has(running) ? 2 : has(x | y) ? 1 : 0;
    };
    return (is_kept ? 1U : 0U) | work(in_a, inner) << 10U | work(outer, in_whole) << 20U;
  }

  [[nodiscard]] double cost_of(std::uint64_t counts) const {
    return cost_of_entry * powers_[counts % 1024] + powers_[(counts >> 10U) % 1024] +
           powers_[(counts >> 20U) % 1024];
  }

  void try_move(ProductTree::Node& whole) {
    state_ = state_ * 6364136223846793005U + 1442695040888963407U;
    if (nodes_[whole.left].is_settled || (!nodes_[whole.right].is_settled && (state_ >> 63U) != 0))
      std::swap(whole.left, whole.right);
    ProductTree::Node& inner = nodes_[whole.left];
    if (inner.is_settled) return;
    if ((state_ >> 62U) % 2 != 0) std::swap(inner.left, inner.right);
    const std::vector<Bit>& a = nodes_[inner.left].bits;
    const std::vector<Bit>& b = nodes_[inner.right].bits;
    const std::vector<Bit>& c = nodes_[whole.right].bits;
    std::uint8_t* const places = places_.data();
    for (const Bit bit : a) places[bit] |= in_a;
    for (const Bit bit : b) places[bit] |= in_b;
    for (const Bit bit : c) places[bit] |= in_c;
    for (const Bit bit : whole.bits) places[bit] |= in_whole;
    std::uint64_t counts = 0;
    kept_.resize(std::max(kept_.size(), a.size() + b.size() + c.size() + 1));
    Bit* next = kept_.data();
    for (const std::vector<Bit>* bits : {&a, &b, &c}) {
      for (const Bit bit : *bits) {
        const std::uint64_t own = counts_[places[bit]];
        counts += own;
        *next = bit;
        next += (own >> 30U) % 2;
        places[bit] &= running;
      }
    }
    if (cost_of(counts >> 30U) > cost_of(counts) * allowances_[(state_ >> 40U) % allowances_.size()]) return;
    inner.bits.assign(kept_.data(), next);
    std::swap(inner.right, whole.right);
  }

  std::vector<ProductTree::Node>& nodes_;
  std::vector<std::uint32_t> open_;
  std::vector<std::uint8_t> places_;
  std::vector<Bit> kept_;
  std::array<std::uint64_t, 32> counts_{};
  std::array<double, 1024> powers_{};
  std::array<double, 1024> allowances_{};
  std::uint64_t state_;
};

}  // namespace

std::optional<ProductTree> first_tree(const Factors& factors, const Budget& budget) {
  return TreePlanter(factors, budget).run();
}

void anneal(ProductTree& tree, const Factors& factors, std::size_t passes, std::uint64_t seed,
            const Budget& budget) {
  constexpr std::size_t passes_at_one_heat = 32;
  constexpr double hottest = 1;
  constexpr double coldest = 8;
  Annealer annealer(tree, factors, seed);
  for (std::size_t pass = 0; pass < passes; ++pass) {
    budget.check_interrupt();
    if (pass % passes_at_one_heat == 0)
      annealer.cool_to(std::lerp(hottest, coldest, static_cast<double>(pass) / static_cast<double>(passes)));
    annealer.pass();
  }
}

}  // namespace rel::logic
