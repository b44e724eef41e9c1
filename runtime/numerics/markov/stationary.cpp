#include "runtime/numerics/markov/stationary.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <numeric>
#include <optional>
#include <queue>

#include "compiler/syntax/diagnostic.h"

namespace rel::numerics {
namespace {

template <class Scalar>
using Rates = Eigen::SparseMatrix<Scalar, Eigen::RowMajor>;

template <class Scalar>
Rates<Scalar> matrix_of(const Generator<Scalar>& chain, const std::vector<int>& places, bool is_transposed) {
  std::vector<Eigen::Triplet<Scalar>> entries;
  entries.reserve(chain.arcs.size());
  for (const auto& arc : chain.arcs)
    entries.emplace_back(places[is_transposed ? arc.to : arc.from], places[is_transposed ? arc.from : arc.to],
                         arc.rate);
  Rates<Scalar> matrix(std::ssize(places), std::ssize(places));
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

template <class Scalar>
void normalise(std::vector<Scalar>& chances) {
  const Scalar scale = 1.0 / std::accumulate(chances.begin(), chances.end(), Scalar(0));
  for (Scalar& chance : chances) chance = size_of(chance * scale) < 1e-305 ? 0 : chance * scale;
}

// Gauss-Seidel from two different starts. A slow mode may look like convergence in one, but keeps them apart.
template <class Scalar>
std::optional<std::vector<Scalar>> iterate(const Generator<Scalar>& chain, std::uint32_t likely, double work,
                                           const Budget& budget) {
  std::vector<int> places(chain.states);
  std::iota(places.begin(), places.end(), 0);
  const Rates<Scalar> arriving = matrix_of(chain, places, true);
  std::vector<Scalar> dwells = chain.exit_rates();
  for (Scalar& dwell : dwells) dwell = 1.0 / dwell;
  std::array<std::vector<Scalar>, 2> guesses{std::vector<Scalar>(chain.states, 1e-30),
                                             std::vector<Scalar>(chain.states, 1)};
  guesses[0][likely] = 1;
  const auto sweeps =
      static_cast<std::size_t>(work / 2 / static_cast<double>(chain.arcs.size() + 4 * chain.states));
  for (std::size_t sweep = 0; sweep < sweeps; ++sweep) {
    budget.check_interrupt();
    const std::vector<Scalar> before = guesses[0];
    // Keeping a part of the old value stops a cycle of states from passing an error round for ever.
    const double kept = sweep % 8 == 7 ? 0.5 : 0;
    for (std::vector<Scalar>& guess : guesses) {
      for (int step = 0; step < arriving.rows(); ++step) {
        const int state = sweep % 2 == 0 ? step : static_cast<int>(arriving.rows()) - 1 - step;
        Scalar flow = 0;
        for (typename Rates<Scalar>::InnerIterator arc(arriving, state); arc; ++arc)
          flow += guess[arc.index()] * arc.value();
        guess[state] = kept * guess[state] + (1 - kept) * flow * dwells[state];
      }
      normalise(guess);
    }
    if (are_close(guesses[0].data(), guesses[1].data(), chain.states, 1e-12) &&
        are_close(guesses[0].data(), before.data(), chain.states, 1e-13))
      return guesses[0];
  }
  return {};
}

// The place of each state in an order of elimination with little fill, or nothing if even that has too much.
template <class Scalar>
std::optional<std::vector<int>> elimination_order(const Generator<Scalar>& chain, std::uint32_t last,
                                                  const Budget& budget) {
  constexpr double most_operations = 2e10;
  const auto size = static_cast<int>(chain.states);
  std::vector<Eigen::Triplet<float>> entries;
  entries.reserve(chain.states + 2 * chain.arcs.size());
  for (int state = 0; state < size; ++state) entries.emplace_back(state, state, 1);
  for (const auto& arc : chain.arcs) {
    entries.emplace_back(arc.from, arc.to, 1);
    entries.emplace_back(arc.to, arc.from, 1);
  }
  Eigen::SparseMatrix<float> pattern(size, size);
  pattern.setFromTriplets(entries.begin(), entries.end());
  Eigen::PermutationMatrix<Eigen::Dynamic> permutation;
  Eigen::AMDOrdering<int>()(pattern, permutation);
  std::vector<int> order(permutation.indices().begin(), permutation.indices().end());
  std::ranges::stable_partition(order, [&](int state) { return state != static_cast<int>(last); });
  std::vector<int> places(chain.states);
  for (int place = 0; place < size; ++place) places[order[place]] = place;

  // Each row's entries are its paths in the elimination tree.
  std::vector<int> parents(chain.states, -1);
  std::vector<int> seen_by(chain.states, -1);
  std::vector<double> lengths(chain.states, 0);
  double operations = 0;
  std::size_t bytes = 0;
  for (int row = 0; row < size; ++row) {
    for (Eigen::SparseMatrix<float>::InnerIterator entry(pattern, order[row]); entry; ++entry) {
      for (int at = places[entry.index()]; at < row && std::exchange(seen_by[at], row) != row;
           at = parents[at]) {
        if (parents[at] < 0) parents[at] = row;
        operations += 2 * ++lengths[at];
        bytes += 6 * sizeof(Scalar);
      }
    }
    if (operations > most_operations || bytes > budget.memory_bytes) return {};
  }
  return places;
}

// Grassmann, Taksar and Heyman (1985), row by row: a pivot is the sum of the rates that are left.
template <class Scalar>
class Elimination {
 public:
  Elimination(const Generator<Scalar>& chain, const std::vector<int>& places, const Budget& budget)
      : lower_(chain.states), upper_(chain.states), work_(chain.states), is_used_(chain.states) {
    const Rates<Scalar> leaving = matrix_of(chain, places, false);
    for (int row = 0; row < leaving.rows() && !trap; ++row) {
      if (row % 64 == 0) budget.check_interrupt();
      for (typename Rates<Scalar>::InnerIterator arc(leaving, row); arc; ++arc)
        add(row, arc.index(), arc.value());
      reduce(row);
    }
  }

  // By place.
  [[nodiscard]] std::vector<Scalar> chances() const {
    std::vector<Scalar> found(lower_.size());
    found.back() = 1;
    for (std::size_t row = found.size(); row-- > 0;) {
      if (row < pivots_.size()) found[row] /= pivots_[row];
      if (const double size = std::real(found[row]); size > 1e20) {
        for (Scalar& chance : found) chance = size_of(chance) < 1e-305 * size ? 0 : chance / size;
      }
      for (const auto& [column, rate] : lower_[row]) found[column] += found[row] * rate;
    }
    normalise(found);
    return found;
  }

  std::optional<int> trap;  // a place that the chain practically never leaves for a later one

 private:
  using Row = std::vector<std::pair<int, Scalar>>;

  void add(int row, int column, Scalar rate) {
    work_[column] += rate;
    if (is_used_[column] != 0) return;
    is_used_[column] = 1;
    column < row ? earlier_.push(column) : later_.push_back(column);
  }

  Scalar take(int column) {
    is_used_[column] = 0;
    return std::exchange(work_[column], 0);
  }

  // Reroutes the row's transitions into states that are already eliminated, lowest first, to where those
  // lead. Afterwards the row leads only to later states; what returns to the row itself is dropped.
  void reduce(int row) {
    while (!earlier_.empty()) {
      const int through = earlier_.top();
      earlier_.pop();
      const Scalar rate = take(through);
      if (size_of(rate) < 1e-305) continue;
      lower_[row].emplace_back(through, rate);
      for (const auto& [column, share] : upper_[through]) add(row, column, rate * share);
    }
    Scalar pivot = 0;
    for (const int column : std::exchange(later_, {})) {
      const Scalar rate = take(column);
      if (column != row) pivot += upper_[row].emplace_back(column, rate).second;
    }
    if (row + 1 == std::ssize(upper_)) return;
    if (std::real(pivot) < 1e-260) trap = row;
    pivots_.push_back(pivot);
    for (auto& [column, rate] : upper_[row]) rate /= pivot;
  }

  std::vector<Row> lower_;  // rates into the states that were eliminated before
  std::vector<Row> upper_;  // the chances of each next state among the later ones
  std::vector<Scalar> pivots_;
  std::vector<Scalar> work_;
  std::vector<std::uint8_t> is_used_;
  std::priority_queue<int, std::vector<int>, std::greater<>> earlier_;
  std::vector<int> later_;
};

template <class Scalar>
std::optional<std::vector<Scalar>> eliminate(const Generator<Scalar>& chain, std::uint32_t likely,
                                             const Budget& budget) {
  for (int attempt = 0; attempt < 40; ++attempt) {
    const std::optional<std::vector<int>> places = elimination_order(chain, likely, budget);
    if (!places) break;
    const Elimination<Scalar> elimination(chain, *places, budget);
    if (elimination.trap) {
      likely = static_cast<std::uint32_t>(std::ranges::find(*places, *elimination.trap) - places->begin());
      continue;
    }
    const std::vector<Scalar> by_place = elimination.chances();
    std::vector<Scalar> chances;
    for (const int place : *places) chances.push_back(by_place[place]);
    return chances;
  }
  return {};
}

}  // namespace

template <class Scalar>
std::vector<Scalar> stationary(const Generator<Scalar>& chain, std::uint32_t likely, const Budget& budget) {
  constexpr std::size_t always_eliminated = 500;
  if (chain.states == 1) return {1};
  std::optional<std::vector<Scalar>> found;
  if (chain.states > always_eliminated)
    found = iterate(chain, likely, 300 * static_cast<double>(chain.arcs.size() + 4 * chain.states), budget);
  if (!found) found = eliminate(chain, likely, budget);
  if (!found) found = iterate(chain, likely, 2e10, budget);
  if (!found) {
    syntax::fail_at_limit({}, "the Markov chain is too large to eliminate, and settles too slowly to iterate",
                          "estimate the measure with simulate(...)");
  }
  return *found;
}

template std::vector<double> stationary(const Generator<double>&, std::uint32_t, const Budget&);
template std::vector<Complex> stationary(const Generator<Complex>&, std::uint32_t, const Budget&);

}  // namespace rel::numerics
