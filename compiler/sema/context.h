// The state of one model while its expressions are turned into formulas.
#pragma once

#include <deque>
#include <map>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "compiler/model/life_test.h"
#include "compiler/model/notched_beam.h"
#include "compiler/model/term.h"
#include "compiler/sema/value.h"

namespace rel::sema {

using model::Term;
using syntax::fail;
using syntax::Statement;

struct SetQuery {
  model::StructureId structure;
  bool are_cuts;  // or else path sets
  std::size_t max_order;
  bool operator==(const SetQuery&) const = default;
};

// The runtime, for the few numbers that decide what a model looks like: an array's size, a filter.
class Oracle {
 public:
  Oracle() = default;
  Oracle(const Oracle&) = delete;
  Oracle& operator=(const Oracle&) = delete;
  virtual ~Oracle() = default;

  virtual std::vector<double> values(const model::Nodes& closed) = 0;
  // Of formulas in Graph::position. With `keep_nan`, an error leaves NaN.
  virtual std::vector<std::vector<double>> columns(const model::Nodes& elements, std::size_t size,
                                                   bool keep_nan) = 0;
  // The numerical methods that a formula takes. Throws if it needs simulation.
  virtual model::Traits methods(model::NodeId formula) = 0;
  virtual bool is_coherent(model::StructureId structure) = 0;
  // Without a `stress`, the scale is that in the middle of the data. Nothing if the likelihood has no peak.
  virtual std::optional<model::Fitted> fit(const model::LifeTest& test, std::optional<double> stress) = 0;
  virtual model::HazardCurve strength(const model::NotchedBeam& beam) = 0;
  virtual double count_sets(const SetQuery& query) = 0;
  // Members and weights go by position in Structures::components. The heaviest sets come first.
  virtual std::vector<std::vector<std::uint32_t>> list_sets(const SetQuery& query,
                                                            const std::vector<double>& weights,
                                                            std::size_t limit) = 0;
};

// Returns a file's bytes, or throws std::system_error.
using FileReader = std::function<std::string(const std::string& path)>;

// The declarations of a model with its imported files, of a library module, or of an assembly.
struct Namespace {
  std::unordered_map<std::string_view, const Statement*> declarations;
  std::unordered_map<std::string_view, const Statement*> units;
  std::vector<const Statement*> in_order;
  std::vector<const Statement*> common_causes;
  bool is_incomplete = false;  // an import failed, so an unknown name may be no error of its own
};

// A namespace in use; an assembly has one frame for each instance.
struct Frame {
  const Namespace* names = nullptr;
  Frame* outer = nullptr;
  std::string prefix;                          // of its components' names
  std::function<Assembly()> design = nullptr;  // of an instance: finds its arguments in the current world
  const Frame* owner = nullptr;                // of an instance: where it is declared
};

struct DeclaredHash {
  std::size_t operator()(const Declared& key) const {
    return hash_mix(std::hash<const void*>()(key.frame), std::hash<const void*>()(key.statement));
  }
};

template <class Mapped>
using DeclaredMap = std::unordered_map<Declared, Mapped, DeclaredHash>;

struct Component {
  Declared declared;
  std::uint32_t index;  // in its array or among its network's links, from 1; else 0
};

// A cause that fails just these members of a group. It counts as a component.
struct CauseEvent {
  const Statement* statement;
  std::size_t group_size;
  std::vector<model::ComponentId> struck;
};

// One way in which a component can fail. It counts as a component too.
struct ModeEvent {
  model::ComponentId owner;
  std::string name;

