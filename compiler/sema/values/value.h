// What an expression stands for. Numbers are formulas, to be computed later.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "compiler/logic/structures.h"
#include "compiler/model/graph.h"
#include "compiler/model/picture.h"
#include "compiler/sema/load/context.h"
#include "compiler/sema/values/dimension.h"
#include "compiler/syntax/ast.h"

namespace rel::sema {

using model::NodeId;

struct Value;
struct Local;
struct Builtin;
struct Fit;
struct Initiator;

enum class Reading : std::uint8_t {
  plain,
  celsius,     // an absolute temperature that must not be added or scaled
  difference,  // of two such
  truth,       // 1 or 0
  zero,        // a bare 0, which fits any dimension but temperature
};

struct Number {
  NodeId node{};
  DimensionId dimension = DimensionId::none;
  Reading reading = Reading::plain;
  const Unit* shown = nullptr;                      // chosen with `as`
  std::optional<NodeId> complement = std::nullopt;  // 1 - x, where it has digits that x has lost
  std::optional<NodeId> error = std::nullopt;       // an estimate, from a numerical method
  bool is_from_file = false;
};

// A list of numbers as one formula in Graph::position, so that it reaches a kernel as a batch.
struct Series {
  Number element;
  std::size_t size = 0;
};

struct List {
  std::shared_ptr<const std::vector<Value>> elements;
};

struct Text {
  std::string value;
};

struct Fields {
  std::vector<std::string> names;
  std::vector<Value> values;
  bool ignores_case = false;                 // as names from a spreadsheet do
  std::shared_ptr<const Fit> fit = nullptr;  // if they describe one
  std::size_t axes = 0;                      // of a sweep: its first columns
  bool is_stepped = false;  // a table of chances that start at 1, and change only at its rows
};

struct Record {
  std::shared_ptr<const Fields> fields;
};

// A column of a file that has a problem, or a cell of such a column. It is an error only where it is used.
struct Flawed {
  struct Problem {
    std::string message;
    std::string hint = {};
  };
  struct Parts;
  std::shared_ptr<const Parts> parts;
};

// Each column is a Series, a List or Flawed.
struct Table {
  std::shared_ptr<const Fields> columns;
  std::size_t rows = 0;
  std::exception_ptr unsorted = nullptr;  // thrown by any use of the rows' order, while that is open
};

// What a block stands for as an operand: that it works, or in a `fault` that it has failed.
enum class Sense : std::uint8_t { works, failed };

// Its structure is true while it works, also if it is a fault. Its components' laws are looked up when it is
// measured, so that it follows `with`.
struct Block {
  model::StructureId structure{};
  Sense sense = Sense::works;
  Frame* instance = nullptr;                             // if it is an assembly's
  bool ignores_repair = false;                           // then it can only be measured
  std::shared_ptr<const Initiator> initiator = nullptr;  // if it is a sequence, or made of sequences
};

// A sum of sequences, or one whose paths have numbers as factors. It is no structure, but its measures are
// sums of its terms' measures.
struct SequenceSum {
  struct Term {
    std::string name;
    NodeId factor;
    Block sequence;
  };
  std::shared_ptr<const std::vector<Term>> terms;
};

// A part of an event tree, from some point to its ends.
struct Path;
struct Branch {
  std::shared_ptr<const Path> path;
};

struct EventTree {
  std::shared_ptr<const Initiator> initiator;
  Branch start;
  std::shared_ptr<const Fields> sequences;  // each a Block or a SequenceSum
};

struct Law {
  NodeId node{};
  std::optional<DimensionId> axis;                                  // none if it is fixed
  Reading reading = Reading::plain;                                 // of a point on the axis
  std::shared_ptr<const std::vector<std::string>> modes = nullptr;  // the names of its causes
  std::shared_ptr<const Fit> fit = nullptr;                         // then it is a record too
};

struct CauseModel {
  enum class Kind : std::uint8_t { beta, greek_letters, alpha, phi };
  Kind kind = Kind::beta;
  std::vector<Number> factors;
  std::optional<std::string> split;
  std::optional<Number> diagnosed = std::nullopt;  // the beta factor of the diagnosed failures, if it differs
};

// A rule between failures. It acts once a `dependency` statement names it.
struct Dependency {
  enum class Kind : std::uint8_t { triggers, in_order, mutually_exclusive, gate };
  Kind kind;
  std::vector<model::StructureId> members;  // a trigger comes first
  model::Nodes coin = {};                   // its chance of acting and the complement, unless it is certain

