#include "tests/support/plain_dynamic_tree.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <set>

namespace rel::test {
namespace {

using Element = PlainTree::Element;

bool is_dependency(const Element& element) { return element.keyword == "fdep" || element.keyword == "pdep"; }
bool is_restriction(const Element& element) { return element.keyword == "seq" || element.keyword == "mutex"; }

class TreeMaker {
 public:
  explicit TreeMaker(Random& random) : random_(random) {}

  PlainTree run(bool repeats) {
    std::vector<std::size_t> parts;
    if (repeats) {
      const std::size_t shared = event();
      const std::size_t pool = event();
      const std::uint64_t seed = random_.below(1000);
      for (std::size_t copy = 0; copy < 2 + seed % 2; ++copy)
        parts.push_back(repeated_part(seed, shared, pool));
    } else {
      for (std::size_t i = 0; i < 2; ++i) parts.push_back(part(2));
    }
    tree_.top = gate(parts);
    if (random_.below(4) == 0) tree_.top = gate({tree_.top, event()});
    for (std::size_t count = random_.below(repeats ? 2 : 4); count > 0; --count) add_rule();
    return tree_;
  }

 private:
  std::size_t add(Element element) {
    tree_.elements.push_back(std::move(element));
    return tree_.elements.size() - 1;
  }
  std::size_t any_of(const std::vector<std::size_t>& elements) {
    return elements[random_.below(elements.size())];
  }

  std::size_t event() {
    Element made{.rate = std::array{0.0, 0.5, 0.5, 1.0, 1.0, 1.0, 1.5}.at(random_.below(7)),
                 .dormancy = std::array{0.0, 0.5, 0.5, 1.0, 2.0}.at(random_.below(5))};
    if (random_.below(12) == 0) made = {.chance = random_.below(4) == 0 ? 1 : 0.3, .fails_at_start = true};
    return events_.emplace_back(add(made));
  }

  std::size_t gate(const std::vector<std::size_t>& inputs) {
    const std::string keyword =
        std::array{"and", "and", "or", "or", "vot", "pand", "pand", "por", "pand<", "por-excl"}.at(
            random_.below(10));
    const std::size_t failures = keyword == "or"    ? 1
                                 : keyword == "vot" ? (inputs.size() + 2) / 2
                                                    : inputs.size();
    return add({keyword, inputs, failures});
  }

  // It shares nothing but spares.
  std::size_t module(int depth) {
    if (depth <= 0 || events_.size() > 4 || random_.below(2) == 0) return event();
    return random_.below(2) == 0 ? spare_gate(depth - 1) : gate({event(), event()});
  }

  std::size_t spare_gate(int depth) {
    std::vector inputs{module(depth)};
    for (std::size_t count = 1 + random_.below(3) / 2; count > 0; --count) {
      const std::size_t spare = !spares_.empty() && random_.below(2) == 0 ? any_of(spares_) : module(depth);
      if (std::ranges::count(inputs, spare) > 0) continue;
      inputs.push_back(spare);
      if (tree_.elements[spare].keyword.empty()) spares_.push_back(spare);
    }
    return add({"wsp", inputs});
  }

  std::size_t part(int depth) {
    if (!in_top_.empty() && (events_.size() > 5 || random_.below(5) == 0)) return any_of(in_top_);
    if (!spares_.empty() && random_.below(12) == 0) return any_of(spares_);
    if (depth == 0) return in_top_.emplace_back(event());
    if (random_.below(2) == 0) return in_top_.emplace_back(spare_gate(depth));
    const std::size_t first = part(depth - 1);
    return in_top_.emplace_back(gate({first, part(depth - 1)}));
  }

  std::size_t repeated_part(std::uint64_t seed, std::size_t shared, std::size_t pool) {
    Random same(seed);
    const Element kind{.rate = 1, .dormancy = 0.5 * static_cast<double>(same.below(2))};
    const std::size_t first = events_.emplace_back(add(kind));
    const std::size_t second = events_.emplace_back(add(kind));
    if (same.below(2) == 0) add({"fdep", {shared, same.below(2) == 0 ? first : second}});
    switch (same.below(5)) {
      case 0: return add({"wsp", {first, second, pool}});
      case 1: return add({"wsp", {first, second, seed % 2 == 0 ? events_.emplace_back(add(kind)) : pool}});
      case 2: return add({"pand", {add({"or", {shared, first}, 1}), second}});
      case 3: return add({"and", {first, second}, 2});
      default: return add({"wsp", {first, second}});
    }
  }

