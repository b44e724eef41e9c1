#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <limits>

#include "compiler/syntax/diagnostic.h"
#include "runtime/numerics/extrapolation.h"
#include "runtime/numerics/life_integral.h"

namespace rel::numerics {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr std::size_t rule_size = 21;
constexpr std::size_t points_in_panel = rule_size + 2;  // with both ends
constexpr int ladder_step = 8;                          // in doublings
constexpr double negligible = 1e-15;
// Of itself, how far beyond a jump a point must lie to count as after it.
constexpr double inset = 0x1p-45;
// Above this, R still has all its digits.
constexpr double smallest_trusted = 1e-290;

// The Gauss-Kronrod pair on (0, 1), and the weights that extrapolate its polynomial to 0.
struct KronrodRule {
  std::array<double, rule_size> nodes{};
  std::array<double, rule_size> kronrod{};
  std::array<double, rule_size> gauss{};
  std::array<double, rule_size> to_end{};

  KronrodRule() {
    using Kronrod = boost::math::quadrature::gauss_kronrod<double, rule_size>;
    using Gauss = boost::math::quadrature::gauss<double, rule_size / 2>;
    for (std::size_t i = 0; i < rule_size; ++i) {
      const std::size_t away = i < rule_size / 2 ? rule_size / 2 - i : i - rule_size / 2;
      nodes[i] = 0.5 + (i < rule_size / 2 ? -0.5 : 0.5) * Kronrod::abscissa()[away];
      kronrod[i] = Kronrod::weights()[away] / 2;
      gauss[i] = away % 2 == 1 ? Gauss::weights()[away / 2] / 2 : 0;
    }
    for (std::size_t i = 0; i < rule_size; ++i) {
      to_end[i] = 1;
      for (std::size_t j = 0; j < rule_size; ++j) to_end[i] *= j == i ? 1 : nodes[j] / (nodes[j] - nodes[i]);
    }
  }
};

struct Estimate {
  double value = 0;
  double magnitude = 0;
  double error = 0;

  void operator+=(const Estimate& other) {
    value += other.value;
    magnitude += other.magnitude;
    error += other.error;
  }
};

// Wide panels are integrated in log t.
struct Panel {
  double from;
  double to;
  std::vector<Estimate> estimates;
  bool is_final = false;   // as far as derivatives go
  double hidden_step = 0;  // the change of the first curve, if the rule does not follow its shape

  [[nodiscard]] bool is_wide() const { return from > 0 && to > 2 * from; }
  [[nodiscard]] double at(double u) const {
    return is_wide() ? from * std::pow(to / from, u) : from + u * (to - from);
  }
  [[nodiscard]] double stretch(double t) const { return is_wide() ? t * std::log(to / from) : to - from; }
  [[nodiscard]] bool can_split() const { return to - from > 0x1p-44 * to; }
};

[[noreturn]] void give_up(const std::string& reason) {
  syntax::fail_at_limit({}, fmt::format("an integral did not converge to {:g}: {}", promised_error, reason));
}

void check_falling(double earlier, double later) {
  if (later > earlier * (1 + 1e-9) + smallest_trusted) {
    syntax::fail({}, "the reliability rises with time, so there is no mean life",
                 "a cumulative hazard must never decrease");
  }
}

class Integration {
 public:
  Integration(Curves& curves, std::span<double> results, bool has_derivatives)
      : curves_(curves), results_(results), has_derivatives_(has_derivatives), beyond_(curves.count()) {}

  void run(std::span<const double> kinks) {
    climb_ladder();
    if (scale_ == 0) {
      std::ranges::fill(results_, 0);
      return;
    }
    if (!estimate_tail()) {
      results_.front() = infinity;
      results_.back() = 0;
      return;
    }
    kinks_.assign(kinks.begin(), kinks.end());
    std::ranges::sort(kinks_);
    lay_panels(kinks);
    refine(2000 + 40 * panels_.size());
  }

  void run_unit_interval() {
    scale_ = 1;
    panels_ = {{0, 1, {}}};
    refine(2000);
  }

  void run_between(const Stretches& stretches) {
    const std::span edges = stretches.edges;
    is_checked_later_ = stretches.is_checked_later;
    guides_ = stretches.has_two_guides ? 2 : 1;
    is_falling_ = false;
    scale_ = 1e-10;
    kinks_.assign(edges.begin(), edges.end());
    for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
      if (edges[i + 1] - edges[i] > inset * edges[i + 1]) panels_.push_back({edges[i], edges[i + 1], {}});
    }
    refine(stretches.spare_panels + 60 * panels_.size());
  }

