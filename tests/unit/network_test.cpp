// Networks against enumeration of their states and paths.
#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

// Links and nodes work while one of the components c1, c2, ... does; several may share one.
struct Mesh {
  static constexpr std::size_t components = 9;
  static constexpr std::size_t perfect = components;

  struct Link {
    std::size_t from;
    std::size_t to;
    bool is_one_way;
    std::size_t component;
    double length;
  };

  Mesh(Random& random, bool has_one_way_links) : nodes(3 + random.below(5)) {
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      nodes[node] = random.below(3) == 0 ? random.below(components) : perfect;
      if (nodes[node] != perfect) text += fmt::format("block n{} = c{}\n", node, nodes[node] + 1);
    }
    text += "network net {\n";
    for (std::size_t i = 0, count = nodes.size() + random.below(9); i < count; ++i) {
      const std::size_t from = i % nodes.size();
      const Link link = links.emplace_back(Link{
          from, (from + 1 + random.below(nodes.size() - 1)) % nodes.size(),
          has_one_way_links && random.below(3) == 0, random.below(components + 1), random.between(1, 9)});
      text += fmt::format("n{} {} n{}{}, length = {}\n", link.from, link.is_one_way ? "->" : "--", link.to,
                          link.component == perfect ? "" : fmt::format(" : c{}", link.component + 1),
                          link.length);
    }
    text += "}\n";
  }

  static bool works(std::size_t component, std::size_t state) {
    return component == perfect || (state >> component & 1U) != 0;
  }

  // As a set of bits.
  [[nodiscard]] std::size_t reached(std::size_t start, std::size_t state) const {
    std::size_t found = works(nodes[start], state) ? 1U << start : 0;
    const auto follow = [&](std::size_t from, std::size_t to) {
      if ((found >> from & 1U) != 0 && works(nodes[to], state)) found |= 1U << to;
    };
    for (std::size_t round = 0; round < nodes.size(); ++round) {
      for (const Link& link : links) {
        if (works(link.component, state)) follow(link.from, link.to);
        if (works(link.component, state) && !link.is_one_way) follow(link.to, link.from);
      }
    }
    return found;
  }

  template <class Test>
  static RandomStructure structure(Test test) {
    RandomStructure made;
    for (std::size_t state = 0; state < 1U << components; ++state) made.works.push_back(test(state));
    return made;
  }

  struct Path {
    std::size_t nodes = 1;  // sets of bits
    std::size_t links = 0;
    std::size_t components = 0;
    double length = 0;
  };

  // From node 0 to node 1.
  void list_paths(std::size_t at, Path path, std::vector<Path>& found) const {
    path.components |= 1U << nodes[at];
    if (at == 1) found.push_back(path);
    for (std::size_t i = 0; i < links.size() && at != 1; ++i) {
      const Link& link = links[i];
      const std::size_t next = link.from == at ? link.to : link.to == at && !link.is_one_way ? link.from : at;
      if ((path.nodes >> next & 1U) != 0) continue;
      list_paths(next,
                 {path.nodes | 1U << next, path.links | 1U << i, path.components | 1U << link.component,
                  path.length + link.length},
                 found);
    }
  }

  std::vector<std::size_t> nodes;
  std::vector<Link> links;
  std::string text;
};

void expect_chances(Probe& probe, const std::string& block, const RandomStructure& structure,
                    const std::vector<double>& rates) {
  SCOPED_TRACE(block);
  const auto expected = structure.chances(exponential_chances(rates, 100));
  EXPECT_THAT(probe.number("R(" + block + ", 100 h)"), near(expected.works, 1e-12));
  EXPECT_THAT(probe.number("F(" + block + ", 100 h)"), near(expected.failed, 1e-12));
}

