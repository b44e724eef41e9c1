#include "runtime/numerics/elimination/product.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace rel::numerics {
namespace {

using model::EliminationPlan;

// A place in each of the three tables, or a distance.
struct Offsets {
  std::size_t x = 0;
  std::size_t y = 0;
  std::size_t z = 0;

  Offsets operator+(const Offsets& other) const { return {x + other.x, y + other.y, z + other.z}; }
};
using Axes = std::vector<Offsets>;

Axes all_settings(const Axes& axes) {
  Axes settings(std::size_t{1} << axes.size());
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const std::size_t half = std::size_t{1} << axis;
    for (std::size_t i = 0; i < half; ++i) settings[half + i] = settings[i] + axes[axis];
  }
  return settings;
}

Offsets one_setting(const Axes& axes, std::size_t number) {
  Offsets sum;
  for (; number != 0; number &= number - 1) sum = sum + axes[std::countr_zero(number)];
  return sum;
}

// Moves the first axes that `is_wanted` accepts to a list of their own.
Axes take_axes(Axes& axes, std::size_t most, const std::function<bool(const Offsets&)>& is_wanted) {
  Axes taken;
  Axes rest;
  for (const Offsets& axis : axes) (taken.size() < most && is_wanted(axis) ? taken : rest).push_back(axis);
  axes = std::move(rest);
  return taken;
}

constexpr std::size_t strip_bits = 4;
constexpr std::size_t strip_width = std::size_t{1} << strip_bits;
constexpr std::size_t tile_bits = 12;
constexpr std::size_t column_bits = 6;
constexpr std::size_t term_bits = 7;

// Adds to `columns` rows of `sums` the products of `terms` rows of x with numbers from y, in registers.
template <std::size_t bytes, std::size_t columns>
[[gnu::always_inline]] inline void add_strip(const double* x, const double* y, double* sums,
                                             std::size_t terms, std::size_t y_step, std::size_t sum_step) {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias
  typedef double Vector [[gnu::vector_size(bytes), gnu::aligned(8), gnu::may_alias]];
  constexpr std::size_t lanes = bytes / sizeof(double);
  for (std::size_t lane = 0; lane < strip_width; lane += 2 * lanes) {
    Vector low[columns] = {};   // NOLINT(modernize-avoid-c-arrays): so would a template
    Vector high[columns] = {};  // NOLINT(modernize-avoid-c-arrays)
    for (std::size_t term = 0; term < terms; ++term) {
      const Vector* row =
          reinterpret_cast<const Vector*>(x + term * strip_width + lane);  // NOLINT(modernize-use-auto)
#pragma GCC unroll 4
      for (std::size_t column = 0; column < columns; ++column) {
        low[column] += row[0] * y[term * y_step + column];
        high[column] += row[1] * y[term * y_step + column];
      }
    }
#pragma GCC unroll 4
    for (std::size_t column = 0; column < columns; ++column) {
      Vector* row = reinterpret_cast<Vector*>(sums + column * sum_step + lane);  // NOLINT(modernize-use-auto)
      row[0] += low[column];
      row[1] += high[column];
    }
  }
}

struct Strips {
  const double* x;
  const double* y;
  double* sums;
  std::size_t terms;
  std::size_t columns;
  std::size_t rows;
};

template <std::size_t bytes>
[[gnu::always_inline]] inline void add_strips(const Strips& job) {
  const std::size_t step = job.columns < 4 ? 1 : 4;
  for (std::size_t column = 0; column < job.columns; column += step) {
    double* sums = job.sums + column * job.rows;
    if (step == 1)
      add_strip<bytes, 1>(job.x, job.y + column, sums, job.terms, job.columns, job.rows);
    else
      add_strip<bytes, 4>(job.x, job.y + column, sums, job.terms, job.columns, job.rows);
  }
}

void add_strips_portably(const Strips& job) { add_strips<16>(job); }
#ifdef __x86_64__
[[gnu::target("avx2")]] void add_strips_avx2(const Strips& job) { add_strips<32>(job); }
[[gnu::target("avx512f")]] void add_strips_avx512(const Strips& job) { add_strips<64>(job); }
#endif

