#include "runtime/numerics/elimination/passes.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/support/large_vector.h"

namespace rel::numerics {
namespace {

using model::EliminationPlan;

// Left unwritten, so that the threads that fill it also share the page faults.
class TableMemory {
 public:
  TableMemory() = default;
  explicit TableMemory(std::size_t count)
      : entries_(LargeAllocator<double>().allocate(count), Release{count}) {}
  [[nodiscard]] double* get() const { return entries_.get(); }

 private:
  struct Release {
    std::size_t count;
    void operator()(double* entries) const { LargeAllocator<double>().deallocate(entries, count); }
  };
  std::unique_ptr<double, Release> entries_{nullptr, Release{0}};
};

// Sums over all slices. No term is negative, so a sum's relative error is at most that of its worst term,
// which grows by 2^-53 with each rounding.
class SliceSums {
 public:
  SliceSums(const EliminationPlan& plan, bool goes_back, std::span<const double> arguments,
            const Share& share, const Budget& budget)
      : plan_(plan),
        fixed_(goes_back ? plan.backward->bits : plan.forward.bits),
        arguments_(arguments),
        share_(share),
        budget_(budget),
        states_(plan.bits, BitState::free),
        values_(plan.tables.size()),
        adjoints_(plan.tables.size()) {
    for (const Bit bit : fixed_) states_[bit] = BitState::unset;
    free_bits_.reserve(plan.tables.size());
    for (const EliminationPlan::Table& table : plan.tables)
      std::erase_if(free_bits_.emplace_back(table.bits),
                    [&](Bit bit) { return states_[bit] != BitState::free; });
    for (std::size_t index = 0; index < plan.tables.size(); ++index) all_work_ += work_of(index);
    all_work_ *= static_cast<double>(slices()) * (goes_back ? 3 : 1);
  }

  // The chances that the function is true and false. With `outcome`, which is 0 or 1 for one of those, that
  // chance's derivative by each argument instead. It is the chance given that the input is true, or false.
  std::vector<double> run(std::optional<std::size_t> outcome) {
    std::vector<double> sums(outcome ? arguments_.size() : 2);
    done_ = 0;
    for (std::size_t slice = 0; slice < slices(); ++slice) {
      for (std::size_t i = 0; i < fixed_.size(); ++i)
        states_[fixed_[i]] = (slice >> i) % 2 == 1 ? BitState::set : BitState::unset;
      // Each slice adds one rounding of its own, and an argument may have had a few.
      roundings_ = static_cast<double>(slices() + 2 * arguments_.size());
      go_forward(outcome.has_value());
      if (outcome) {
        go_back(*outcome, sums);
      } else {
        sums[0] += values_.back().get()[1];
        sums[1] += values_.back().get()[0];
      }
      check_error();
    }
    if (is_long()) budget_.progress(1);
    return sums;
  }

 private:
  [[nodiscard]] std::size_t slices() const { return std::size_t{1} << fixed_.size(); }
  [[nodiscard]] std::size_t entries(std::size_t table) const {
    return std::size_t{1} << free_bits_[table].size();
  }
  [[nodiscard]] bool is_long() const { return budget_.progress && all_work_ > 1e8; }

  // Roughly, for the progress.
  [[nodiscard]] double work_of(std::size_t index) const {
    const EliminationPlan::Table& table = plan_.tables[index];
    if (table.left == EliminationPlan::none) return 0;
    double all_bits = static_cast<double>(entries(table.left));
    for (const Bit bit : free_bits_[table.right])
      all_bits *= std::ranges::count(free_bits_[table.left], bit) == 0 ? 2 : 1;
    return all_bits + 8 * static_cast<double>(entries(table.left) + entries(table.right) + entries(index));
  }

  void check_error() const {
    const double bound = roundings_ * 0x1p-53;
    if (bound > 1e-9)
      throw LimitReached(fmt::format("variable elimination could be off by {:.1e} of its result here", bound),
                         "raise the limit with --memory, or estimate the result with simulate(...)");
  }

  void multiply_into(std::vector<TableMemory>& results, std::size_t result, const BitTable& x, std::size_t y,
                     std::size_t step) {
    budget_.check_interrupt();
    results[result] = TableMemory(entries(result));
    roundings_ += multiply(x, {free_bits_[y], values_[y].get()}, {free_bits_[result], results[result].get()},
                           plan_.tables[step].joins, states_, share_, budget_);
    if (!is_long()) return;
    done_ += work_of(step);
    if (done_ < all_work_) budget_.progress(done_ / all_work_);
  }