 private:
  // Samples R over the whole range of numbers, to find where its integral lies.
  void climb_ladder() {
    for (double t = 1 / horizon; t <= horizon; t = std::ldexp(t, ladder_step)) times_.push_back(t);
    const double* values = curves_.evaluate(times_);
    // Past the first zero, a written hazard may overflow without harm.
    for (std::size_t i = 0; i < times_.size() && (i == 0 || ladder_.back() > 0); ++i) {
      if (std::isnan(values[i])) curves_.explain(times_[i], 0);
      if (i > 0) check_falling(values[i - 1], values[i]);
      ladder_.push_back(values[i]);
      scale_ = std::max(scale_, values[i] * times_[i]);
    }
    end_ = ladder_.size() - 1;
    while (end_ > 0 && ladder_[end_] * times_[end_] < negligible * scale_ &&
           ladder_[end_ - 1] * times_[end_] < negligible * scale_)
      --end_;
  }

  // Where R still counts on the last rung that shows it, it must go on as a power of t. Returns whether
  // the integral is finite.
  bool estimate_tail() {
    std::size_t last = ladder_.size() - 1;
    while (last > 0 && ladder_[last] < smallest_trusted) --last;
    const std::size_t span = std::min<std::size_t>(8, last / 2);
    const auto exponent = [&](std::size_t to) {
      return std::log(ladder_[to - span] / ladder_[to]) / std::log(times_[to] / times_[to - span]);
    };
    const double power = exponent(last);
    const double drift = power - exponent(last - span);
    // A power law that breaks off far out has met an overflow in its formula, not its end.
    const bool goes_on = last + 1 == ladder_.size() || ladder_[last] < 1e-250 ||
                         (times_[last] > 1e20 && power > 1e-6 && std::abs(drift) < 1e-9);
    if (goes_on && power <= 1 + 1e-14 && drift < 1e-12 && (drift > -1e-6 || last + 1 == ladder_.size()))
      return false;
    if (!goes_on || ladder_[last] * times_[last] < negligible * scale_) return true;
    if (!(power > 1)) give_up("its tail reaches beyond the range of numbers");
    const double tail = ladder_[last] * times_[last] / (power - 1);
    beyond_[0] = {tail, tail, tail * (std::abs(drift) + 1e-16) / (power - 1)};
    end_ = last;
    if (curves_.count() > 1) estimate_other_tails(power);
    return true;
  }

  // A derivative of such a tail is (a + b log t) times the same power.
  void estimate_other_tails(double power) {
    const std::array points{times_[end_], times_[end_ - 1]};
    const double* values = curves_.evaluate(points);
    for (std::size_t curve = 1; curve < curves_.count(); ++curve) {
      const double a = values[2 * curve] / ladder_[end_];
      const double b = (a - values[2 * curve + 1] / ladder_[end_ - 1]) / std::log(points[0] / points[1]);
      const double tail = beyond_[0].value * (a + b / (power - 1));
      beyond_[curve] = {tail, std::abs(tail),
                        std::abs(tail) * (2 * beyond_[0].error / beyond_[0].value + 1e-12)};
    }
  }

