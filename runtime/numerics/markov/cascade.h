// Chains without cycles, whose states can be solved one after the other however far apart their rates lie.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "runtime/numerics/markov/collocation.h"

namespace rel::numerics {

template <class Scalar>
class Cascade {
 public:
  using Vector = std::vector<Scalar>;
  using Read = std::function<Vector(const Vector&)>;

  // Nothing if it has cycles.
  static std::optional<Cascade> of(Generator<Scalar> chain);

  // Until it comes to a target, which it never leaves. Nothing if it may stay elsewhere for ever.
  [[nodiscard]] std::optional<Scalar> mean_time(Vector start, const std::vector<bool>& is_target) const;

  // Up to this time, uniformisation is the better way.
  [[nodiscard]] double short_time() const { return 64 / fastest_; }
  [[nodiscard]] bool has_begun() const { return !now_.empty(); }
  void begin(Vector at_short_time) { now_ = std::move(at_short_time); }
  // `read` is linear in a distribution, and always the same.
  Vector at(Scalar time, const Read& read, const Budget& budget);

 private:
  static constexpr std::size_t terms = series_terms;
  using Series = PanelSeries<Scalar>;
  struct Panel {
    double start;
    double width;
    std::vector<Series> readings;
  };

  explicit Cascade(Generator<Scalar> chain);
  [[nodiscard]] auto arcs_from(std::uint32_t state) const {
    return std::span(chain_.arcs).subspan(firsts_[state], firsts_[state + 1] - firsts_[state]);
  }
  void solve_states(double width);
  void add_panel(const Read& read);

  Generator<Scalar> chain_;
  Vector exits_;
  std::vector<std::size_t> firsts_;
  std::vector<std::uint32_t> order_;
  double fastest_ = 1e-300;
  Vector now_;
  std::vector<Series> states_;
  std::vector<Panel> panels_;
  double next_width_ = 0;
  bool has_ended_ = false;
};

}  // namespace rel::numerics