  bool operator==(const Dependency&) const = default;
};

struct Crew {
  std::size_t number;  // from 1
  std::size_t size;

  bool operator==(const Crew&) const = default;
};

struct Mission {
  Law law;
  bool repeats;
  struct Phase {
    std::string_view name;
    Number end;
  };
  const std::vector<Phase>& phases() const { return *timetable; }
  std::shared_ptr<const std::vector<Phase>> timetable;
};

struct NetworkGraph;
struct Network {
  std::shared_ptr<const NetworkGraph> graph;
};

struct Picture {
  std::shared_ptr<const model::Picture> drawing;
  std::optional<Table> data;  // for JSON and CSV
};

// Where names are looked up: in the locals, then in the frame and the frames around it.
struct Scope {
  Frame* frame = nullptr;
  std::shared_ptr<const Local> locals = nullptr;
  Sense sense = Sense::works;
};

struct Closure {
  const syntax::Lambda* lambda;
  Scope scope;
  std::string_view name;
};

struct BuiltinFunction {
  std::string_view name;
};

// With `arguments`, once it has been called, it is what a component can be an instance of.
struct Assembly {
  const syntax::Statement* statement;
  Frame* frame;
  std::optional<std::shared_ptr<const Local>> arguments = std::nullopt;
};

struct Module {
  Frame* frame;
};

struct Value : std::variant<Number, Series, List, Text, Record, Table, Block, Law, Mission, Network, Picture,
                            CauseModel, Crew, Closure, BuiltinFunction, Assembly, Module, Flawed, SequenceSum,
                            Branch, EventTree, Dependency> {
  using variant::variant;

  template <class Kind>
  [[nodiscard]] const Kind* as() const {
    return std::get_if<Kind>(this);
  }
  template <class... Kinds>
  [[nodiscard]] bool is() const {
    return (std::holds_alternative<Kinds>(*this) || ...);
  }
  [[nodiscard]] bool is_function() const { return is<Closure, BuiltinFunction, Assembly>(); }
  [[nodiscard]] bool is_list() const { return is<Series, List>(); }
};

struct Flawed::Parts {
  std::optional<Problem> problem;                    // the first; a cell may have none
  Value written;                                     // its text or texts, for printing
  Value sound = {};                                  // of a cell without a problem
  std::function<Value(std::size_t)> cell = nullptr;  // of a column
};

// A value and the text that it came from.
struct Operand {
  Value value;
  Span span;
};

// An argument as it was written, for evaluating it again, or in another world.
struct Written {
  const syntax::Expr* expr;
  Scope scope;
};

// An argument or loop variable.
struct Local {
  std::string_view name;
  Value value;
  std::size_t world;                 // in which `value` was found
  std::function<Value()> recompute;  // finds it again in the current world; may be empty
  std::shared_ptr<const Local> outer;
  std::optional<Written> written = std::nullopt;
  mutable bool was_read = false;
};

// Whether it is made of numbers and text alone, and so can be printed.
bool is_result(const Value& value);

// Applies `change` to each of a number's formulas.
Number map_nodes(Number number, const std::function<NodeId(NodeId)>& change);

// In lower case, as far as it is ASCII.
std::string folded(std::string_view name);
const Value* find_field(const Fields& fields, std::string_view name);

}  // namespace rel::sema