  void lay_panels(std::span<const double> kinks) {
    std::size_t start = 0;
    while (start + 1 < end_ && times_[start + 1] * ladder_[0] < negligible * scale_) ++start;
    const double head = times_[start] * ladder_[start];
    beyond_[0] += {head, head, times_[start] * (ladder_[0] - ladder_[start]) + (start == 0 ? head : 0)};
    std::vector<double> edges(times_.begin() + static_cast<std::ptrdiff_t>(start),
                              times_.begin() + static_cast<std::ptrdiff_t>(end_) + 1);
    std::ranges::copy_if(kinks, std::back_inserter(edges),
                         [&](double kink) { return kink > times_[start] && kink < times_[end_]; });
    std::ranges::sort(edges);
    for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
      if (edges[i] < edges[i + 1]) panels_.push_back({edges[i], edges[i + 1], {}});
    }
  }

  // Estimates the panels that have no estimate yet, several in each batch.
  void estimate_panels(std::vector<Panel>& panels) {
    static const KronrodRule rule;
    constexpr std::size_t panels_in_batch = 16;
    std::vector<Panel*> fresh;
    for (Panel& panel : panels) {
      if (panel.estimates.empty()) fresh.push_back(&panel);
    }
    for (std::size_t first = 0; first < fresh.size(); first += panels_in_batch) {
      const auto batch = std::span(fresh).subspan(first, std::min(panels_in_batch, fresh.size() - first));
      std::vector<double> points;
      std::vector<double> stretches;
      for (const Panel* panel : batch) {
        points.push_back(is_falling_ ? panel->from : panel->from * (1 + inset));
        for (const double node : rule.nodes) points.push_back(panel->at(node));
        points.push_back(panel->to);
        while (stretches.size() < points.size())
          stretches.push_back(panel->stretch(points[stretches.size()]));
      }
      const double* values = curves_.evaluate(points);
      for (std::size_t index = 0; index < batch.size(); ++index) {
        const std::size_t offset = index * points_in_panel;
        for (std::size_t curve = 0; curve < curves_.count(); ++curve) {
          batch[index]->estimates.push_back(apply(rule, *batch[index], curve, &points[offset],
                                                  &stretches[offset],
                                                  values + curve * points.size() + offset));
        }
        if (has_derivatives_) note_hidden_step(*batch[index], values + offset);
      }
    }
  }

  // A step that hardly counts in the integral can hold all of a derivative, in a peak between two nodes.
  static void note_hidden_step(Panel& panel, const double* values) {
    const auto [least, most] = std::minmax_element(values, values + points_in_panel);
    const double change = *most - *least;
    if (change > 1e-8 * std::abs(*most) && panel.estimates[0].error > 1e-4 * change * (panel.to - panel.from))
      panel.hidden_step = change;
  }

  // The value at a node itself. In a narrow panel, the nearest double is noticeably beside it.
  static double at_node(const Panel& panel, double node, const double* point, const double* value) {
    const double width = panel.to - panel.from;
    if (width > 0x1p-16 * panel.to) return *value;
    const std::ptrdiff_t inwards = node < 0.5 ? 1 : -1;
    const double slope = (value[inwards] - *value) / (point[inwards] - *point);
    return std::isfinite(slope) ? *value + slope * (node * width - (*point - panel.from)) : *value;
  }

  // One curve over one panel by a Gauss-Kronrod pair. The value is Kronrod's, and its distance from Gauss's,
  // which uses some of the same nodes, is the estimate of the error.
  Estimate apply(const KronrodRule& rule, const Panel& panel, std::size_t curve, const double* points,
                 const double* stretches, const double* values) {
    Estimate estimate;
    double gauss = 0;
    double left = -values[0] * stretches[0];
    double right = -values[rule_size + 1] * stretches[rule_size + 1];
    for (std::size_t i = 0; i < rule_size; ++i) {
      if (std::isnan(values[i + 1])) curves_.explain(points[i + 1], curve);
      if (curve == 0 && is_falling_) check_falling(values[i], values[i + 1]);
      const double height = at_node(panel, rule.nodes[i], &points[i + 1], &values[i + 1]) * stretches[i + 1];
      estimate += {rule.kronrod[i] * height, rule.kronrod[i] * std::abs(height), 0};
      gauss += rule.gauss[i] * height;
      left += rule.to_end[i] * height;
      right += rule.to_end[rule_size - 1 - i] * height;
    }
    estimate.error = std::abs(estimate.value - gauss);
    // A drop between an end and the nearest node shows as a mismatch at that end.
    // A density may have a pole at an end, which says nothing.
    for (const double mismatch : {left, right}) {
      if (curve < guides_ && std::isfinite(mismatch)) estimate.error += rule.nodes[0] * std::abs(mismatch);
    }
    return estimate;
  }

  // At a kink, a derivative may have a pole that the doubles beside it are too coarse to resolve. Then the
  // last panel is what remains of the series of the panels that lead up to it, each half as wide as the last.
  void extrapolate_to_kink(Panel& panel) {
    constexpr int outside = 14;
    constexpr int inside = 10;
    const double width = panel.to - panel.from;
    if (curves_.count() == guides_ || panel.is_final || width > 0x1p-22 * panel.to) return;
    // What rises this steeply at the end is no power of the distance, but a drop that is still to be found.
    if (guides_ == 2 && panel.estimates[1].error > 0.01 * panel.estimates[1].magnitude &&
        panel.estimates[1].magnitude > 0)
      return;
    const bool starts_there = std::ranges::binary_search(kinks_, panel.from);
    if (!starts_there && !std::ranges::binary_search(kinks_, panel.to)) return;
    // The series says nothing once it runs across the next kink.
    const double reach = std::ldexp(width, outside);
    const auto kinks_in = [&](double low, double high) {
      return std::ranges::lower_bound(kinks_, high) - std::ranges::upper_bound(kinks_, low);
    };
    if ((starts_there ? kinks_in(panel.from, panel.from + reach) : kinks_in(panel.to - reach, panel.to)) > 0)
      return;
    std::vector<Panel> approach;
    for (int step = outside; step > -inside && std::ldexp(width, step) > 0x1p-44 * panel.to; --step) {
      const double far = std::ldexp(width, step);
      approach.push_back(starts_there ? Panel{panel.from + far / 2, panel.from + far, {}}
                                      : Panel{panel.to - far, panel.to - far / 2, {}});
    }
    estimate_panels(approach);
    panel.is_final = true;
    for (std::size_t curve = guides_; curve < curves_.count(); ++curve) {
      std::vector<double> sums{0};
      for (const Panel& part : approach) {
        sums.push_back(sums.back() + part.estimates[curve].value);
        if (sums.size() <= outside) continue;
        // Closer in, the series is more regular but its terms are less precise; the best compromise wins.
        const Limit limit = extrapolate(sums);
        const double rest = limit.value - sums[outside];
        if (limit.error < panel.estimates[curve].error)
          panel.estimates[curve] = {rest, std::abs(rest), limit.error};
      }
    }
  }

  // Splits panels in rounds, each judged against the totals of all panels, until a round splits none. A total
  // whose error is then still above what is promised is refused, unless it is checked later.
  void refine(std::size_t most_panels) {
    std::vector<Estimate> totals = beyond_;
    patience_ = panels_.size() + 40;
    for (std::size_t count = 0; count != panels_.size();) {
      estimate_panels(panels_);
      for (Panel& panel : panels_) extrapolate_to_kink(panel);
      totals = beyond_;
      for (const Panel& panel : panels_) {
        for (std::size_t curve = 0; curve < totals.size(); ++curve) totals[curve] += panel.estimates[curve];
      }
      count = panels_.size();
      for (std::size_t index = 0; index < count && panels_.size() < most_panels; ++index) {
        if (!panels_[index].can_split() || !needs_splitting(panels_[index], totals, count)) continue;
        // What lies close to 0 may lie very close, and the wide panel beside it is integrated in log t.
        const double middle = panels_[index].at(panels_[index].from == 0 && !is_falling_ ? 0x1p-8 : 0.5);
        panels_.push_back({middle, panels_[index].to, {}});
        panels_[index] = {panels_[index].from, middle, {}};
      }
    }
    for (std::size_t curve = 0; curve < totals.size(); ++curve) {
      const Estimate& total = totals[curve];
      if (!is_checked_later_ && !(total.error <= promised_error * total.magnitude +
                                                     smallest_trusted * scale_ + noise_of(curve, totals))) {
        give_up(fmt::format("{} is still uncertain by {:.1g} of itself",
                            curve < guides_ ? "it" : "its derivative", total.error / total.magnitude));
      }
      results_[curve] = total.value;
    }
    results_.back() = totals[0].error + 10 * negligible * totals[0].value;
  }

  [[nodiscard]] double noise_of(std::size_t curve, const std::vector<Estimate>& totals) const {
    const std::size_t original = is_falling_ ? 0 : 1;
    return has_derivatives_ && curve > original ? rounding_level * totals[original].magnitude : 0;
  }

  [[nodiscard]] bool needs_splitting(const Panel& panel, const std::vector<Estimate>& totals,
                                     std::size_t count) const {
    if (!panel.is_final && panel.hidden_step * panel.to > 0.1 * target_error * totals[0].magnitude)
      return true;
    for (std::size_t curve = 0; curve < (panel.is_final ? guides_ : totals.size()); ++curve) {
      const double allowed = 0.1 * target_error * totals[curve].magnitude + smallest_trusted * scale_ +
                             (count > patience_ ? noise_of(curve, totals) : 0);
      if (totals[curve].error > allowed &&
          panel.estimates[curve].error > allowed / static_cast<double>(count))
        return true;
    }
    return false;
  }

  Curves& curves_;
  std::span<double> results_;
  bool has_derivatives_;
  bool is_falling_ = true;
  std::size_t guides_ = 1;  // the curves whose ends are checked
  bool is_checked_later_ = false;
  std::size_t patience_ = 0;  // up to this many panels, even the smallest derivative is refined
  std::vector<double> kinks_;
  std::vector<double> times_;
  std::vector<double> ladder_;
  double scale_ = 0;              // a lower bound of the integral
  std::size_t end_ = 0;           // the rung at which the panels end
  std::vector<Estimate> beyond_;  // what lies outside the panels
  std::vector<Panel> panels_;
};

}  // namespace

void integrate_adaptively(Curves& curves, std::span<const double> kinks, std::span<double> results) {
  Integration(curves, results, curves.count() > 1).run(kinks);
}

void integrate_unit_interval(Curves& curves, std::span<double> results) {
  Integration(curves, results, curves.count() > 1).run_unit_interval();
}

void integrate_between(Curves& curves, const Stretches& stretches, std::span<double> results) {
  Integration(curves, results, stretches.has_derivatives).run_between(stretches);
}

}  // namespace rel::numerics