auto strips_for_host() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) return add_strips_avx512;
  if (__builtin_cpu_supports("avx2")) return add_strips_avx2;
#endif
  return add_strips_portably;
}

// The result is cut into tiles. Where x has enough bits of its own, a tile is a product of matrices, whose
// rows are those bits and whose columns are those of y. Their entries are gathered first, some terms at a
// time.
class TableProduct {
 public:
  TableProduct(const BitTable& x, const BitTable& y, const BitTable& result,
               std::span<const EliminationPlan::Join> joins, std::span<const BitState> states)
      : x_(x.entries), y_(y.entries), z_(result.entries) {
    const auto axis_of = [&](Bit bit) {
      return Offsets{stride(x, bit), stride(y, bit), stride(result, bit)};
    };
    std::size_t joined = 0;  // the strides in the result that belong to joins
    for (const EliminationPlan::Join& join : joins) {
      const std::array bits{join.first, join.second, join.all};
      Choice& choice = choices_.emplace_back();
      for (const Bit bit : bits) choice.stride += stride(result, bit);
      joined |= choice.stride;
      for (const std::array<bool, 3> values : {std::array{false, false, false},
                                               {false, true, false},
                                               {true, false, false},
                                               {true, true, true}}) {
        Offsets place;
        bool is_in_slice = true;
        for (std::size_t i = 0; i < bits.size(); ++i) {
          is_in_slice = is_in_slice && states[bits[i]] != (values[i] ? BitState::unset : BitState::set);
          if (values[i]) place = place + axis_of(bits[i]);
        }
        if (is_in_slice) choice.ways.push_back(place);
      }
    }
    for (const Bit bit : x.bits) {
      if (const Offsets axis = axis_of(bit); axis.y != 0 && axis.z == 0) late_terms_.push_back(axis);
    }
    terms_ = all_settings(take_axes(late_terms_, term_bits, [](const Offsets&) { return true; }));
    for (const Bit bit : result.bits) tiles_.push_back(axis_of(bit));
    const auto is_row = [](const Offsets& axis) { return axis.x != 0 && axis.y == 0; };
    const auto is_column = [](const Offsets& axis) { return axis.x == 0 && axis.y != 0; };
    is_matrix_ = std::cmp_greater_equal(std::ranges::count_if(tiles_, is_row), strip_bits);
    const Axes columns = take_axes(tiles_, is_matrix_ ? column_bits : 0, is_column);
    columns_ = all_settings(columns);
    rows_ = all_settings(
        take_axes(tiles_, std::min<std::size_t>(8, tile_bits - columns.size()),
                  [&](const Offsets& axis) { return is_matrix_ ? is_row(axis) : (axis.z & joined) == 0; }));
  }

  [[nodiscard]] std::size_t tiles() const { return std::size_t{1} << tiles_.size(); }
  [[nodiscard]] double terms() const {
    auto count = static_cast<double>(terms_.size() << late_terms_.size());
    for (const Choice& choice : choices_)
      count *= static_cast<double>(std::min<std::size_t>(choice.ways.size(), choice.stride == 0 ? 4 : 3));
    return count;
  }
  [[nodiscard]] double work() const {
    return terms() * static_cast<double>(tiles() * rows_.size() * columns_.size());
  }

  void fill(std::size_t first, std::size_t end, const Budget& budget) const {
    const auto held = static_cast<std::size_t>(std::clamp<double>(terms(), 1, terms_at_once));
    Scratch scratch{budget,
                    {},
                    std::vector<double>(rows_.size() * columns_.size()),
                    std::vector<double>(held * (is_matrix_ ? strip_width : rows_.size())),
                    std::vector<double>(held * columns_.size())};
    for (std::size_t tile = first; tile < end; ++tile) {
      const Offsets corner = one_setting(tiles_, tile);
      choose(0, corner, scratch);
      add_terms(scratch);
      double* sum = scratch.sums.data();
      for (const Offsets& column : columns_) {
        double* target = z_ + corner.z + column.z;
        for (const Offsets& row : rows_) target[row.z] = std::exchange(*sum++, 0);
      }
    }
  }