TEST(Network, ConnectionsMatchEnumeration) {
  Random random(81);
  for (int trial = 0; trial < 150; ++trial) {
    const Mesh mesh(random, trial % 2 == 1);
    const std::vector<double> rates = random_rates(random, Mesh::components, 1e-8, 1e-2);
    SCOPED_TRACE(mesh.text);
    Probe probe(exponential_components(rates) + mesh.text);
    const auto reaches = [&](std::size_t start, std::size_t wanted) {
      return Mesh::structure(
          [&](std::size_t state) { return (mesh.reached(start, state) & wanted) == wanted; });
    };
    expect_chances(probe, R"(connected(net, "n0", "n1"))", reaches(0, 3), rates);
    expect_chances(probe, R"(connected(net, "n2", "n0", "n1"))", reaches(2, 7), rates);
    expect_chances(probe, "connected(net)", Mesh::structure([&](std::size_t state) {
                     std::size_t common = SIZE_MAX;
                     for (std::size_t node = 0; node < mesh.nodes.size(); ++node)
                       common &= mesh.reached(node, state);
                     return common + 1 == 1U << mesh.nodes.size();
                   }),
                   rates);
    expect_chances(probe, R"((connected(net, "n0", "n1") & c1) | connected(net, "n1", "n2"))",
                   Mesh::structure([&](std::size_t state) {
                     return ((mesh.reached(0, state) & 2U) != 0 && Mesh::works(0, state)) ||
                            (mesh.reached(1, state) & 4U) != 0;
                   }),
                   rates);
  }
}

TEST(Network, ProtectionTakesTheShortestDisjointPair) {
  Random random(82);
  int protectable = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const Mesh mesh(random, trial % 2 == 1);
    const std::vector<double> rates = random_rates(random, Mesh::components, 1e-6, 1e-2);
    SCOPED_TRACE(mesh.text);
    std::vector<Mesh::Path> paths;
    mesh.list_paths(0, {}, paths);
    double shortest = INFINITY;
    std::array<std::size_t, 2> needs{};
    for (const Mesh::Path& a : paths) {
      for (const Mesh::Path& b : paths) {
        if ((a.nodes & b.nodes) != 3 || (a.links & b.links) != 0 || a.length + b.length >= shortest) continue;
        shortest = a.length + b.length;
        needs = {a.components, b.components};
      }
    }
    Probe probe(exponential_components(rates) + mesh.text);
    const std::string total = R"(sum(routes(net, "n0", "n1").length))";
    if (std::isinf(shortest)) {
      EXPECT_THAT([&] { probe.ask(total); },
                  testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("disjoint")));
      continue;
    }
    ++protectable;
    EXPECT_THAT(probe.number(total), near(shortest, 1e-12));
    expect_chances(probe, R"(protected(net, "n0", "n1"))", Mesh::structure([&](std::size_t state) {
                     return std::ranges::any_of(needs, [&](std::size_t need) {
                       return (need & ~(state | 1U << Mesh::perfect)) == 0;
                     });
                   }),
                   rates);
  }
  EXPECT_GT(protectable, 60);
}

TEST(Network, ABridgeAnswersAsItsPathsDo) {
  Probe probe(R"(
    param lambda = 1e-3/h
    component e[i in 1..5] : exponential(i * lambda), mttr = 20 h
    network net { s -- u : e[1]; s -- v : e[2]; u -- v : e[3]; u -- t : e[4]; v -- t : e[5] }
    block meshed = connected(net, "s", "t")
    block listed = e[1] & e[4] | e[2] & e[5] | e[1] & e[3] & e[5] | e[2] & e[3] & e[4]
    mission meshed_trip { phase out : 50 h, requires = meshed; phase back : 70 h, requires = meshed & e[3], lambda = 2e-3/h }
    mission listed_trip { phase out : 50 h, requires = listed; phase back : 70 h, requires = listed & e[3], lambda = 2e-3/h })");
  for (const char* query :
       {"mttf({})", "frequency({})", "hazard(without_repair({}), 90 h)", "F({}_trip)",
        "F(without_repair({}_trip))", "cut_set_count({})", "importance({}, 90 h)[\"e[3]\"].birnbaum",
        "derivative(unavailability({}), lambda)"}) {
    EXPECT_THAT(probe.number(fmt::format(fmt::runtime(query), "meshed")),
                near(probe.number(fmt::format(fmt::runtime(query), "listed")), 1e-9))
        << query;
  }
  EXPECT_THAT(probe.number("simulate(F(meshed, 500 h)).estimate"),
              near(probe.number("F(listed, 500 h)"), 0.03));
}

}  // namespace
}  // namespace rel::test
