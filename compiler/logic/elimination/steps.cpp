#include "compiler/logic/elimination/steps.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "compiler/support/stack.h"

namespace rel::logic {
namespace {

using model::EliminationPlan;

double entries_of(std::size_t bits) { return std::ldexp(1, static_cast<int>(bits)); }

// A running bit gets a new name wherever it changes its meaning, which is at each join.
class StepWriter {
 public:
  StepWriter(const ProductTree& tree, const Factors& factors)
      : tree_(tree),
        factors_(factors),
        peaks_(tree.nodes.size()),
        places_(tree.nodes.size(), ProductTree::none) {}

  EliminationPlan run() {
    find_peaks(tree_.root);
    plan_.bits = 2;  // bit 0 stands for none
    write(tree_.root, {{factors_.result, 1}});
    // The bits that last longest come lowest, so that a product goes through its tables in long runs.
    std::vector<std::size_t> last_table(plan_.bits);
    for (std::size_t index = 0; index < plan_.tables.size(); ++index) {
      for (const Bit bit : plan_.tables[index].bits) last_table[bit] = index;
    }
    for (Table& table : plan_.tables) {
      if (table.left != EliminationPlan::none)
        std::ranges::sort(table.bits, std::greater(),
                          [&](Bit bit) { return std::pair(last_table[bit], bit); });
    }
    return std::move(plan_);
  }

 private:
  using Names = std::map<Bit, Bit>;

  [[nodiscard]] double size_of(std::uint32_t node) const { return entries_of(tree_.nodes[node].bits.size()); }

  // The side that frees more memory when it is done goes first.
  [[nodiscard]] std::pair<std::uint32_t, std::uint32_t> sides_of(const ProductTree::Node& node) const {
    return peaks_[node.left] - size_of(node.left) >= peaks_[node.right] - size_of(node.right)
               ? std::pair(node.left, node.right)
               : std::pair(node.right, node.left);
  }

  void find_peaks(std::uint32_t index) {
    const ProductTree::Node& node = tree_.nodes[index];
    peaks_[index] = size_of(index);
    if (node.left == ProductTree::none) return;
    for (const std::uint32_t side : {node.left, node.right}) with_stack([&] { find_peaks(side); });
    const auto [first, second] = sides_of(node);
    peaks_[index] = std::max(
        {peaks_[first], size_of(first) + peaks_[second], size_of(first) + size_of(second) + size_of(index)});
  }

  // `names` are those of the node's own bits. Returns its place in the plan.
  std::uint32_t write(std::uint32_t index, const Names& names) {
    const ProductTree::Node& node = tree_.nodes[index];
    const std::size_t start = plan_.tables.size();
    Table table = node.left == ProductTree::none ? factors_.tables[index] : Table{node.bits};
    for (Bit& bit : table.bits) bit = names.at(bit);
    if (node.left != ProductTree::none) {
      const std::pair sides = sides_of(node);
      Names left;
      Names right;
      std::vector<Bit> joined;
      for (const Bit bit : tree_.nodes[sides.first].bits)
        left[bit] = names.contains(bit) ? names.at(bit) : plan_.bits++;
      for (const Bit bit : tree_.nodes[sides.second].bits) {
        right[bit] = left.contains(bit) ? left[bit] : names.at(bit);
        if (!factors_.is_running(bit) || !left.contains(bit) || !names.contains(bit)) continue;
        left[bit] = plan_.bits++;
        right[bit] = plan_.bits++;
        joined.push_back(bit);
      }
      table.left = with_stack([&] { return write(sides.first, left); });
      table.right = with_stack([&] { return write(sides.second, right); });
      for (const Bit bit : joined) {
        const std::size_t value = places_[factors_.value_table[bit]];
        if (value < start || value > table.right)
          table.joins.push_back({names.at(bit), left[bit], right[bit]});
        else if (value <= table.left)
          table.joins.push_back({left[bit], right[bit], names.at(bit)});
        else
          table.joins.push_back({right[bit], left[bit], names.at(bit)});
      }
    }
    plan_.tables.push_back(std::move(table));
    return places_[index] = static_cast<std::uint32_t>(plan_.tables.size() - 1);
  }

  const ProductTree& tree_;
  const Factors& factors_;
  std::vector<double> peaks_;
  std::vector<std::uint32_t> places_;  // of the nodes that have been written
  EliminationPlan plan_;
};

// Fixes one bit after another: each time the one that saves the most memory for the work that it adds.
class Slicer {
 public:
  Slicer(const EliminationPlan& plan, bool goes_back)
      : plan_(plan), goes_back_(goes_back), is_fixed_(plan.bits) {}

