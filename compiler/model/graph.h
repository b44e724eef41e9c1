// The model's numbers and laws as one graph of formulas. Equal formulas are one node, constants are
// folded as they are made, and a node's operands always precede it.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "compiler/model/operation.h"
#include "compiler/support/budget.h"
#include "compiler/support/intern_table.h"
#include "compiler/support/large_vector.h"
#include "compiler/syntax/diagnostic.h"

namespace rel::model {

enum class NodeId : std::uint32_t {};
using Nodes = std::vector<NodeId>;

// Each of these holds for a node if it holds for anything in it.
using Traits = std::uint16_t;
enum Trait : Traits {
  has_tag = 1U << 0U,
  is_abstract = 1U << 1U,  // needs lowering
  uses_quadrature = 1U << 2U,
  uses_root_finding = 1U << 3U,
  uses_sampling = 1U << 4U,
  uses_chain = 1U << 5U,
  uses_simulation = 1U << 6U,
  uses_likelihood = 1U << 7U,
  uses_renewal = 1U << 8U,
  uses_first_order = 1U << 9U,
  has_process = 1U << 10U,  // a law that is more than one time to failure
  uses_elimination = 1U << 11U,
  uses_bounds = 1U << 12U,
  uses_choices = 1U << 13U,
  uses_renewal_equation = 1U << 14U,
};

// How a result names the approximations in it.
constexpr auto method_names =
    std::to_array<std::pair<Trait, std::string_view>>({{uses_first_order, "first-order approximation"},
                                                       {uses_likelihood, "maximum likelihood"},
                                                       {uses_renewal, "weakest-link model, tabulated"},
                                                       {uses_chain, "Markov chain"},
                                                       {uses_renewal_equation, "renewal equation"},
                                                       {uses_bounds, "truncated Markov chain"},
                                                       {uses_choices, "Markov automaton"},
                                                       {uses_elimination, "variable elimination"},
                                                       {uses_simulation, "simulation"},
                                                       {uses_quadrature, "quadrature"},
                                                       {uses_root_finding, "root finding"},
                                                       {uses_sampling, "Latin hypercube sampling"}});
constexpr Traits method_traits = 0xFFFFU & ~(has_tag | is_abstract | has_process);

struct Node {
  Op op;
  Traits traits;
  std::uint32_t detail;  // which variable, special function, table, site, routine, result, family, ...
  std::uint32_t first;   // in the pool of operands; of a constant, in the pool of constants
  std::uint32_t count;
  std::uint32_t free_variables;
};

// Says what is wrong with the value that reached a `fail`.
using Site = std::function<syntax::Diagnostic(double value)>;
using NumberTable = std::shared_ptr<const std::vector<double>>;

enum class Method : std::uint8_t {
  sum,
  product,
  minimum,
  maximum,
  statistics,
  mean_life,
  unit_integral,
  series,
  integral,   // from 0 to its first argument; then pairs: a point at which a body may jump, and its period
  tabulated,  // its bodies at its argument, interpolated from a table that grows as it is asked
  renewal,    // see model::Renewal
  definite,   // an integral between any limits; range.h has the operands of this and the next
  optimum,
  quantile,
  solve,
  peak,  // the point at which the first body is largest. The second is R, and the arguments as for mean_life
         // These follow a plan (plan.h), and each of their bodies is a function of its own.
  chain,
  bounds,
  choices,
  elimination,
  simulation,
};

struct MethodTraits {
  enum class Kind : std::uint8_t {
    over_list,      // goes through the whole numbers below its first argument
    approximation,  // is linear in its bodies, so a derivative is the same method on theirs
    search,
    planned,
  };

  Method id;
  std::string_view name;
  Kind kind;
  bool is_mean;  // of a body whose steps a param must not move
};

inline constexpr auto method_table = [] {
  using enum MethodTraits::Kind;
  return std::to_array<MethodTraits>({
      {Method::sum, "sum", over_list, false},
      {Method::product, "product", over_list, false},
      {Method::minimum, "minimum", over_list, false},
      {Method::maximum, "maximum", over_list, false},
      {Method::statistics, "statistics", over_list, true},
      {Method::mean_life, "mean_life", approximation, true},
      {Method::unit_integral, "unit_integral", approximation, true},
      {Method::series, "series", approximation, false},
      {Method::integral, "integral", approximation, false},
      {Method::tabulated, "tabulated", approximation, false},
      {Method::renewal, "renewal", search, false},
      {Method::definite, "definite", approximation, false},
      {Method::optimum, "optimum", search, false},
      {Method::quantile, "quantile", search, false},
      {Method::solve, "solve", search, false},
      {Method::peak, "peak", search, false},
      {Method::chain, "chain", planned, false},
      {Method::bounds, "bounds", planned, false},
      {Method::choices, "choices", planned, false},
      {Method::elimination, "elimination", planned, false},
      {Method::simulation, "simulation", planned, false},
  });
}();
static_assert(is_in_order(method_table, Method::simulation));

constexpr const MethodTraits& traits(Method method) { return method_table[index_of(method)]; }

struct Plan;

// A routine's operands are a variable, `bodies` formulas in that variable, and its arguments.
struct Routine {
  enum class Use : std::uint8_t {
    ordinary,
    last_resort,      // few points need it, and stand-alone code gives NaN at those
    convolution,      // its bodies are two chances, and either may lie close to an end
    with_jump_terms,  // an integral whose caller adds the first derivative by the places of its jumps
    in_table,         // one that gives its best in a short time, for a table or integral that checks it
  };

