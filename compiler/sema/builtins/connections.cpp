// What can be asked of a network.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/logic/networks/disjoint_paths.h"
#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/declare/graph_lines.h"
#include "compiler/sema/declare/network.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

using model::StructureId;
using model::Topology;

const NetworkGraph& network_of(const Invocation& call) {
  return *expect<Network>(call.context, call.name(), "a network", call[0]).graph;
}

std::vector<std::uint32_t> nodes_named(const Invocation& call) {
  const NetworkGraph& network = network_of(call);
  std::vector<std::uint32_t> nodes;
  std::vector<bool> is_named(network.names.size());
  for (const Operand& given : call.spread(1)) {
    const std::string name = place_name(call.context, given);
    const auto found = network.numbers.find(name);
    if (found == network.numbers.end()) {
      const std::string close = syntax::suggest(name, {network.names.begin(), network.names.end()});
      fail(given.span, fmt::format("{} has no node {}", excerpt(call[0].span), name),
           close.empty() ? fmt::format("its nodes are such as \"{}\"", network.names[0]) : close);
    }
    if (is_named[found->second])
      fail(given.span, fmt::format("the node {} is named twice", name),
           "a connection is between different nodes");
    is_named[nodes.emplace_back(found->second)] = true;
  }
  return nodes;
}

// The first terminal reaches the others.
StructureId reaching(Context& context, const NetworkGraph& network,
                     const std::vector<std::uint32_t>& terminals, bool backwards) {
  Topology topology = network.topology;
  for (const std::uint32_t node : terminals) topology.nodes[node].is_terminal = true;
  std::swap(topology.nodes[0], topology.nodes[terminals[0]]);
  for (Topology::Link& link : topology.links) {
    for (std::uint32_t* end : {&link.from, &link.to})
      *end = *end == 0 ? terminals[0] : *end == terminals[0] ? 0 : *end;
    if (backwards) std::swap(link.from, link.to);
  }
  return context.structures.connection(topology, network.members);
}

Value connected(const Invocation& call) {
  const NetworkGraph& network = network_of(call);
  std::vector<std::uint32_t> nodes = call.has(1) ? nodes_named(call) : std::vector<std::uint32_t>();
  if (call.has(1) && nodes.size() < 2)
    fail(call.span, "a connection needs at least two nodes", "name none to ask about all");
  const bool is_mutual =
      nodes.empty() && std::ranges::any_of(network.topology.links, &Topology::Link::is_one_way);
  for (std::uint32_t node = 0; !call.has(1) && node < network.names.size(); ++node) nodes.push_back(node);
  StructureId structure = reaching(call.context, network, nodes, false);
  if (is_mutual)
    structure = call.context.structures.all({structure, reaching(call.context, network, nodes, true)});
  if (structure == call.context.structures.constant(false))
    call.context.diagnostics.warn(call.span, "no path makes this connection, even while everything works",
                                  is_mutual ? "with one-way links, every node must reach every other; name "
                                              "the nodes to ask what the first reaches"
                                            : "is a link missing, or pointing the other way?");
  return Block{structure};
}

// Without any, each link counts as 1.
std::vector<double> lengths_of(const Invocation& call) {
  const NetworkGraph& network = network_of(call);
  const bool has_lengths =
      std::ranges::any_of(network.lengths, [](const auto& length) { return length.has_value(); });
  model::Nodes nodes;
  for (const std::optional<Number>& length : network.lengths) {
    if (has_lengths && !length)
      fail(network.spans[nodes.size()],
           fmt::format("{} needs the length of this link, since others have one", call.name()),
           "add length = 0 if it does not count");
    nodes.push_back(length ? length->node : call.context.graph.constant(1));
  }
  std::vector<double> lengths = force_all(call.context, nodes, call.span, "the choice of paths");
  for (std::size_t link = 0; link < lengths.size(); ++link) {
    if (!std::isfinite(lengths[link])) fail(network.spans[link], "the length of a link must be finite");
  }
  return lengths;
}

std::vector<logic::Path> pair_of_paths(const Invocation& call) {
  const NetworkGraph& network = network_of(call);
  const std::vector<std::uint32_t> ends = nodes_named(call);
  const logic::DisjointPaths found =
      logic::disjoint_paths(network.topology, lengths_of(call), ends[0], ends[1]);
  const std::string between = fmt::format("from {} to {}", network.names[ends[0]], network.names[ends[1]]);
  if (found.paths.empty())
    fail(call.span, fmt::format("there is no path {}, let alone two that are disjoint", between));
  if (found.paths.size() == 1) {
    const Topology::Link& link = network.topology.links[found.shared_link.value_or(0)];
    fail(call.span,
         fmt::format("there are no two node-disjoint paths {}: all pass {}", between,
                     found.shared_node ? network.names[*found.shared_node]
                                       : fmt::format("the link between {} and {}", network.names[link.from],
                                                     network.names[link.to])),
         "add a link around it, or use connected(...)");
  }
  if (found.is_tied && call.name() == "protected") {
    // One warning serves a whole loop over pairs.
    call.context.diagnostics.warn(
        call.span,
        "several pairs of paths are equally short here, and those with links written early are taken",
        "routes(...) shows the choice; a `length` on each link decides it");
  }
  return found.paths;
}