  void add_rule() {
    const std::string keyword = std::array{"fdep", "fdep", "pdep", "seq", "mutex"}.at(random_.below(5));
    const auto any_output = [&] {
      const std::size_t element = random_.below(tree_.top);
      return is_dependency(tree_.elements[element]) ? any_of(events_) : element;
    };
    Element rule{.keyword = keyword, .chance = keyword == "pdep" ? 0.6 : 1};
    rule.inputs = {is_dependency(rule) && random_.below(2) == 0 ? event() : any_output()};
    for (std::size_t count = 1 + random_.below(2); count > 0; --count) {
      const std::size_t next = is_dependency(rule) ? any_of(events_) : any_output();
      if (std::ranges::count(rule.inputs, next) == 0) rule.inputs.push_back(next);
    }
    if (rule.inputs.size() > 1) add(rule);
  }

  Random& random_;
  PlainTree tree_;
  std::vector<std::size_t> events_;
  std::vector<std::size_t> spares_;
  std::vector<std::size_t> in_top_;
};

}  // namespace

std::string PlainTree::galileo() const {
  std::string text = fmt::format("toplevel n{};\n", top);
  for (std::size_t i = 0; i < elements.size(); ++i) {
    const Element& own = elements[i];
    text += fmt::format("n{} ", i);
    text += own.fails_at_start      ? fmt::format("prob={}", own.chance)
            : own.keyword.empty()   ? fmt::format("lambda={} dorm={}", own.rate, own.dormancy)
            : own.keyword == "vot"  ? fmt::format("vot{}", own.failures)
            : own.keyword == "pdep" ? fmt::format("pdep={}", own.chance)
                                    : own.keyword;
    for (const std::size_t input : own.inputs) text += fmt::format(" n{}", input);
    text += ";\n";
  }
  return text;
}

PlainTree random_dynamic_tree(Random& random, bool repeats) { return TreeMaker(random).run(repeats); }

PlainSolution::PlainSolution(const PlainTree& tree) : tree_(tree) {
  const std::size_t size = tree.elements.size();
  find_modules();
  State state{std::vector(size, 0), std::vector<std::size_t>(size), std::vector(size, false),
              std::vector(size, false)};
  std::set<std::size_t> asleep;
  for (const Element& gate : tree.elements) {
    if (gate.keyword != "wsp") continue;
    state.is_taken[gate.inputs[0]] = true;
    for (const std::size_t input : gate.inputs) asleep.insert(modules_[input]);
  }
  asleep.erase(modules_[tree.top]);
  for (std::size_t element = 0; element < size; ++element) {
    if (!asleep.contains(modules_[element])) activate(state, element);
  }
  node_of(state);
}

void PlainSolution::find_modules() {
  modules_.resize(tree_.elements.size());
  std::iota(modules_.begin(), modules_.end(), 0);
  for (std::size_t gate = 0; gate < modules_.size(); ++gate) {
    const Element& own = tree_.elements[gate];
    if (own.keyword == "wsp" || is_dependency(own) || is_restriction(own)) continue;
    for (const std::size_t input : own.inputs) {
      const std::size_t old = modules_[input];
      const std::size_t joined = modules_[gate];
      std::ranges::replace(modules_, old, joined);
    }
  }
}

void PlainSolution::activate(State& state, std::size_t element) const {
  for (std::size_t member = 0; member < modules_.size(); ++member) {
    if (modules_[member] != modules_[element] || state.is_active[member]) continue;
    state.is_active[member] = true;
    if (tree_.elements[member].keyword == "wsp" && state.status[member] == 0)
      activate(state, tree_.elements[member].inputs[state.in_use[member]]);
  }
}

void PlainSolution::update(State& state, const State& before, std::size_t gate) const {
  const Element& own = tree_.elements[gate];
  const auto has_failed = [&](std::size_t input) { return state.status[input] == 1; };
  const auto failed = static_cast<std::size_t>(std::ranges::count_if(own.inputs, has_failed));
  const auto fresh = std::ranges::count_if(
      own.inputs, [&](std::size_t input) { return has_failed(input) && before.status[input] != 1; });
  int& status = state.status[gate];
  if (own.keyword == "wsp") {
    std::size_t& used = state.in_use[gate];
    if (!has_failed(own.inputs[used])) return;
    while (used < own.inputs.size() && (has_failed(own.inputs[used]) || state.is_taken[own.inputs[used]]))
      ++used;
    status = used == own.inputs.size() ? 1 : 0;
    if (status == 1) return;
    state.is_taken[own.inputs[used]] = true;
    if (state.is_active[gate]) activate(state, own.inputs[used]);
  } else if ((own.keyword == "pand<" || own.keyword == "por-excl") && fresh > 1) {
    status = -1;
  } else if (own.keyword.starts_with("pand")) {
    status = !std::ranges::is_partitioned(own.inputs, has_failed) ? -1 : failed == own.inputs.size() ? 1 : 0;
  } else if (own.keyword.starts_with("por")) {
    status = has_failed(own.inputs[0]) ? 1 : failed > 0 ? -1 : 0;
  } else {
    status = failed >= own.failures ? 1 : 0;
  }
}

std::optional<PlainSolution::State> PlainSolution::after(const State& before, std::size_t event) const {
  State state = before;
  state.status[event] = 1;
  const auto has_failed = [&](std::size_t input) { return state.status[input] == 1; };
  for (std::size_t gate = 0; gate < tree_.elements.size(); ++gate) {
    const Element& own = tree_.elements[gate];
    if (own.keyword == "seq" && !std::ranges::is_partitioned(own.inputs, has_failed)) return {};
    if (own.keyword == "mutex" && std::ranges::count_if(own.inputs, has_failed) > 1) return {};
    if (!own.keyword.empty() && !is_dependency(own) && !is_restriction(own) && state.status[gate] == 0)
      update(state, before, gate);
  }
  return state;
}

// The coin of an event that fails at the start is kept where a gate has its input in use: 1 if it hit.
std::size_t PlainSolution::node_of(const State& state) {
  if (known_.contains(state)) return known_.at(state);
  const auto add = [&](Node node) {
    nodes_.push_back(std::move(node));
    return known_[state] = nodes_.size() - 1;
  };
  if (state.status[tree_.top] == 1) return add({Kind::failed, {}});
  std::vector<std::size_t> pending;
  for (std::size_t i = 0; i < tree_.elements.size(); ++i) {
    const Element& own = tree_.elements[i];
    if (!own.fails_at_start && !(is_dependency(own) && state.status[own.inputs[0]] == 1)) continue;
    if (state.in_use[i] == 0) {
      State hit = state;
      State missed = state;
      hit.in_use[i] = 1;
      missed.in_use[i] = 2;
      const std::size_t if_hit = node_of(hit);
      return add(
          {Kind::coin, {{own.chance, if_hit}, {1 - own.chance, own.chance == 1 ? if_hit : node_of(missed)}}});
    }
    if (state.in_use[i] == 1 && own.fails_at_start) pending.push_back(i);
    if (state.in_use[i] == 1 && !own.fails_at_start)
      pending.insert(pending.end(), own.inputs.begin() + 1, own.inputs.end());
  }
  Node node{Kind::choice, {}};
  for (const std::size_t event : pending) {
    if (const auto next = state.status[event] == 0 ? after(state, event) : std::nullopt)
      node.arcs.emplace_back(1, node_of(*next));
  }
  if (!node.arcs.empty()) return add(node);
  for (std::size_t event = 0; event < tree_.elements.size(); ++event) {
    const double rate =
        tree_.elements[event].rate * (state.is_active[event] ? 1 : tree_.elements[event].dormancy);
    if (const auto next = rate > 0 && state.status[event] == 0 ? after(state, event) : std::nullopt)
      node.arcs.emplace_back(rate, node_of(*next));
  }
  return add({Kind::timed, node.arcs});
}

double PlainSolution::instant(const Node& node, const std::vector<double>& values, bool is_greatest) const {
  double value = node.kind == Kind::coin ? 0 : values[node.arcs[0].second];
  for (const auto& [chance, to] : node.arcs) {
    if (node.kind == Kind::choice)
      value = is_greatest ? std::max(value, values[to]) : std::min(value, values[to]);
    if (node.kind == Kind::coin && chance > 0) value += chance * values[to];
  }
  return value;
}

double PlainSolution::mean(bool is_greatest) const {
  std::vector<double> means;
  for (const Node& node : nodes_) {
    double exit = 0;
    double sum = 1;
    for (const auto& [rate, to] : node.arcs) {
      exit += rate;
      sum += rate * means[to];
    }
    means.push_back(node.kind == Kind::failed  ? 0
                    : node.kind == Kind::timed ? sum / exit
                                               : instant(node, means, is_greatest));
  }
  return means.back();
}

// Bellman's equation, by the classical method of Runge and Kutta.
double PlainSolution::at(double t, bool is_greatest) const {
  constexpr int steps = 40;
  const double h = t / steps;
  std::vector<double> values(nodes_.size());
  const auto slopes = [&](const std::vector<double>& last, double part) {
    std::vector<double> moved(nodes_.size());
    std::vector<double> found(nodes_.size());
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      const Node& node = nodes_[i];
      moved[i] = node.kind == Kind::failed  ? 1
                 : node.kind == Kind::timed ? values[i] + part * h * last[i]
                                            : instant(node, moved, is_greatest);
      for (const auto& [rate, to] : node.arcs)
        found[i] += node.kind == Kind::timed ? rate * (moved[to] - moved[i]) : 0;
    }
    return std::pair(found, moved.back());
  };
  for (int step = 0; step < steps; ++step) {
    const std::vector<double> a = slopes(values, 0).first;
    const std::vector<double> b = slopes(a, 0.5).first;
    const std::vector<double> c = slopes(b, 0.5).first;
    const std::vector<double> d = slopes(c, 1).first;
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += h / 6 * (a[i] + 2 * b[i] + 2 * c[i] + d[i]);
  }
  return slopes(values, 0).second;
}

}  // namespace rel::test
