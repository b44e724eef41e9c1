#include "compiler/kernel/structure_formula.h"

#include <algorithm>
#include <unordered_map>

#include "compiler/logic/diagram_search.h"
#include "compiler/model/special.h"
#include "compiler/support/stack.h"

namespace rel::kernel {
namespace {

using logic::Diagram;
using logic::Edge;
using logic::Module;
using model::Survival;
using model::Term;

constexpr std::uint32_t levels_between_rebalancing = 64;
// Below this many cells, a vote's table in vector code beats the incomplete beta function.
constexpr std::size_t cells_worth_a_binomial = 2000;

Survival follow(const std::vector<Survival>& nodes, Edge edge) {
  return is_complement(edge) ? opposite(nodes[node_of(edge)]) : nodes[node_of(edge)];
}

// The mean of two values, by whether a variable works.
Term weigh(const Survival& variable, Term if_works, Term if_failed) {
  if (if_works.is(0)) return if_failed.is(0) ? Term(0) : variable.failed * if_failed;
  return if_failed.is(0) ? variable.works * if_works
                         : fused(variable.works, if_works, variable.failed * if_failed);
}

class DiagramFormula {
 public:
  DiagramFormula(const Diagram& diagram, const std::vector<Survival>& variables)
      : diagram_(diagram), variables_(variables) {
    nodes_.reserve(diagram.nodes.size());
    nodes_.push_back({1, 0});
    for (std::size_t index = 1; index < diagram.nodes.size(); ++index) {
      const logic::Decision& node = diagram.nodes[index];
      const Survival high = follow(nodes_, node.high);
      const Survival low = follow(nodes_, node.low);
      const Survival& variable = variables[node.level];
      const Survival chances{weigh(variable, high.works, low.works),
                             weigh(variable, high.failed, low.failed)};
      nodes_.push_back((node.level + 1) % levels_between_rebalancing == 0 ? rebalanced(chances) : chances);
    }
  }

  Survival result() {
    const Survival root = follow(nodes_, diagram_.root);
    if (!root.works.is_tagged() && !root.failed.is_tagged()) return root;
    const Term tangent = tangent_of_root();
    return {derived(root.works, tangent), derived(root.failed, slope(-1, tangent))};
  }

 private:
  // A variable's share of the derivative is its Birnbaum difference, which has no cancellation in it.
  Term tangent_of_root() {
    std::vector<Term> tangents{0};
    const auto along = [&](Term weight, Edge edge) {
      return slope(is_complement(edge) ? -weight : weight, tangents[node_of(edge)]);
    };
    for (std::size_t index = 1; index < diagram_.nodes.size(); ++index) {
      const logic::Decision& node = diagram_.nodes[index];
      const Survival& variable = variables_[node.level];
      const Term own =
          variable.works.is_tagged() ? slope(difference(node.high, node.low), variable.works) : Term(0);
      tangents.push_back(own + along(variable.works, node.high) + along(variable.failed, node.low));
    }
    return along(1, diagram_.root);
  }

  // P(a) - P(b) as P(a and not b) - P(b and not a); in a coherent structure the second part is empty.
  Term difference(Edge a, Edge b) {
    if (a == b) return 0;
    const Survival first = follow(nodes_, a);
    const Survival second = follow(nodes_, b);
    if (is_terminal(a)) return a == Edge::yes ? second.failed : -second.works;
    if (is_terminal(b)) return b == Edge::no ? first.works : -first.failed;
    const std::uint64_t key = (std::uint64_t{index_of(a)} << 32U) | index_of(b);
    if (const auto found = differences_.find(key); found != differences_.end()) return found->second;
    // The pairs can outnumber the nodes by far. Past a budget, subtract on the side that is small.
    if (differences_.size() > 4 * diagram_.nodes.size() + 20'000) {
      return if_less(first.works, second.failed, first.works - second.works, second.failed - first.failed);
    }
    const std::uint32_t level = std::min(diagram_.level(a), diagram_.level(b));
    const auto given = [&](bool works) {
      return with_stack(
          [&] { return difference(diagram_.branch(a, level, works), diagram_.branch(b, level, works)); });
    };
    const Term if_works = given(true);
    const Term if_failed = given(false);
    return differences_[key] = weigh(variables_[level], if_works, if_failed);
  }

  const Diagram& diagram_;
  const std::vector<Survival>& variables_;
  std::vector<Survival> nodes_;
  std::unordered_map<std::uint64_t, Term> differences_;
};

Survival vote(std::size_t needed, const std::vector<Survival>& members, const Budget& budget) {
  const Survival& first = members[0];
  const bool alike = std::ranges::all_of(members, [&](const Survival& member) {
    return member.works.same_as(first.works) && member.failed.same_as(first.failed);
  });
  const std::size_t fatal = members.size() - needed + 1;
  if (!alike || needed * fatal < cells_worth_a_binomial) {
    return DiagramFormula(logic::voting_diagram(needed, members.size(), budget), members).result();
  }
  const auto count = static_cast<double>(members.size());
  return {
      call(model::Special::binomial_tail, {static_cast<double>(needed), count, first.works, first.failed}),
      call(model::Special::binomial_tail, {static_cast<double>(fatal), count, first.failed, first.works})};
}

}  // namespace

Survival structure_formula(const logic::Decomposition& decomposition, const std::vector<Survival>& components,
                           const Budget& budget) {
  std::vector<Survival> modules;
  modules.reserve(decomposition.modules.size());
  for (const Module& module : decomposition.modules) {
    std::vector<Survival> inputs;
    inputs.reserve(module.inputs.size());
    for (const Edge input : module.inputs) inputs.push_back(follow(modules, input));
    switch (module.kind) {
      case Module::Kind::truth: modules.push_back({1, 0}); break;
      case Module::Kind::component: modules.push_back(components[module.detail]); break;
      case Module::Kind::all: modules.push_back(in_series(inputs)); break;
      case Module::Kind::at_least: modules.push_back(vote(module.detail, inputs, budget)); break;
      case Module::Kind::diagram: modules.push_back(DiagramFormula(module.diagram, inputs).result()); break;
    }
  }
  return follow(modules, decomposition.root);
}

}  // namespace rel::kernel