  // Where an entry of this slice lies in the whole table.
  [[nodiscard]] std::size_t whole_position(const EliminationPlan::Table& table, std::size_t entry) const {
    std::size_t position = 0;
    for (std::size_t i = 0; i < table.bits.size(); ++i) {
      const BitState state = states_[table.bits[i]];
      if (state == BitState::free ? std::exchange(entry, entry / 2) % 2 == 1 : state == BitState::set)
        position |= std::size_t{1} << i;
    }
    return position;
  }

  [[nodiscard]] std::size_t argument_of(const EliminationPlan::Table& input, std::size_t entry) const {
    return std::size_t{2} * input.input + 1 - whole_position(input, entry);
  }

  void go_forward(bool keeps_all) {
    for (std::size_t index = 0; index < plan_.tables.size(); ++index) {
      const EliminationPlan::Table& table = plan_.tables[index];
      if (table.left != EliminationPlan::none) {
        multiply_into(values_, index, {free_bits_[table.left], values_[table.left].get()}, table.right,
                      index);
        if (keeps_all) continue;
        values_[table.left] = {};
        values_[table.right] = {};
        continue;
      }
      values_[index] = TableMemory(entries(index));
      for (std::size_t entry = 0; entry < entries(index); ++entry) {
        values_[index].get()[entry] = table.input == EliminationPlan::none
                                          ? table.entries[whole_position(table, entry)]
                                          : arguments_[argument_of(table, entry)];
      }
    }
  }

  void go_back(std::size_t outcome, std::span<double> sums) {
    adjoints_.back() = TableMemory(2);
    adjoints_.back().get()[outcome] = 0;
    adjoints_.back().get()[1 - outcome] = 1;
    for (std::size_t index = plan_.tables.size(); index-- > 0;) {
      const EliminationPlan::Table& table = plan_.tables[index];
      const TableMemory adjoint = std::move(adjoints_[index]);
      for (std::size_t entry = 0; table.input != EliminationPlan::none && entry < entries(index); ++entry)
        sums[argument_of(table, entry)] += adjoint.get()[entry];
      if (table.left == EliminationPlan::none) continue;
      multiply_into(adjoints_, table.left, {free_bits_[index], adjoint.get()}, table.right, index);
      multiply_into(adjoints_, table.right, {free_bits_[index], adjoint.get()}, table.left, index);
      values_[table.left] = {};
      values_[table.right] = {};
    }
  }

  const EliminationPlan& plan_;
  const std::vector<Bit>& fixed_;
  std::span<const double> arguments_;
  const Share& share_;
  const Budget& budget_;
  std::vector<BitState> states_;
  std::vector<std::vector<Bit>> free_bits_;
  std::vector<TableMemory> values_;
  std::vector<TableMemory> adjoints_;
  double roundings_ = 0;
  double all_work_ = 0;
  double done_ = 0;
};

// The difference of two chances. If most of their digits cancel, those that are rounding errors are dropped.
double certain_difference(double a, double b) {
  const double larger = std::max(a, b);
  if (std::abs(a - b) >= 1e-6 * larger || larger < 1e-290) return a - b;
  const double unit = std::pow(10, std::ceil(std::log10(larger)) - 14);
  return std::round((a - b) / unit) * unit + 0;
}

}  // namespace

void eliminate(const EliminationPlan& plan, bool goes_back, std::span<const double> arguments,
               std::span<double> results, const Share& share, const Budget& budget) {
  SliceSums sums(plan, goes_back, arguments.first(arguments.size() - (goes_back ? 1 : 0)), share, budget);
  if (!goes_back) {
    std::ranges::copy(sums.run({}), results.begin());
    return;
  }
  // One way back gives the chances of the rarer outcome. Those of the other follow, unless they are small
  // too.
  const std::size_t rare = arguments.back() <= 0.5 ? 0 : 1;
  const std::vector<double> found = sums.run(rare);
  std::vector<double> others = found;
  for (double& chance : others) chance = 1 - chance;
  if (std::ranges::min(others) < 0.01) others = sums.run(1 - rare);
  for (std::size_t input = 0; 2 * input < found.size(); ++input) {
    const std::span own = results.subspan(input * EliminationPlan::results_for_input);
    for (const std::size_t state : {0, 1}) {
      own[2 * state + rare] = found[2 * input + state];
      own[2 * state + 1 - rare] = others[2 * input + state];
    }
    own[4] = certain_difference(found[2 * input + rare], found[2 * input + 1 - rare]);
  }
}

}  // namespace rel::numerics