  std::optional<EliminationPlan::Slicing> run(const Budget& budget) {
    EliminationPlan::Slicing slicing;
    while (true) {
      budget.check_interrupt();
      const Total work = find_work();
      const Total memory = find_memory();
      slicing.cost = work.all * entries_of(slicing.bits.size()) * (goes_back_ ? 3 : 1);
      slicing.bytes = memory.all * sizeof(double);
      if (slicing.cost > most_elimination_cost) return {};
      if (slicing.bytes <= static_cast<double>(budget.memory_bytes)) return slicing;
      const auto merit = [&](Bit bit) {
        return -std::log(1 - memory.with[bit] / memory.all / 2) / std::log(2.01 - work.with[bit] / work.all);
      };
      Bit best = 0;
      for (Bit bit = 1; bit < plan_.bits; ++bit) {
        if (memory.with[bit] > 0 && bit != plan_.tables.back().bits[0] && merit(bit) > merit(best))
          best = bit;
      }
      if (best == 0) return {};
      is_fixed_[best] = true;
      slicing.bits.push_back(best);
    }
  }

 private:
  static constexpr double cost_of_step = 2e4;

  // An amount, and for each bit the part of it that fixing the bit would halve.
  struct Total {
    std::vector<double> with;
    double all = 0;
  };

  [[nodiscard]] double entries(const std::vector<Bit>& bits) const {
    return entries_of(
        static_cast<std::size_t>(std::ranges::count_if(bits, [&](Bit bit) { return !is_fixed_[bit]; })));
  }
  [[nodiscard]] double entries(std::size_t table) const { return entries(plan_.tables[table].bits); }

  void add(Total& total, const std::vector<Bit>& bits, double weight) const {
    const double amount = weight * entries(bits);
    total.all += amount;
    for (const Bit bit : bits) total.with[bit] += is_fixed_[bit] ? 0 : amount;
  }

  [[nodiscard]] Total find_work() const {
    Total work{std::vector<double>(plan_.bits)};
    for (const Table& table : plan_.tables) {
      if (table.left == EliminationPlan::none) continue;
      work.all += cost_of_step;
      add(work, table.bits, cost_of_entry);
      std::vector<Bit> free = plan_.tables[table.left].bits;
      for (const Bit bit : plan_.tables[table.right].bits) {
        if (std::ranges::count(free, bit) == 0) free.push_back(bit);
      }
      add(work, free, 1);
    }
    return work;
  }

  // Going forward, a table is dropped once it is used. For the way back all are kept, and each gives way to
  // its adjoint, which lasts until those of its two factors are made.
  [[nodiscard]] Total find_memory() const {
    std::vector<std::pair<std::size_t, int>> changes;
    const auto change_factors = [&](const Table& table, int by) {
      if (table.left != EliminationPlan::none)
        changes.insert(changes.end(), {{table.left, by}, {table.right, by}});
    };
    for (std::size_t index = 0; index < plan_.tables.size(); ++index) {
      changes.emplace_back(index, 1);
      if (!goes_back_) change_factors(plan_.tables[index], -1);
    }
    for (std::size_t index = plan_.tables.size(); goes_back_ && index-- > 0;) {
      change_factors(plan_.tables[index], 1);
      change_factors(plan_.tables[index], -1);
      changes.emplace_back(index, -1);
    }
    double held = 0;
    std::pair<double, std::size_t> peak;
    for (std::size_t i = 0; i < changes.size(); ++i)
      peak = std::max(peak, {held += changes[i].second * entries(changes[i].first), i});
    std::vector<int> copies(plan_.tables.size());
    for (std::size_t i = 0; i <= peak.second; ++i) copies[changes[i].first] += changes[i].second;
    Total memory{std::vector<double>(plan_.bits)};
    for (std::size_t index = 0; index < copies.size(); ++index)
      add(memory, plan_.tables[index].bits, copies[index]);
    return memory;
  }

  const EliminationPlan& plan_;
  bool goes_back_;
  std::vector<bool> is_fixed_;
};

}  // namespace

EliminationPlan steps_of(const ProductTree& tree, const Factors& factors) {
  return StepWriter(tree, factors).run();
}

std::optional<EliminationPlan::Slicing> slicing_for(const EliminationPlan& plan, bool goes_back,
                                                    const Budget& budget) {
  return Slicer(plan, goes_back).run(budget);
}

}  // namespace rel::logic
