// The worlds in which expressions are evaluated.
#pragma once

#include "compiler/sema/values/context.h"

namespace rel::sema {

struct Argument;
struct Designs;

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
  std::shared_ptr<Designs> designs;          // declare/ keeps the laws of components here
  std::unordered_map<const Frame*, std::shared_ptr<const Local>> instance_arguments;
};

// A warning that waits for the value of a formula (caveats.h). Of several values, the highest counts.
struct Caveat {
  NodeId code;
  std::function<void(double code)> warn;
};

struct EvalContext : ValueContext {
  EvalContext(const Budget& limits, FileReader reader, std::span<const Importer> formats, Oracle& runtime)
      : ValueContext(limits, std::move(reader), formats, runtime) {
    base.id = 1;
  }

  void on_shaping(NodeId tag, std::string_view purpose) final {
    for (const World* around = world; around != nullptr; around = around->outer) {
      if (around->variation.on_shaping) around->variation.on_shaping(tag, purpose);
    }
  }

  // declare/ answers these: the value of a component, mission, crew, chain or network, and `d.open`.
  virtual Value declare(Declared declared) = 0;
  virtual Block mode_named(model::ComponentId owner, const syntax::Name& name) = 0;
  // builtins/ answers these: a call, and the record of a fitted law or else the value as it is. Bounds take
  // time, so if just one `field` is wanted, the other bounds may be missing.
  virtual Value call_builtin(std::string_view name, const std::vector<Argument>& arguments, Span where) = 0;
  virtual Value as_record(const Value& value, std::string_view field) = 0;

  World nominal;  // as the model is written
  World base;     // with the overrides of `--set`
  World* world = &base;
  std::size_t worlds = 1;
  std::vector<Declared> in_progress;
  std::unordered_set<Declared, DeclaredHash> in_progress_set;
  std::size_t call_depth = 0;
  Span library_call;   // the latest call that the model itself has made
  model::Nodes swept;  // variables that a sweep would replace by their values, one by one
  std::vector<Caveat> caveats;
  // For each instance of an assembly: finds its arguments in the current world.
  std::unordered_map<const Frame*, std::function<Assembly()>> instance_designs;
};

}  // namespace rel::sema
