#include "compiler/logic/minimal_sets.h"

#include <algorithm>
#include <map>
#include <queue>
#include <unordered_map>

#include "compiler/logic/diagram_search.h"
#include "compiler/logic/simplify.h"
#include "compiler/support/intern_table.h"
#include "compiler/support/stack.h"

namespace rel::logic {
namespace {

using Family = std::uint32_t;
using Node = MinimalSets::Node;
using Kinship = std::vector<std::uint32_t>;  // for each level, the last level of the modes of its owner
constexpr Family no_sets = 0;
constexpr Family empty_set = 1;

// Rauzy's algorithm for minimal solutions (1993).
class FamilyBuilder {
 public:
  FamilyBuilder(const Diagram& diagram, bool are_cuts, const Budget& budget)
      : diagram_(diagram),
        member_value_(!are_cuts),
        budget_(budget),
        solved_(2 * diagram.nodes.size(), unknown) {}

  Family solutions(Edge edge) {
    if (is_terminal(edge)) return (edge == Edge::yes) == member_value_ ? empty_set : no_sets;
    if (solved_[index_of(edge)] != unknown) return solved_[index_of(edge)];
    const std::uint32_t level = diagram_.level(edge);
    return solved_[index_of(edge)] = with_stack([&] {
             const Family without = solutions(diagram_.branch(edge, level, !member_value_));
             return make(level, not_covered(solutions(diagram_.branch(edge, level, member_value_)), without),
                         without);
           });
  }

  Family up_to_order(Family family, std::size_t order) {
    if (family <= empty_set) return family;
    if (order == 0) return no_sets;
    const std::uint64_t key = (std::uint64_t{family} << 32U) | order;
    if (const auto found = truncated_.find(key); found != truncated_.end()) return found->second;
    const Node node = nodes[family];
    return truncated_[key] = with_stack([&] {
             const Family with = up_to_order(node.with, order - 1);
             return make(node.level, with, up_to_order(node.without, order));
           });
  }

  // Without the sets that have two members of one kin. `met` holds the kin of the members so far.
  Family without_kin(Family family, const Kinship& kinship, std::vector<std::uint32_t> met = {}) {
    if (family <= empty_set) return family;
    const Node node = nodes[family];
    std::erase_if(met, [&](std::uint32_t last) { return last < node.level; });
    if (const auto found = thinned_.find({family, met}); found != thinned_.end()) return found->second;
    budget_.check_interrupt();
    const auto rest = [&](Family part, const std::vector<std::uint32_t>& open) {
      return with_stack([&] { return without_kin(part, kinship, open); });
    };
    std::vector<std::uint32_t> more = met;
    more.insert(std::ranges::lower_bound(more, kinship[node.level]), kinship[node.level]);
    const Family with =
        std::ranges::binary_search(met, kinship[node.level]) ? no_sets : rest(node.with, more);
    return thinned_[{family, met}] = make(node.level, with, rest(node.without, met));
  }

  std::vector<Node> nodes{{Decision::terminal_level, 0, 0}, {Decision::terminal_level, 0, 0}};

 private:
  static constexpr Family unknown = UINT32_MAX;
  static constexpr std::size_t bytes_per_node = 80;

  struct Memo {
    Family sets = no_sets;
    Family covers = no_sets;
    Family result = no_sets;
  };

  Family make(std::uint32_t level, Family with, Family without) {
    if (with == no_sets) return without;
    const auto fresh = static_cast<Family>(nodes.size());
    const Family found =
        unique_.find_or_add(hash_mix(hash_mix(hash_mix(1, level), with), without), fresh, [&](Family other) {
          return nodes[other].level == level && nodes[other].with == with && nodes[other].without == without;
        });
    if (found != fresh) return found;
    nodes.push_back({level, with, without});
    if (nodes.size() * bytes_per_node > budget_.memory_bytes)
      budget_.exceed_memory("the diagram of the minimal sets");
    if (nodes.size() > memos_.size()) memos_.assign(2 * memos_.size(), {});
    return fresh;
  }