Value routes(const Invocation& call) {
  Context& context = call.context;
  const NetworkGraph& network = network_of(call);
  std::vector<Value> rows;
  for (const logic::Path& path : pair_of_paths(call)) {
    std::vector<Value> nodes;
    nodes.reserve(path.nodes.size());
    for (const std::uint32_t node : path.nodes) nodes.emplace_back(Text{network.names[node]});
    Number total = context.number(0);
    total.reading = Reading::zero;
    for (const std::uint32_t link : path.links) {
      const Number length = network.lengths[link].value_or(context.number(1));
      if (length.reading != Reading::zero)
        total = context.number(context.term(total) + context.term(length), length.dimension);
    }
    rows.push_back(
        make_record({{"route", "length", "nodes"},
                     {Text{rows.empty() ? "working" : "protection"}, total, list_of(std::move(nodes))}}));
  }
  return make_list(context, std::move(rows), call.span);
}

// What must work for each path, apart from the nodes at its ends; and then those.
std::vector<logic::Structures::Members> parts_of_paths(const Invocation& call) {
  const NetworkGraph& network = network_of(call);
  std::vector<logic::Structures::Members> parts(3);
  const auto add = [&](std::size_t part, std::uint32_t member) {
    if (member != Topology::perfect) parts[part].push_back(network.members[member]);
  };
  const std::vector<logic::Path> paths = pair_of_paths(call);
  for (std::size_t which = 0; which < 2; ++which) {
    for (std::size_t step = 0; step < paths[which].links.size(); ++step) {
      if (step > 0) add(which, network.topology.nodes[paths[which].nodes[step]].member);
      add(which, network.topology.links[paths[which].links[step]].member);
    }
  }
  for (const std::uint32_t end : {paths[0].nodes.front(), paths[0].nodes.back()})
    add(2, network.topology.nodes[end].member);
  return parts;
}

Value protection(const Invocation& call) {
  logic::Structures& structures = call.context.structures;
  const std::vector<logic::Structures::Members> parts = parts_of_paths(call);
  return Block{structures.all(
      {structures.any({structures.all(parts[0]), structures.all(parts[1])}), structures.all(parts[2])})};
}

Value route_parts(const Invocation& call) {
  std::vector<Value> lists;
  for (const logic::Structures::Members& members : parts_of_paths(call)) {
    std::vector<Value> blocks;
    blocks.reserve(members.size());
    for (const StructureId member : members) blocks.emplace_back(Block{member});
    lists.push_back(list_of(std::move(blocks)));
  }
  return list_of(std::move(lists));
}

Value to_first_order(const Invocation& call) {
  Context& context = call.context;
  const Number value = expect_number(context, call.name(), call[0]);
  const Term mark(context.graph, context.graph.estimate(1, model::uses_first_order));
  return context.number(context.term(value) * mark, value.dimension);
}

Value pairs(const Invocation& call) {
  const std::vector<std::string>& names = network_of(call).names;
  const std::size_t rows = names.size() * (names.size() - 1) / 2;
  check_list_size(static_cast<double>(rows), call.span);
  check_room_for_elements(call.context, rows);
  std::vector<Value> first;
  std::vector<Value> second;
  for (std::size_t a = 0; a < names.size(); ++a) {
    for (std::size_t b = a + 1; b < names.size(); ++b) {
      first.emplace_back(Text{names[a]});
      second.emplace_back(Text{names[b]});
    }
  }
  return make_table({{"a", "b"}, {list_of(std::move(first)), list_of(std::move(second))}}, rows);
}

}  // namespace

void add_connections(std::vector<Builtin>& table) {
  const std::vector<Parameter> ends{{"network"}, {"a", Parameter::each}, {"b", Parameter::each}};
  table.insert(table.end(),
               {
                   {"connected",
                    {{"network"}, {"nodes", Parameter::rest | Parameter::optional}},
                    "Works while the nodes are connected; all nodes if none is named.",
                    connected},
                   {"protected", ends, "1+1 protection on the two node-disjoint paths of least total length.",
                    protection},
                   {"routes", ends, "The two paths that `protected` takes, as a table.", routes},
                   {"_route_parts", ends, "The blocks along each of the two paths, and those of their ends.",
                    route_parts},
                   {"_to_first_order",
                    {{"value", Parameter::each}},
                    "The value, marked as an approximation.",
                    to_first_order},
                   {"pairs", {{"network"}}, "A table a, b of all unordered pairs of nodes.", pairs},
               });
}

}  // namespace rel::sema