  Method method;
  std::uint32_t bodies;
  std::shared_ptr<const Plan> plan = nullptr;
  std::uint32_t planned_results = 0;
  std::optional<std::uint32_t> by =
      std::nullopt;  // the argument by which a plan's results are differentiated
  // The later bodies are derivatives of the first, or in an `integral` of the second. Each is by the
  // logarithm of what it varies, so a method can tell when one is no more than rounding errors.
  bool has_derivatives = false;
  Use use = Use::ordinary;

  // One for each body, and an error estimate for the first; or else mean, sd, p05, p50, p95 and stderr.
  // A table gives its bodies, then their first derivatives by its argument, then their second.
  [[nodiscard]] std::uint32_t results() const {
    if (method == Method::tabulated) return 3 * bodies;
    if (method == Method::renewal) return 6;
    return plan ? planned_results : method == Method::statistics ? 6 : bodies + 1;
  }
  auto operator<=>(const Routine&) const = default;
};

class Graph {
 public:
  explicit Graph(const Budget& budget);

  NodeId constant(double value);
  NodeId new_variable();
  NodeId new_tag(NodeId operand);
  NodeId gather(std::vector<double> table, NodeId position, Traits traits = 0);
  // A number that is never folded, so that whatever is made from it names its method.
  NodeId estimate(double value, Trait method) { return gather({value}, constant(0), method); }
  NodeId fail(Site site, NodeId value);
  NodeId routine(const Routine& routine, std::span<const NodeId> operands, Traits traits = 0);
  NodeId result(NodeId routine, std::size_t position);
  NodeId make(Op op, std::span<const NodeId> operands, std::uint32_t detail = 0, Traits traits = 0);
  NodeId make(Op op, std::initializer_list<NodeId> operands, std::uint32_t detail = 0, Traits traits = 0) {
    return make(op, std::span(operands.begin(), operands.size()), detail, traits);
  }
  // The same operation on other operands.
  NodeId remake(NodeId id, std::span<const NodeId> operands);

  [[nodiscard]] Node operator[](NodeId id) const { return nodes_[index_of(id)]; }
  // Valid until the next node is made.
  [[nodiscard]] std::span<const NodeId> operands(NodeId id) const;
  [[nodiscard]] Nodes copy_operands(NodeId id) const;
  [[nodiscard]] NodeId operand(NodeId id, std::size_t position) const { return operands(id)[position]; }
  [[nodiscard]] bool has(NodeId id, Trait trait) const { return ((*this)[id].traits & trait) != 0; }
  [[nodiscard]] std::optional<double> constant_value(NodeId id) const;
  [[nodiscard]] bool is_constant(NodeId id, double value) const { return constant_value(id) == value; }
  // In ascending order.
  [[nodiscard]] const Nodes& free_variables(NodeId id) const {
    return *variable_sets_[(*this)[id].free_variables];
  }
  [[nodiscard]] bool is_closed(NodeId id) const { return (*this)[id].free_variables == 0; }
  [[nodiscard]] bool depends_on(NodeId id, NodeId variable) const;
  [[nodiscard]] const NumberTable& table(NodeId gather) const { return tables_[(*this)[gather].detail]; }
  [[nodiscard]] const Site& site(NodeId fail) const { return sites_[(*this)[fail].detail]; }
  [[nodiscard]] Routine routine(NodeId id) const { return routines_[(*this)[id].detail]; }
  // How the user wrote a measure, for a message that suggests another way to ask for it.
  void label(NodeId id, std::string text) { labels_[id] = std::move(text); }
  [[nodiscard]] std::string label(NodeId id) const { return labels_.contains(id) ? labels_.at(id) : ""; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] const Budget& budget() const { return budget_; }

  // Every list is a formula in this one variable, its position from 0, so lists combine without renaming.
  [[nodiscard]] NodeId position() const { return position_; }

 private:
  std::optional<NodeId> simplify(Op op, std::span<const NodeId> operands, std::uint32_t detail);
  NodeId append(const Node& node);
  std::uint32_t variable_set(Nodes variables);
  std::uint32_t unite(std::uint32_t a, std::uint32_t b);

  const Budget& budget_;
  LargeVector<Node> nodes_;
  LargeVector<NodeId> operands_;
  // An equal node has the same newest operand, which is close by in memory. So the first few nodes that a
  // node is the newest operand of form a list, and only the others go into the hash table. 0 ends a list.
  struct Users {
    std::uint32_t first = 0;
    std::uint32_t next = 0;  // in the list that this node is in
  };
  LargeVector<Users> users_;
  std::vector<double> constants_;
  InternTable shared_;
  std::map<Nodes, std::uint32_t> variable_set_ids_;
  std::vector<const Nodes*> variable_sets_;
  std::vector<NumberTable> tables_;
  std::vector<Traits> table_traits_;
  InternTable shared_tables_;
  std::vector<Site> sites_;
  std::vector<Routine> routines_;
  std::map<Routine, std::uint32_t> routine_ids_;
  std::map<NodeId, std::string> labels_;
  NodeId position_{};
};

constexpr bool binds_variable(Op op) { return op == Op::routine || op == Op::function; }

// A node without the marks for differentiation around it.
NodeId value_behind(const Graph& graph, NodeId id);

// The same formula with no mark for differentiation anywhere in it. `done` remembers what has been found.
NodeId unmarked(Graph& graph, NodeId id, std::unordered_map<NodeId, NodeId>& done);
NodeId unmarked(Graph& graph, NodeId id);

// How many nodes of `formula` depend on `variable`, counted up to `most`. A measure counts as one.
std::size_t count_nodes(const Graph& graph, NodeId formula, NodeId variable, std::size_t most);

// `formula` with `variable` replaced by `value`. Bound variables are renamed where they would capture it.
NodeId substitute(Graph& graph, NodeId formula, NodeId variable, NodeId value);

}  // namespace rel::model
