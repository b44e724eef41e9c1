#include "compiler/model/graph.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "compiler/model/special.h"
#include "compiler/support/stack.h"

namespace rel::model {
namespace {

// A node with its operands and its share of the indices and of a kernel made from it.
constexpr std::size_t bytes_per_node = 160;

class Substitution {
 public:
  Substitution(Graph& graph, NodeId variable, NodeId value)
      : graph_(graph), variable_(variable), value_(value) {}

  NodeId apply(NodeId id) {
    if (id == variable_) return value_;
    if (!graph_.depends_on(id, variable_)) return id;
    if (const auto found = done_.find(id); found != done_.end()) return found->second;
    Nodes operands = graph_.copy_operands(id);
    if (binds_variable(graph_[id].op) && graph_.depends_on(value_, operands[0])) {
      Substitution renaming(graph_, operands[0], graph_.new_variable());
      for (NodeId& operand : operands) operand = renaming.apply(operand);
    }
    for (NodeId& operand : operands) operand = with_stack([&] { return apply(operand); });
    return done_[id] = graph_.remake(id, operands);
  }

 private:
  Graph& graph_;
  NodeId variable_;
  NodeId value_;
  std::unordered_map<NodeId, NodeId> done_;
};

}  // namespace

Graph::Graph(const Budget& budget) : budget_(budget) {
  variable_set({});
  position_ = new_variable();
}

NodeId Graph::append(const Node& node) {
  nodes_.push_back(node);
  users_.emplace_back();
  if (nodes_.size() % 4096 == 0) {
    budget_.check_interrupt();
    if (nodes_.size() * bytes_per_node > budget_.memory_bytes) budget_.exceed_memory("the model's formula");
  }
  return make_id<NodeId>(nodes_.size() - 1);
}

NodeId Graph::constant(double value) {
  const auto fresh = static_cast<std::uint32_t>(nodes_.size());
  const std::uint64_t hash = hash_mix(hash_mix(1, to_bits(value) >> 32U), to_bits(value));
  const std::uint32_t found = shared_.find_or_add(hash, fresh, [&](std::uint32_t other) {
    return nodes_[other].op == Op::constant && to_bits(constants_[nodes_[other].first]) == to_bits(value);
  });
  if (found != fresh) return make_id<NodeId>(found);
  constants_.push_back(value);
  return append({Op::constant, 0, 0, static_cast<std::uint32_t>(constants_.size() - 1), 0, 0});
}

NodeId Graph::new_variable() {
  const auto id = make_id<NodeId>(nodes_.size());
  return append({Op::variable, 0, index_of(id), 0, 0, variable_set({id})});
}

NodeId Graph::new_tag(NodeId operand) {
  return make(Op::tag, {operand}, static_cast<std::uint32_t>(nodes_.size()), has_tag);
}

NodeId Graph::gather(std::vector<double> table, NodeId position, Traits traits) {
  std::uint64_t hash = traits;
  for (const double number : table) hash = hash_mix(hash, to_bits(number));
  const auto fresh = static_cast<std::uint32_t>(tables_.size());
  const std::uint32_t found = shared_tables_.find_or_add(hash, fresh, [&](std::uint32_t other) {
    return table_traits_[other] == traits && std::ranges::equal(*tables_[other], table, {}, to_bits, to_bits);
  });
  if (found == fresh) {
    tables_.push_back(std::make_shared<const std::vector<double>>(std::move(table)));
    table_traits_.push_back(traits);
  }
  return make(Op::gather, {position}, found, traits);
}

NodeId Graph::fail(Site site, NodeId value) {
  sites_.push_back(std::move(site));
  return make(Op::fail, {value}, static_cast<std::uint32_t>(sites_.size() - 1));
}

NodeId Graph::routine(const Routine& routine, std::span<const NodeId> operands, Traits traits) {
  const auto [entry, added] = routine_ids_.try_emplace(routine, routines_.size());
  if (added) routines_.push_back(routine);
  return make(Op::routine, operands, entry->second, traits);
}

NodeId Graph::result(NodeId routine, std::size_t position) {
  return make(Op::result, {routine}, static_cast<std::uint32_t>(position));
}

NodeId Graph::remake(NodeId id, std::span<const NodeId> operands) {
  const Node node = (*this)[id];
  const auto lasting = static_cast<Traits>(
      node.traits &
      (node.op == Op::law || node.op == Op::chain ? method_traits | has_process : method_traits));
  const NodeId made = make(node.op, operands, node.detail, node.op == Op::tag ? lasting | has_tag : lasting);
  if (node.op == Op::measure && labels_.contains(id)) labels_[made] = labels_.at(id);
  return made;
}

// Only rewrites that keep the exact value, NaN included, or that bring a formula closer to it.
std::optional<NodeId> Graph::simplify(Op op, std::span<const NodeId> operands, std::uint32_t detail) {
  if (op == Op::derived && !has(operands[1], has_tag)) return operands[0];
  if (op == Op::slope && (!has(operands[1], has_tag) || is_constant(operands[0], 0))) return constant(0);
  if (!is_arithmetic(op) && op != Op::special && op != Op::gather) return {};

  std::array<double, 4> values{};
  std::size_t leading_constants = 0;
  for (; leading_constants < operands.size(); ++leading_constants) {
    const std::optional<double> value = constant_value(operands[leading_constants]);
    if (!value) break;
    values[leading_constants] = *value;
  }
  if (is_choice(op) && leading_constants >= 2) {
    return operands[compute<double>(op, {values[0], values[1], 1, 0}) == 1 ? 2 : 3];
  }
  if (leading_constants == operands.size()) {
    if (op == Op::gather)
      return constant((*tables_[detail])[clamp_position(values[0], tables_[detail]->size())]);
    if (op != Op::special) return constant(compute(op, values));
    // A NaN is left to the kernel, which can say where it came from.
    const double result = definition(make_id<Special>(detail)).evaluate(values.data());
    return std::isnan(result) && !definition(make_id<Special>(detail)).in_libm
               ? std::nullopt
               : std::optional(constant(result));
  }

  const NodeId a = operands[0];
  const NodeId b = operands[operands.size() > 1 ? 1 : 0];
  switch (op) {
    case Op::add:
      if (is_constant(a, 0)) return b;
      [[fallthrough]];
    case Op::subtract: return is_constant(b, 0) ? std::optional(a) : std::nullopt;
    case Op::times:
      if (is_constant(a, 0) || is_constant(b, 0)) return constant(0);
      [[fallthrough]];
    case Op::multiply:
      if (is_constant(a, 1)) return b;
      [[fallthrough]];
    case Op::divide: return is_constant(b, 1) ? std::optional(a) : std::nullopt;
    case Op::negate: return (*this)[a].op == Op::negate ? std::optional(operand(a, 0)) : std::nullopt;
    case Op::multiply_add:
      if (is_constant(operands[2], 0)) return make(Op::multiply, {a, b});
      if (is_constant(a, 1) || is_constant(b, 1))
        return make(Op::add, {is_constant(a, 1) ? b : a, operands[2]});
      return {};
    default: return is_choice(op) && operands[2] == operands[3] ? std::optional(operands[2]) : std::nullopt;
  }
}

NodeId Graph::make(Op op, std::span<const NodeId> operands, std::uint32_t detail, Traits traits) {
  const bool is_estimate = op == Op::gather && traits != 0 && tables_[detail]->size() == 1;
  if (const std::optional<NodeId> simpler = is_estimate ? std::nullopt : simplify(op, operands, detail))
    return *simpler;
  const auto is_equal = [&](std::uint32_t other) {
    return nodes_[other].op == op && nodes_[other].detail == detail &&
           std::ranges::equal(this->operands(make_id<NodeId>(other)), operands);
  };
  constexpr std::size_t longest_list = 6;
  const auto fresh = static_cast<std::uint32_t>(nodes_.size());
  std::uint32_t* link = operands.empty() ? nullptr : &users_[index_of(std::ranges::max(operands))].first;
  for (std::size_t length = 1; link != nullptr && *link != 0; ++length) {
    if (is_equal(*link)) return make_id<NodeId>(*link);
    link = length < longest_list ? &users_[*link].next : nullptr;
  }
  if (link != nullptr) {
    *link = fresh;
  } else {
    std::uint64_t hash = hash_mix(index_of(op), detail);
    for (const NodeId operand : operands) hash = hash_mix(hash, index_of(operand));
    if (const std::uint32_t found = shared_.find_or_add(hash, fresh, is_equal); found != fresh)
      return make_id<NodeId>(found);
  }

  Node node{op,
            traits,
            detail,
            static_cast<std::uint32_t>(operands_.size()),
            static_cast<std::uint32_t>(operands.size()),
            0};
  if (needs_lowering(op)) node.traits |= is_abstract;
  for (const NodeId operand : operands) {
    node.traits |= (*this)[operand].traits;
    node.free_variables = unite(node.free_variables, (*this)[operand].free_variables);
  }
  if (binds_variable(op)) {
    Nodes rest = *variable_sets_[node.free_variables];
    std::erase(rest, operands[0]);
    node.free_variables = variable_set(std::move(rest));
  }
  operands_.insert(operands_.end(), operands.begin(), operands.end());
  return append(node);
}

std::uint32_t Graph::variable_set(Nodes variables) {
  const auto [entry, added] = variable_set_ids_.try_emplace(std::move(variables), variable_sets_.size());
  if (added) variable_sets_.push_back(&entry->first);
  return entry->second;
}

std::uint32_t Graph::unite(std::uint32_t a, std::uint32_t b) {
  if (a == b || std::ranges::includes(*variable_sets_[a], *variable_sets_[b])) return a;
  if (std::ranges::includes(*variable_sets_[b], *variable_sets_[a])) return b;
  Nodes both;
  std::ranges::set_union(*variable_sets_[a], *variable_sets_[b], std::back_inserter(both));
  return variable_set(std::move(both));
}

std::span<const NodeId> Graph::operands(NodeId id) const {
  const Node& node = nodes_[index_of(id)];
  return node.count == 0 ? std::span<const NodeId>() : std::span(operands_).subspan(node.first, node.count);
}

Nodes Graph::copy_operands(NodeId id) const {
  const std::span<const NodeId> view = operands(id);
  return {view.begin(), view.end()};
}

std::optional<double> Graph::constant_value(NodeId id) const {
  const Node& node = nodes_[index_of(id)];
  return node.op == Op::constant ? std::optional(constants_[node.first]) : std::nullopt;
}

bool Graph::depends_on(NodeId id, NodeId variable) const {
  return std::ranges::binary_search(free_variables(id), variable);
}

NodeId value_behind(const Graph& graph, NodeId id) {
  while (graph[id].op == Op::tag || graph[id].op == Op::derived || graph[id].op == Op::power)
    id = graph.operand(id, 0);
  return id;
}

NodeId unmarked(Graph& graph, NodeId id, std::unordered_map<NodeId, NodeId>& done) {
  id = value_behind(graph, id);
  // A gradient has a value only through its marks.
  if (!graph.has(id, has_tag) || graph[id].op == Op::gradient) return id;
  if (const auto found = done.find(id); found != done.end()) return found->second;
  Nodes operands = graph.copy_operands(id);
  for (NodeId& operand : operands) operand = with_stack([&] { return unmarked(graph, operand, done); });
  return done[id] = graph.remake(id, operands);
}

NodeId unmarked(Graph& graph, NodeId id) {
  std::unordered_map<NodeId, NodeId> done;
  return unmarked(graph, id, done);
}

std::size_t count_nodes(const Graph& graph, NodeId formula, NodeId variable, std::size_t most) {
  std::unordered_set<NodeId> seen;
  for (Nodes pending{formula}; !pending.empty() && seen.size() < most;) {
    const NodeId id = pending.back();
    pending.pop_back();
    if (graph.depends_on(id, variable) && seen.insert(id).second && graph[id].op != Op::measure)
      std::ranges::copy(graph.operands(id), std::back_inserter(pending));
  }
  return seen.size();
}

NodeId substitute(Graph& graph, NodeId formula, NodeId variable, NodeId value) {
  return variable == value ? formula : Substitution(graph, variable, value).apply(formula);
}

}  // namespace rel::model
