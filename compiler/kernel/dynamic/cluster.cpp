#include "compiler/kernel/dynamic/cluster.h"

#include <algorithm>
#include <bit>

#include "compiler/model/process.h"
#include "compiler/support/stack.h"

namespace rel::kernel {

using model::DynamicTree;
using model::NodeId;
using model::Survival;
using model::Term;
using model::Unfolding;

DynamicLaw::DynamicLaw(const LawAlgebra& algebra, NodeId law)
    : tree(algebra.catalogue.structures().tree(
          static_cast<std::uint32_t>(whole_number(algebra.graph, algebra.graph.operand(law, 0))))) {
  const auto events = static_cast<std::size_t>(
      std::ranges::count(tree.nodes, DynamicTree::Kind::event, &DynamicTree::Node::kind));
  for (std::size_t event = 0; event < events; ++event) {
    laws.push_back(algebra.graph.operand(law, model::law_of_event(event)));
    dormancies.push_back(algebra.operand(law, model::dormancy_of_event(event)));
  }
  for (std::size_t next = model::law_of_event(events); next < algebra.graph[law].count; next += 2)
    coins.push_back({algebra.operand(law, next + 1), algebra.operand(law, next)});
  // What does not feel dormancy need not wait for a spare gate.
  for (DynamicTree::Node& node : tree.nodes) {
    if (node.kind == DynamicTree::Kind::event)
      node.is_active |= dormancies[node.detail].is(1) || is_timeless(algebra.graph, laws[node.detail]) ||
                        certain_state(algebra.graph, laws[node.detail]).has_value();
  }
}

bool has(const Unfolding& unfolding, Unfolding::Kind kind) {
  return std::ranges::find(unfolding.nodes, kind, &Unfolding::Node::kind) != unfolding.nodes.end();
}

Cluster::Cluster(const LawAlgebra& algebra, const DynamicLaw& whole, DynamicTree part)
    : algebra_(algebra), paced_{std::move(part), {}} {
  DynamicTree& tree = paced_.tree;
  for (DynamicTree::Dependency& dependency : tree.dependencies) {
    if (dependency.coin == DynamicTree::none) continue;
    coins_.push_back(whole.coins[std::exchange(dependency.coin, static_cast<std::uint32_t>(coins_.size()))]);
  }
  std::erase_if(tree.dependencies, [&](const DynamicTree::Dependency& dependency) {
    return dependency.coin != DynamicTree::none && coins_[dependency.coin].failed.is(0);
  });
  for (DynamicTree::Index node = 0; node < tree.size(); ++node) {
    if (tree.nodes[node].kind == DynamicTree::Kind::event) add_event(whole, node);
  }
}

std::uint32_t Cluster::label_of(Term rate) {
  if (rate.is(0)) return DynamicTree::none;
  const auto [entry, is_new] = labels_.try_emplace(rate.in(algebra_.graph), rates_.size());
  if (is_new) rates_.push_back(rate);
  return entry->second;
}

// A failure at the start is a dependency on a trigger that has failed already.
void Cluster::add_event(const DynamicLaw& whole, DynamicTree::Index node) {
  DynamicTree& tree = paced_.tree;
  const std::uint32_t event =
      std::exchange(tree.nodes[node].detail, static_cast<std::uint32_t>(paced_.paces.size()));
  Term rate = 0;
  std::vector<Survival> at_start;
  for (const NodeId cause : causes_of(algebra_.graph, whole.laws[event])) {
    if (is_timeless(algebra_.graph, cause)) {
      at_start.push_back(algebra_.survival(cause, 0));
      continue;
    }
    const std::optional<Term> own = algebra_.rate(cause);
    if (!own) throw NeedsSimulation("a law under a dynamic gate or a dependency is not exponential");
    rate = rate + *own;
  }
  const std::uint32_t active = label_of(rate);
  paced_.paces.push_back(
      {active, tree.nodes[node].is_active ? active : label_of(times(rate, whole.dormancies[event]))});
  if (at_start.empty()) return;
  const Survival chances = in_series(at_start);
  if (chances.failed.is(0)) return;
  tree.dependencies.push_back(
      {tree.size(),
       {node},
       chances.works.is(0) ? DynamicTree::none : static_cast<std::uint32_t>(coins_.size())});
  tree.nodes.push_back({DynamicTree::Kind::vote, 0});
  coins_.push_back(chances);
}

bool Cluster::is_chain() const { return unfolding() && !has(*unfolding(), Unfolding::Kind::choice); }

namespace {

// The timed nodes that the coins lead to, with the chance of each.
class Tosses {
 public:
  Tosses(const Unfolding& unfolding, const std::vector<Survival>& coins)
      : unfolding_(unfolding), coins_(coins) {}

