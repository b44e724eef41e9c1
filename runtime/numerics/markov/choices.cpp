// The value of a node is its chance of having failed when so much time has passed. It is carried forwards in
// spans, in each of which the choices are fixed. A span is halved until they are the best at both its ends.
#include "runtime/numerics/markov/choices.h"

#include <algorithm>
#include <cmath>

#include "compiler/syntax/diagnostic.h"
#include "runtime/numerics/markov/collocation.h"

namespace rel::numerics {

using model::Unfolding;

Choices::Choices(const model::ChoicePlan& plan, std::vector<double> numbers, const Budget& budget)
    : all_(*plan.unfolding),
      plan_(plan),
      numbers_(std::move(numbers)),
      budget_(budget),
      exits_(all_.nodes.size()) {
  Values start(all_.nodes.size());
  std::vector<double> depths(all_.nodes.size());
  double slowest = model::infinity;
  for (std::uint32_t node = 0; node < all_.nodes.size(); ++node) {
    const Unfolding::Node& own = all_.nodes[node];
    const bool has_failed = own.kind == Unfolding::Kind::unknown ? plan.is_worst : own.detail != 0;
    start[node] = has_failed ? Chances{0, 1} : Chances{1, 0};
    for (const Unfolding::Arc& arc : all_.arcs_of(node))
      depths[node] = std::max(depths[node], depths[arc.to] + 1);
    if (own.kind != Unfolding::Kind::timed) continue;
    for (const Unfolding::Arc& arc : all_.arcs_of(node)) exits_[node] += rate_of(arc);
    pace_ = std::max(pace_, exits_[node]);
    if (exits_[node] > 0) slowest = std::min(slowest, exits_[node]);
  }
  known_.emplace(0, std::move(start));
  limit_ = in_the_end()[all_.start];
  // No path takes longer than so many steps at the slowest rate.
  const double smallest = std::max(std::min(limit_.works, limit_.failed), 1e-290);
  end_ = (40 - std::log(smallest) + 6 * depths[all_.start]) / slowest;
}

double Choices::chance_of(std::uint32_t node, std::size_t side) const {
  return numbers_[plan_.rates + 2 * all_.nodes[node].detail + side];
}

// How much more `a` is wanted, as a share of the smaller chances, or of `floor` if they are negligible beside
// it.
double Choices::advantage(const Chances& a, const Chances& b, const Chances& floor) const {
  const double worse = a.failed < a.works
                           ? (a.failed - b.failed) / (a.failed + b.failed + floor.failed + 1e-290)
                           : (b.works - a.works) / (a.works + b.works + floor.works + 1e-290);
  return plan_.is_worst ? worse : -worse;
}

Choices::Chances Choices::at_once(std::uint32_t node, const Values& values, const Policy& policy) const {
  if (all_.nodes[node].kind == Unfolding::Kind::choice) return values[policy[node]];
  if (all_.nodes[node].kind != Unfolding::Kind::coin) return values[node];
  const Chances& hit = values[all_.arcs_of(node)[0].to];
  const Chances& missed = values[all_.arcs_of(node)[1].to];
  return {chance_of(node, 0) * hit.works + chance_of(node, 1) * missed.works,
          chance_of(node, 0) * hit.failed + chance_of(node, 1) * missed.failed};
}

// Returns the largest advantage that a change has brought.
double Choices::improve(Values& values, Policy& policy) const {
  const Chances floor{1e-3 * values[all_.start].works, 1e-3 * values[all_.start].failed};
  double regret = 0;
  for (std::uint32_t node = 0; node < all_.nodes.size(); ++node) {
    for (const Unfolding::Arc& arc : all_.arcs_of(node)) {
      if (all_.nodes[node].kind != Unfolding::Kind::choice) break;
      if (policy[node] == UINT32_MAX) policy[node] = arc.to;
      const double gain = advantage(values[arc.to], values[policy[node]], floor);
      if (gain > 1e-13) policy[node] = arc.to;
      regret = std::max(regret, gain);
    }
    values[node] = at_once(node, values, policy);
  }
  return regret;
}

Choices::Values Choices::in_the_end() const {
  Values values = known_.at(0);
  Policy policy(values.size());
  for (std::uint32_t node = 0; node < values.size(); ++node) {
    const std::span arcs = all_.arcs_of(node);
    if (all_.nodes[node].kind == Unfolding::Kind::choice)
      policy[node] = std::ranges::max(arcs, [&](const auto& a, const auto& b) {
                       return advantage(values[b.to], values[a.to], {}) > 0;
                     }).to;
    values[node] = exits_[node] > 0 ? Chances() : at_once(node, values, policy);
    for (std::size_t i = 0; exits_[node] > 0 && i < arcs.size(); ++i) {
      values[node].works += rate_of(arcs[i]) / exits_[node] * values[arcs[i].to].works;
      values[node].failed += rate_of(arcs[i]) / exits_[node] * values[arcs[i].to].failed;
    }
  }
  return values;
}

double Choices::mean_life() const {
  std::vector<double> means(all_.nodes.size());
  const auto share = [&](double chance, std::uint32_t to) { return chance > 0 ? chance * means[to] : 0; };
  for (std::uint32_t node = 0; node < means.size(); ++node) {
    const std::span arcs = all_.arcs_of(node);
    if (all_.nodes[node].kind == Unfolding::Kind::choice) {
      const auto [least, most] =
          std::ranges::minmax(arcs, {}, [&](const Unfolding::Arc& arc) { return means[arc.to]; });
      means[node] = means[(plan_.is_worst ? least : most).to];
    } else if (all_.nodes[node].kind == Unfolding::Kind::coin) {
      means[node] = share(chance_of(node, 0), arcs[0].to) + share(chance_of(node, 1), arcs[1].to);
    } else if (known_.at(0)[node].failed == 0) {
      means[node] = 1 / exits_[node];
      for (const Unfolding::Arc& arc : arcs) means[node] += share(rate_of(arc) / exits_[node], arc.to);
    }
  }
  return means[all_.start];
}

// By uniformisation, until a step adds nothing that shows.
Choices::Values Choices::by_steps(Values values, const Policy& policy, double span) {
  const double mean = span * pace_;
  Values sum(values.size());
  double weight = std::exp(-mean);
  for (double step = 1;; weight *= mean / step++) {
    bool matters = step <= mean + 2;
    for (std::uint32_t node = 0; node < values.size(); ++node) {
      values[node] = at_once(node, values, policy);
      const Chances more{weight * values[node].works, weight * values[node].failed};
      sum[node] = {sum[node].works + more.works, sum[node].failed + more.failed};
      matters |= more.works > 1e-18 * sum[node].works || more.failed > 1e-18 * sum[node].failed;
    }
    if (!matters) return sum;
    for (auto node = static_cast<std::uint32_t>(values.size()); node-- > 0;) {
      if (exits_[node] == 0) continue;
      const double stay = 1 - exits_[node] / pace_;
      Chances next{stay * values[node].works, stay * values[node].failed};
      for (const Unfolding::Arc& arc : all_.arcs_of(node)) {
        next.works += rate_of(arc) / pace_ * values[arc.to].works;
        next.failed += rate_of(arc) / pace_ * values[arc.to].failed;
      }
      values[node] = {next.works < 1e-305 ? 0 : next.works, next.failed < 1e-305 ? 0 : next.failed};
    }
    work_ += static_cast<double>(all_.arcs.size() + 2 * values.size());
  }
}

// For a span that is long beside the fastest rate.
Choices::Values Choices::by_collocation(Values values, const Policy& policy, double span, double& error) {
  std::vector<PanelSeries<double>> all(values.size());
  for (const auto side : {&Chances::works, &Chances::failed}) {
    for (std::uint32_t node = 0; node < values.size(); ++node) {
      const Unfolding::Kind kind = all_.nodes[node].kind;
      const std::span arcs = all_.arcs_of(node);
      PanelSeries<double> sum{};
      for (std::size_t i = 0; i < arcs.size(); ++i) {
        const double weight = kind == Unfolding::Kind::timed ? rate_of(arcs[i])
                              : kind == Unfolding::Kind::coin
                                  ? chance_of(node, i)
                                  : static_cast<double>(arcs[i].to == policy[node]);
        for (std::size_t k = 0; k < series_terms; ++k) sum[k] += weight * all[arcs[i].to][k];
      }
      const bool is_instant = kind == Unfolding::Kind::coin || kind == Unfolding::Kind::choice;
      all[node] = is_instant ? sum : decay(values[node].*side, sum, exits_[node], span);
      values[node].*side = std::max(0.0, at_panel_end(all[node]));
    }
    error = std::max(error, roughness(all[all_.start]));
  }
  work_ += 8 * static_cast<double>(all_.arcs.size() + 8 * values.size());
  return values;
}

// A choice that is wrong only at the end of a span costs at most its regret, times the share of the value
// that the span adds.
void Choices::go_on(Values& values, double from, double to) {
  constexpr double most_work = 3e9;
  constexpr double tolerance = 1e-11;
  Policy policy(values.size(), UINT32_MAX);
  improve(values, policy);
  for (double span = to - from; from < to;) {
    budget_.check_interrupt();
    if (work_ > most_work)
      syntax::fail_at_limit({}, "these bounds take too long for so large a tree",
                            "ask about a shorter time, or estimate it with simulate(...)");
    const double scale = std::min(1 / pace_, from);
    span = std::min({span, to - from, from > 0 ? from / 4 : 1e-6 * std::min(to, 1 / pace_)});
    Policy trial = policy;
    Values next;
    double error = 0;
    double regret = 0;
    for (int round = 0; round < (from > 0 ? 1 : 50) && (round == 0 || regret > tolerance); ++round) {
      next = span * pace_ > 8 ? by_collocation(values, trial, span, error) : by_steps(values, trial, span);
      regret = improve(next, trial);
    }
    if ((error > 1e-13 && span > from / 400) ||
        (from > 0 && regret * std::min(1.0, span / scale) > tolerance && span > 1e-11 * from)) {
      span /= 3;
      continue;
    }
    values = std::move(next);
    policy = std::move(trial);
    from = span == to - from ? to : from + span;
    span *= 2;
  }
}

Choices::Chances Choices::at(double time) {
  if (time >= end_) return limit_;
  if (time * pace_ < 1e-290) time = 0;
  for (;;) {
    const auto last = std::prev(known_.upper_bound(time));

    const double next = last->first > 0 ? 2 * last->first : 1e-3 / pace_;
    Values values = last->second;
    go_on(values, last->first, std::min(next, time));
    const auto [works, failed] = values[all_.start];
    if (time <= next) return works < failed ? Chances{works, 1 - works} : Chances{1 - failed, failed};
    known_.emplace(next, std::move(values));
  }
}

}  // namespace rel::numerics