  auto operator<=>(const ModeEvent&) const = default;
};

// A link is known by its ends, so that it keeps its identity when an override changes the network.
struct LinkNames {
  std::unordered_map<std::string, std::size_t> indices;
  std::vector<std::string> names;
};

// What the attributes of a component say.
struct Repair {
  std::optional<Law> time;
  std::optional<Number> test_interval;
  std::optional<Crew> crew;
  Span span;
};

// A component's law, and how it is mended if it is.
struct Design {
  Law law;
  std::optional<Repair> repair = std::nullopt;
};

struct Override {
  Value value;
  Span target;
  bool was_read = false;
  bool is_frozen = false;  // a law that was made from params, and keeps the values that they had
};

// Changes whatever a world reads. Each part may be empty.
struct Variation {
  // `plain` gives the value that the param has outside this world.
  std::function<Value(Declared, const std::function<Value()>& plain)> param = nullptr;
  std::function<Law(model::ComponentId, const Law&)> law = nullptr;
  // Hears of each tag in a number that shapes the structure. A world that differentiates has it.
  std::function<void(NodeId tag, std::string_view purpose)> on_shaping = nullptr;
};

// One setting of params and laws, with the values that declarations take under it. `with` makes a new one.
struct World {
  World* outer = nullptr;
  std::size_t id = 0;
  Variation variation;
  std::deque<Override> overrides;
  std::unordered_map<const Statement*, Override*> params;
  std::unordered_map<model::ComponentId, Override*> replaced_laws;
  DeclaredMap<std::optional<Value>> values;  // none where the declaration has an error
  DeclaredMap<std::vector<std::optional<Design>>>
      designs;  // one for all members of an array, or one for each
  std::optional<std::map<std::size_t, std::vector<model::ComponentId>>> crews;  // their members, by number
  std::unordered_map<const Frame*, std::shared_ptr<const Local>> instance_arguments;
};

// Abandons a statement whose error has been reported already.
struct Poisoned : std::exception {};

// A failure that no values could avoid, such as a wrong dimension.
struct TypeFailure : syntax::Failure {
  using Failure::Failure;
};

// A formula in these variables will not do: their values are needed, one setting at a time.
struct NeedsValue : std::exception {
  NeedsValue(model::Nodes open, syntax::Diagnostic why)
      : variables(std::move(open)), reason(std::move(why)) {}
  model::Nodes variables;
  syntax::Diagnostic reason;
};

struct Context {
  Context(const Budget& budget, Oracle& runtime, FileReader reader)
      : graph(budget), oracle(runtime), read_file(std::move(reader)) {
    base.id = 1;
  }

  Term term(NodeId node) { return {graph, node}; }
  Term term(const Number& number) { return {graph, number.node}; }
  Number number(Term term, DimensionId dimension = DimensionId::none) { return {term.in(graph), dimension}; }
  Number truth(Term term) { return {term.in(graph), DimensionId::none, Reading::truth}; }

  model::Graph graph;
  model::Structures structures;
  Dimensions dimensions;
  syntax::Diagnostics diagnostics;
  Oracle& oracle;
  FileReader read_file;

  std::vector<std::unique_ptr<syntax::File>> files;
  std::deque<Namespace> namespaces;
  std::deque<Frame> frames;
  Frame* library = nullptr;
  Frame* model = nullptr;
  std::map<std::string, Frame*, std::less<>> modules;
  std::unordered_map<const Statement*, const Namespace*> assemblies;
  std::unordered_set<const Statement*> broken;  // their errors have been reported

  std::unordered_map<const Statement*, std::optional<Unit>> units;  // none while one is being defined
  std::map<std::tuple<std::string, DimensionId, long double>, Unit> shown_units;

  std::map<std::string, Value> tables;  // that have been read, by path
  // For each column in which a row has been looked up.
  std::map<std::shared_ptr<const std::vector<Value>>, std::multimap<std::string_view, std::size_t>>
      rows_by_key;
  std::vector<Component> components;
  DeclaredMap<std::vector<model::ComponentId>> component_ids;
  std::unordered_map<model::ComponentId, CauseEvent> cause_events;
  std::map<std::tuple<const Statement*, std::size_t, std::vector<model::ComponentId>>, model::ComponentId>
      cause_event_ids;
  std::map<ModeEvent, model::ComponentId> mode_ids;
  std::unordered_map<model::ComponentId, ModeEvent> modes;
  DeclaredMap<std::size_t> crew_numbers;
  DeclaredMap<LinkNames> link_names;
  std::map<std::tuple<const Frame*, const Statement*, std::size_t, const Statement*>, Frame*> instances;

  World nominal;  // as the model is written
  World base;     // with the overrides of `--set`
  World* world = &base;
  std::size_t worlds = 1;
  std::vector<Declared> in_progress;
  std::unordered_set<Declared, DeclaredHash> in_progress_set;
  std::size_t call_depth = 0;
  // Equal laws must be one node, since common causes, lumping and damage ask whether they are. So within a
  // query
  // all checks of one number that have one message share their `fail` node, and written functions at one
  // depth of nesting share their variable.
  std::map<std::pair<NodeId, std::string>, NodeId> guards;
  model::Nodes function_variables;
  std::size_t function_depth = 0;
  bool is_guessing_axis = false;  // so a dimension must not yet be allowed to depend on a param
  // Hears of each comparison, so that a failed assert can show its sides.
  std::function<void(const Operand&, const Operand&)> on_comparison;
  // Hears of each block or law that is measured, for `--emit`.
  std::function<void(Span, const Law&)> on_subject;
};

// Sets a variable for the rest of a block.
template <class Type>
class Setting {
 public:
  Setting(Type& variable, Type value)
      : variable_(variable), previous_(std::exchange(variable, std::move(value))) {}
  Setting(const Setting&) = delete;
  Setting& operator=(const Setting&) = delete;
  ~Setting() { variable_ = std::move(previous_); }

 private:
  Type& variable_;
  Type previous_;
};

}  // namespace rel::sema
