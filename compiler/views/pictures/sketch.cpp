#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "compiler/sema/declare/components.h"
#include "compiler/sema/declare/network.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/units.h"
#include "compiler/views/pictures/diagrams.h"

namespace rel::sema {
namespace {

using model::Sketch;
using Role = Sketch::Role;

// Keeps the nodes nearest to the first, and makes one of all the others.
Sketch folded(const Sketch& whole, std::size_t most_nodes, std::size_t most_edges, std::string_view noun) {
  if (whole.nodes.size() <= most_nodes && whole.edges.size() <= most_edges) return whole;
  std::vector<std::vector<std::size_t>> neighbours(whole.nodes.size());
  for (const Sketch::Edge& edge : whole.edges) {
    neighbours[edge.from].push_back(edge.to);
    neighbours[edge.to].push_back(edge.from);
  }
  std::vector<std::size_t> kept{0};
  std::size_t edges = 0;
  for (std::size_t next = 0; next < kept.size(); ++next) {
    for (const std::size_t other : neighbours[kept[next]]) {
      if (kept.size() + 1 >= most_nodes / 2 || std::ranges::count(kept, other) > 0 ||
          edges + neighbours[other].size() > most_edges)
        continue;
      edges += neighbours[kept.emplace_back(other)].size();
    }
  }
  Sketch part;
  std::vector<std::size_t> places(whole.nodes.size(), kept.size());
  for (const std::size_t node : kept) {
    places[node] = part.nodes.size();
    part.nodes.push_back(whole.nodes[node]);
  }
  part.nodes.push_back({fmt::format("{} more {}", whole.nodes.size() - kept.size(), noun), Role::folded});
  std::set<std::pair<std::size_t, std::size_t>> crossings;
  for (const Sketch::Edge& edge : whole.edges) {
    const std::size_t from = places[edge.from];
    const std::size_t to = places[edge.to];
    const bool is_inside = std::max(from, to) < kept.size();
    if (is_inside || (from != to && crossings.emplace(from, to).second))
      part.edges.push_back({from, to, is_inside ? edge.label : "", edge.is_one_way});
  }
  return part;
}

}  // namespace

model::Picture sketch_of_chain(Context& context, const Law& chain, Span where) {
  const model::WrittenChain& written = context.structures.chain(context.graph[chain.node].detail);
  const std::vector<double> rates =
      force_all(context, context.graph.copy_operands(chain.node), where, "a diagram");
  const Display display =
      display_of(context, {{}, context.dimensions.inverse(chain.axis.value_or(DimensionId::time))});
  Sketch sketch;
  for (std::size_t state = 0; state < written.names.size(); ++state)
    sketch.nodes.push_back({written.names[state], state == 0 ? Role::start
                                                  : written.chain.classes[state] == model::Chain::down
                                                      ? Role::down
                                                      : Role::plain});
  for (const model::Transition& transition : written.chain.transitions) {
    std::string label = display.format(rates[transition.rate], 4);
    if (const std::size_t at = label.find(" 1/"); at != std::string::npos) label.erase(at, 2);
    sketch.edges.push_back({transition.from, transition.to, std::move(label), true});
  }
  return {folded(sketch, 20, 50, "states"),
          {"The chain starts in the bold state, and is down in the shaded ones."}};
}

model::Picture sketch_of_network(Context& context, const Network& network) {
  constexpr std::size_t most_labels = 12;
  const NetworkGraph& graph = *network.graph;
  Sketch sketch;
  for (std::size_t node = 0; node < graph.names.size(); ++node)
    sketch.nodes.push_back({graph.names[node], graph.topology.nodes[node].member == model::Topology::perfect
                                                   ? Role::plain
                                                   : Role::can_fail});
  for (const model::Topology::Link& link : graph.topology.links) {
    std::string label;
    if (graph.topology.links.size() <= most_labels && link.member == model::Topology::perfect) {
      label = "perfect";
    } else if (graph.topology.links.size() <= most_labels &&
               std::ranges::count(graph.own_links, graph.members[link.member], &Block::structure) == 0) {
      const model::Structure part = context.structures[graph.members[link.member]];
      label = part.gate == model::Gate::component
                  ? component_name(context, make_id<model::ComponentId>(part.detail))
                  : "a block";
    }
    sketch.edges.push_back({link.from, link.to, std::move(label), link.is_one_way});
  }
  model::Picture picture{folded(sketch, 64, 160, "nodes")};
  if (std::ranges::count(sketch.nodes, Role::can_fail, &Sketch::Node::role) > 0)
    picture.notes.emplace_back("A node with square corners can fail.");
  return picture;
}

}  // namespace rel::sema