  const std::map<std::uint32_t, Term>& from(std::uint32_t node) {
    if (const auto known = done_.find(node); known != done_.end()) return known->second;
    if (unfolding_.nodes[node].kind == Unfolding::Kind::timed) return done_[node] = {{node, 1}};
    const Survival& coin = coins_[unfolding_.nodes[node].detail];
    std::map<std::uint32_t, Term> chances;
    for (const std::size_t side : {0U, 1U}) {
      for (const auto& [end, chance] : *with_stack([&] { return &from(unfolding_.arcs_of(node)[side].to); }))
        chances[end] = chances[end] + chance * (side == 0 ? coin.failed : coin.works);
    }
    return done_[node] = std::move(chances);
  }

 private:
  const Unfolding& unfolding_;
  const std::vector<Survival>& coins_;
  std::map<std::uint32_t, std::map<std::uint32_t, Term>> done_;
};

}  // namespace

Automaton Cluster::automaton(Automata& automata, std::vector<std::uint32_t>& outcomes,
                             const std::vector<Term>& paces) const {
  if (!unfolding()) throw NeedsSimulation("a dynamic part of it has too many states", true);
  if (!is_chain()) {
    NeedsSimulation need("it depends on the order in which dependencies fire, or spare gates claim");
    need.depends_on_order = true;
    throw NeedsSimulation(need);
  }
  const Unfolding& all = *unfolding();
  const auto index_of_rate = [&](Term rate) {
    model::Nodes values;
    for (const Term pace : paces) values.push_back((rate * pace).in(algebra_.graph));
    return automata.index_of_rate(std::move(values));
  };
  std::vector<std::uint32_t> indices(rates_.size());
  std::ranges::transform(rates_, indices.begin(), index_of_rate);
  Automaton made{{{}, {}, {}}, {}};
  outcomes = {0, static_cast<std::uint32_t>((std::uint64_t{1} << paced_.tree.outputs.size()) - 1)};
  std::vector<std::uint32_t> states(all.nodes.size());
  for (std::uint32_t node = 0; node < all.nodes.size(); ++node) {
    if (all.nodes[node].kind != Unfolding::Kind::timed) continue;
    auto outcome = std::ranges::find(outcomes, all.nodes[node].detail);
    if (outcome == outcomes.end()) outcome = outcomes.insert(outcome, all.nodes[node].detail);
    states[node] = static_cast<std::uint32_t>(made.chain.classes.size());
    made.chain.classes.push_back(static_cast<std::uint32_t>(outcome - outcomes.begin()));
  }
  Tosses tosses(all, coins_);
  made.chain.transitions.reserve(all.arcs.size());
  for (std::uint32_t node = 0; node < all.nodes.size(); ++node) {
    if (all.nodes[node].kind != Unfolding::Kind::timed) continue;
    for (const auto& [to, rate, count] : all.arcs_of(node)) {
      if (all.nodes[to].kind == Unfolding::Kind::timed) {
        made.chain.transitions.push_back(
            {states[node], states[to], indices[rate], true, static_cast<double>(count)});
        continue;
      }
      for (const auto& [end, chance] : tosses.from(to))
        made.chain.transitions.push_back({states[node], states[end], index_of_rate(rates_[rate] * chance),
                                          true, static_cast<double>(count)});
    }
  }
  for (const auto& [end, chance] : tosses.from(all.start)) {
    made.chain.starts.push_back(states[end]);
    made.starts.push_back(chance.in(algebra_.graph));
  }
  return made;
}

Survival Cluster::extreme(std::shared_ptr<const Unfolding> unfolding, bool is_worst,
                          std::optional<Term> t) const {
  model::Graph& graph = algebra_.graph;
  model::Nodes operands{graph.new_variable(), t.value_or(0).in(graph)};
  for (const Term rate : rates_) operands.push_back(rate.in(graph));
  for (const Survival& coin : coins_)
    operands.insert(operands.end(), {coin.failed.in(graph), coin.works.in(graph)});
  const auto methods =
      static_cast<model::Traits>((has(*unfolding, Unfolding::Kind::unknown) ? model::uses_bounds : 0) |
                                 (has(*unfolding, Unfolding::Kind::choice) ? model::uses_choices : 0));
  model::ChoicePlan plan{std::move(unfolding), static_cast<std::uint32_t>(rates_.size()), is_worst, !t};
  const NodeId routine =
      graph.routine({model::Method::choices, 0, std::make_shared<const model::Plan>(std::move(plan)),
                     model::ChoicePlan::results},
                    operands, methods);
  return {{graph, graph.result(routine, 0)}, {graph, graph.result(routine, 1)}};
}

}  // namespace rel::kernel