  // Those of `sets` that contain none of `covers`. Neither family has a set inside another of its own.
  Family not_covered(Family sets, Family covers) {
    while (nodes[covers].level < nodes[sets].level) covers = nodes[covers].without;
    if (covers == no_sets) return sets;
    if (sets == no_sets || covers == empty_set || sets == covers) return no_sets;
    const std::size_t hash = hash_mix(hash_mix(1, sets), covers);
    if (const Memo& memo = memos_[hash & (memos_.size() - 1)]; memo.sets == sets && memo.covers == covers)
      return memo.result;
    if (++steps_ % 4096 == 0) budget_.check_interrupt();
    const Node own = nodes[sets];
    const Node other = nodes[covers].level == own.level ? nodes[covers] : Node{own.level, no_sets, covers};
    const Family result = with_stack([&] {
      const Family with = not_covered(not_covered(own.with, other.with), other.without);
      return make(own.level, with, not_covered(own.without, other.without));
    });
    memos_[hash & (memos_.size() - 1)] = {sets, covers, result};
    return result;
  }

  const Diagram& diagram_;
  bool member_value_;
  const Budget& budget_;
  std::vector<Family> solved_;
  InternTable unique_;
  std::vector<Memo> memos_{std::size_t{1} << 12U};  // the latest result wins its slot
  std::unordered_map<std::uint64_t, Family> truncated_;
  std::map<std::pair<Family, std::vector<std::uint32_t>>, Family> thinned_;
  std::size_t steps_ = 0;
};

}  // namespace

MinimalSets::MinimalSets(const Structures& structures, model::StructureId root, bool are_cuts,
                         std::size_t max_order, const Budget& budget) {
  OrderedDiagram built = build_diagram(simplified(make_circuit(structures, root, budget), budget), budget);
  FamilyBuilder builder(built.diagram, are_cuts, budget);
  root_ = builder.solutions(built.diagram.root);
  if (max_order < built.leaves.size()) root_ = builder.up_to_order(root_, max_order);
  if (are_cuts && structures.has_modes()) {
    const std::vector<model::ComponentId> components = structures.components(root);
    std::map<model::ComponentId, std::uint32_t> last_levels;
    Kinship kinship(built.leaves.size());
    for (auto level = static_cast<std::uint32_t>(kinship.size()); level-- > 0;)
      kinship[level] =
          last_levels.try_emplace(structures.owner(components[built.leaves[level]]), level).first->second;
    if (last_levels.size() < kinship.size()) root_ = builder.without_kin(root_, kinship);
  }
  nodes_ = std::move(builder.nodes);
  components_ = std::move(built.leaves);
}

double MinimalSets::count() const {
  std::vector<long double> counts{0, 1};
  for (std::size_t family = 2; family <= root_; ++family)
    counts.push_back(counts[nodes_[family].with] + counts[nodes_[family].without]);
  return static_cast<double>(counts[root_]);
}

// Each set is a path. The heaviest is followed to its end, and every turn not taken waits in a queue.
std::vector<MinimalSets::Set> MinimalSets::heaviest(const std::vector<double>& weights,
                                                    std::size_t limit) const {
  std::vector<long double> best{-1, 1};
  const auto with_member = [&](const Node& node) {
    return weights[components_[node.level]] * best[node.with];
  };
  for (std::size_t family = 2; family <= root_; ++family)
    best.push_back(std::max(with_member(nodes_[family]), best[nodes_[family].without]));

  struct Link {
    std::uint32_t component;
    std::size_t before;
  };
  struct Turn {
    long double bound;
    long double weight;  // of the members so far
    std::size_t members;
    Family rest;
  };
  const auto is_lighter = [](const Turn& a, const Turn& b) {
    return std::tie(a.bound, b.members, a.rest) < std::tie(b.bound, a.members, b.rest);
  };
  std::priority_queue<Turn, std::vector<Turn>, decltype(is_lighter)> turns;
  std::vector<Link> links{{}};
  std::vector<Set> found;
  if (root_ != no_sets) turns.push({best[root_], 1, 0, root_});
  while (!turns.empty() && found.size() < limit) {
    Turn path = turns.top();
    turns.pop();
    while (path.rest != empty_set) {
      const Node& node = nodes_[path.rest];
      links.push_back({components_[node.level], path.members});
      Turn taken{path.weight * with_member(node), path.weight * weights[components_[node.level]],
                 links.size() - 1, node.with};
      Turn other{path.weight * best[node.without], path.weight, path.members, node.without};
      if (best[node.without] > with_member(node)) std::swap(taken, other);
      if (other.rest != no_sets) turns.push(other);
      path = taken;
    }
    Set& set = found.emplace_back();
    for (std::size_t link = path.members; link != 0; link = links[link].before)
      set.push_back(links[link].component);
    std::ranges::sort(set);
  }
  return found;
}

}  // namespace rel::logic
