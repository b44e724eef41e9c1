// Failure laws. Each family is defined once, in law.cpp: its checks, kernel, derivatives and help follow.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "compiler/model/measure.h"
#include "compiler/model/survival.h"
#include "compiler/support/id_map.h"

namespace rel::model {

// What an argument is, which decides its dimension and the operands that it becomes.
enum class Role : std::uint8_t {
  number,       // has no dimension
  point,        // on the law's axis, like a location
  length,       // along the axis, like a scale; never a Celsius value
  rate,         // per unit of the axis
  pace,         // units of the inner law's axis per unit of this one's
  probability,  // two operands: itself and its complement
  law,
  laws,      // one operand each, from a list or from all remaining arguments
  weights,   // one operand for each law; they sum to 1
  function,  // from the axis to a cumulative hazard
  chance,    // a function from time to a probability
};

enum class Domain : std::uint8_t { any, finite, positive, not_negative, probability };

struct LawParameter {
  std::string_view name;
  Role role;
  Domain domain = Domain::any;
  std::optional<double> fallback = std::nullopt;
  bool needs_name = false;
  bool exceeds_previous = false;
};

// A cluster counts as one while its width is below this share of its centre.
constexpr double narrow_share = 0.02;

// Where the failures of a law crowd together, so closely that a search could pass them by.
struct Cluster {
  Term centre;
  Term width;
};

// What numerical methods must know about the shape of a law.
struct LawProperties {
  std::vector<Term> kinks;          // points at which it is not smooth
  bool reaches_below_zero = false;  // or may do so
  bool has_pole = false;            // its density is infinite somewhere, or may be
  bool is_process = false;          // it has states besides working and failed
  bool is_repaired = false;         // so it can work again
  bool has_crew = false;
  std::vector<std::pair<Term, Term>> tests = {};  // when each kind is first made, and how often
  std::vector<Cluster> clusters = {};
  bool has_jump = false;                // its density has one at a kink, or may have
  bool may_fail_at_once = false;        // although it does not reach below zero
  std::vector<Term> replacements = {};  // the ages at which parts of it start anew; each multiple is a kink
};

// A law's operands, and a way to evaluate the laws among them.
struct LawView {
  Graph& graph;
  Nodes operands;
  std::function<Survival(NodeId law, Term t)> survival_of;
  std::function<Term(NodeId function, Term t)> apply;
  std::function<Term(NodeId law, const Survival& chances)> inverse_of = nullptr;

  Term operator[](std::size_t position) const { return {graph, operands[position]}; }
  [[nodiscard]] Survival part(std::size_t position, Term t) const {
    return survival_of(operands[position], t);
  }
};

enum class Family : std::uint8_t {
  exponential,
  weibull,
  lognormal,
  normal,
  gamma,
  loglogistic,
  uniform,
  reversed_weibull,
  grafted,
  fixed,
  beta,
  competing,
  mixture,
  accelerated,
  modes,
  mode,
  weakest_link,
  replaced,
  from_cumulative_hazard,
  repaired,
  over_time,
  standby,
  load_sharing,
  dynamic,  // dynamic/tree.h has its operands
};

struct LawFamily {
  Family kind;
  std::string_view name;  // families of one name differ in the names of their arguments
  std::vector<LawParameter> parameters;
  std::string_view help;
  Survival (*survival)(const LawView& law, Term t);  // null if that takes more than a formula
  // Adds to, or changes, the properties of the laws among its operands. May be null.
  void (*properties)(const LawView& law, LawProperties& found) = nullptr;
  bool needs_positive_time = false;  // `survival` holds for t >= 0 only
  // The point at which it has these chances. Null if that takes a search.
  Term (*inverse)(const LawView& law, const Survival& chances) = nullptr;
  bool is_process = false;  // it is more than one time to failure
};

std::span<const LawFamily> law_families();
// Of the first entry of that kind.
std::uint32_t family_index(Family kind);
inline const LawFamily& family_of(const Graph& graph, NodeId law) {
  return law_families()[graph[law].detail];
}
inline bool is_law(const Graph& graph, NodeId id) { return is_law(graph[id].op); }

inline bool is_family(const Graph& graph, NodeId law, Family kind) {
  return graph[law].op == Op::law && family_of(graph, law).kind == kind;
}
NodeId make_law(Graph& graph, std::size_t family, const Nodes& operands);
inline NodeId make_law(Graph& graph, Family family, const Nodes& operands) {
  return make_law(graph, family_index(family), operands);
}

// Remembers what it has found.
class PropertyCache {
 public:
  explicit PropertyCache(Graph& graph) : graph_(graph) {}
  const LawProperties& of(NodeId law);

 private:
  Graph& graph_;
  std::deque<LawProperties> found_;  // laws with the same flags and no points share one
  IdMap<NodeId, const LawProperties*> done_;
};
inline LawProperties properties_of(Graph& graph, NodeId law) { return PropertyCache(graph).of(law); }

// Points across each cluster, without marks for differentiation. They are 0 where it turns out to be wide.
std::vector<Term> cluster_points(Graph& graph, const LawProperties& found);

// Whether its chances are the same at all times.
bool is_timeless(const Graph& graph, NodeId law);

// Of a flag, which is an event of probability exactly 0 or 1 at all times: whether it works.
std::optional<bool> certain_state(const Graph& graph, NodeId law);

// Of a law that is exponential, however it was written.
std::optional<Term> constant_rate(Graph& graph, NodeId law);
// The causes of a `competing` or `modes`, each with the factors that were put around the whole; else the law.
Nodes causes_of(Graph& graph, NodeId law);

}  // namespace rel::model
