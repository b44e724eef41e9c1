// The abstract syntax tree. Names are views of the source text.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "compiler/support/rare.h"
#include "compiler/syntax/source.h"

namespace rel::syntax {

struct Expr;

struct Name {
  std::string_view text;  // without backticks; empty where the name is optional and absent
  Span span;
};

struct UnitFactor {
  Name name;
  double exponent = 1;
};

// Extended precision lets `500 FIT` round once, to the double nearest 5e-7.
struct Literal {
  using Extended [[gnu::aligned(8)]] = long double;  // keeps an Expr small
  Extended value = 0;
  Rare<UnitFactor> unit;
};

struct Text {
  std::string value;
};

struct Boolean {
  bool value = false;
};

enum class Operator : std::uint8_t {
  either,
  both,
  negate,
  invert,
  add,
  subtract,
  multiply,
  divide,
  power,
  range,
  equal,
  unequal,
  less,
  less_equal,
  greater,
  greater_equal,
};

std::string_view symbol(Operator op);
constexpr bool is_logical(Operator op) { return op == Operator::either || op == Operator::both; }
constexpr bool is_comparison(Operator op) {
  return op == Operator::equal || op == Operator::unequal || op == Operator::less ||
         op == Operator::less_equal || op == Operator::greater || op == Operator::greater_equal;
}

struct Unary {
  Operator op;
  const Expr* operand;
};

// `first op operand op operand ...`, for operators of one precedence.
struct Operation {
  struct Link {
    Operator op;
    bool tight;  // no space follows the sign
    const Expr* operand;
  };
  const Expr* first;
  std::vector<Link> links;
};

// An argument, attribute, parameter, sweep column or sweep axis. Either part may be absent.
struct Named {
  Name name;
  const Expr* value = nullptr;
};

struct Call {
  const Expr* callee;
  std::vector<Named> arguments;
};

struct Field {
  const Expr* object;
  Name name;
};

struct Index {
  const Expr* object;
  const Expr* index;
};

struct List {
  std::vector<const Expr*> elements;
};

struct Comprehension {
  const Expr* element;
  Rare<Name> variable;  // never absent
  const Expr* source;
  const Expr* filter;  // may be null
};

struct Lambda {
  std::vector<Named> parameters;
  const Expr* body;
};

struct Conditional {
  const Expr* condition;
  const Expr* if_true;
  const Expr* if_false;
};

struct Replacement {
  const Expr* target;
  const Expr* value;
};

struct With {
  const Expr* body;
  std::vector<Replacement> replacements;
};

struct As {
  const Expr* value;
  RareList<UnitFactor> unit;
  Span unit_span;
};

struct Sweep {
  RareList<Named> columns;
  std::vector<Named> axes;
};

struct Expr {
  using Node = std::variant<Literal, Text, Boolean, Name, Unary, Operation, Call, Field, Index, List,
                            Comprehension, Lambda, Conditional, With, As, Sweep>;
  Span span;
  [[no_unique_address]] Node node;
  bool parenthesised = false;

  template <class Kind>
  [[nodiscard]] const Kind* as() const {
    return std::get_if<Kind>(&node);
  }
};

// The expressions directly inside `expr`, in source order.
std::vector<const Expr*> children(const Expr& expr);

enum class StatementKind : std::uint8_t {
  param,
  let,
  function,
  component,
  block,
  system,
  fault,
  assembly,
  import_file,
  import_module,
  unit,
  mission,
  phase,
  crew,
  markov,
  network,
  loop,  // its extent is its variable and list, and its value any filter
  link,  // or transition
  states,
  common_cause,  // its extent is its members
  dependency,
  requirement,
  assertion,
  query,
  setting,  // its value is a With without a body
  broken,   // has a syntax error; its name is kept so that uses of it stay quiet
};

std::string_view keyword(StatementKind kind);
constexpr bool names_structure(StatementKind kind) {
  return kind == StatementKind::block || kind == StatementKind::system || kind == StatementKind::fault;
}

// `component a, b : LAW` becomes one statement for each name, and so does `unit`.
struct Statement {
  StatementKind kind = StatementKind::broken;
  bool repeats = false;     // a mission
  bool is_one_way = false;  // a link
  bool are_up = false;      // the states
  Span span;
  Name name;
  const Expr* value = nullptr;       // a function's is a Lambda; an imported file's is its path
  const Expr* spread = nullptr;      // the law after `~`
  Named extent;                      // of an array: `[value]` or `[name in value]`
  RareList<Named> attributes;        // of a component or unit
  RareList<Named> parameters;        // of an assembly
  RareList<Replacement> conditions;  // of a phase, `requires` among them
  RareList<const Expr*> places;      // the two ends of a link, or some states
  RareList<Statement> members;
  std::string_view description;  // of one that was read from another format
};

// Its description, or else the lines of comment directly above it.
std::string description_of(const Statement& statement);

struct File {
  std::shared_ptr<const Source> source;
  std::deque<Expr> expressions;
  std::vector<Statement> statements;
  std::vector<Span> unparsed;                                // the statements with syntax errors
  std::vector<std::shared_ptr<const Source>> other_sources;  // of a model in several XML files
  std::deque<std::string> names;                             // those that are not spelt so in the source
};

// The tree as indented text, for `--emit ast`.
std::string print(const File& file);

}  // namespace rel::syntax