  static constexpr std::size_t terms_at_once = std::size_t{1} << term_bits;

 private:
  struct Choice {
    std::size_t stride = 0;  // of its bit in the result, if that is free
    Axes ways;
  };
  struct Scratch {
    const Budget& budget;
    Axes terms;
    std::vector<double> sums;
    std::vector<double> x;
    std::vector<double> y;
    std::size_t rounds = 0;
  };

  static std::size_t stride(const BitTable& table, Bit bit) {
    const auto found = std::ranges::find(table.bits, bit);
    return found == table.bits.end() ? 0 : std::size_t{1} << (found - table.bits.begin());
  }

  // Goes through the terms of a tile: the ways of each join that lead to it, and then the summed bits.
  void choose(std::size_t join, const Offsets& place, Scratch& scratch) const {
    if (join < choices_.size()) {
      for (const Offsets& way : choices_[join].ways) {
        if (way.z == (place.z & choices_[join].stride))
          choose(join + 1, place + Offsets{way.x, way.y}, scratch);
      }
      return;
    }
    for (std::size_t late = 0; late < std::size_t{1} << late_terms_.size(); ++late) {
      if (scratch.terms.size() == terms_at_once) add_terms(scratch);
      const Offsets start = place + one_setting(late_terms_, late);
      for (const Offsets& term : terms_) scratch.terms.push_back(start + term);
    }
  }

  void add_terms(Scratch& scratch) const {
    if (++scratch.rounds % 256 == 0) scratch.budget.check_interrupt();
    if (is_matrix_) {
      add_matrix_terms(scratch);
    } else {
      for (std::size_t i = 0; i < rows_.size(); ++i) {
        const double* x = x_ + rows_[i].x;
        const double* y = y_ + rows_[i].y;
        double sum = 0;
        for (const Offsets& term : scratch.terms) sum += x[term.x] * y[term.y];
        scratch.sums[i] += sum;
      }
    }
    scratch.terms.clear();
  }

  void add_matrix_terms(Scratch& scratch) const {
    static const auto add = strips_for_host();
    double* next = scratch.y.data();
    for (const Offsets& term : scratch.terms) {
      for (const Offsets& column : columns_) *next++ = y_[term.y + column.y];
    }
    const bool is_contiguous = rows_[1].x == 1 && rows_[2].x == 2 && rows_[4].x == 4 && rows_[8].x == 8;
    for (std::size_t row = 0; row < rows_.size(); row += strip_width) {
      next = scratch.x.data();
      for (const Offsets& term : scratch.terms) {
        const double* from = x_ + term.x + rows_[row].x;
        if (is_contiguous) {
          std::memcpy(next, from, strip_width * sizeof(double));
        } else {
#pragma GCC unroll 16
          for (std::size_t i = 0; i < strip_width; ++i) next[i] = from[rows_[i].x];
        }
        next += strip_width;
      }
      add({scratch.x.data(), scratch.y.data(), scratch.sums.data() + row, scratch.terms.size(),
           columns_.size(), rows_.size()});
    }
  }

  const double* x_;
  const double* y_;
  double* z_;
  std::vector<Choice> choices_;
  Axes tiles_;       // axes
  Axes late_terms_;  // axes
  Axes terms_;       // all settings, as are the next two
  Axes rows_;
  Axes columns_;
  bool is_matrix_;
};

}  // namespace

double multiply(const BitTable& x, const BitTable& y, const BitTable& result,
                std::span<const EliminationPlan::Join> joins, std::span<const BitState> states,
                const Share& share, const Budget& budget) {
  constexpr double worth_sharing = 1e5;
  if (x.bits.size() < y.bits.size()) return multiply(y, x, result, joins, states, share, budget);
  const TableProduct product(x, y, result, joins, states);
  if (product.work() < worth_sharing)
    product.fill(0, product.tiles(), budget);
  else
    share(product.tiles(), [&](std::size_t first, std::size_t end) { product.fill(first, end, budget); });
  constexpr auto at_once = static_cast<double>(TableProduct::terms_at_once);
  return std::min(product.terms(), at_once) + product.terms() / at_once;
}

}  // namespace rel::numerics
