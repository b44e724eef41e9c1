// The formulas, structures and units that values are made of.
#pragma once

#include <set>

#include "compiler/model/term.h"
#include "compiler/sema/values/oracle.h"
#include "compiler/sema/values/value.h"

namespace rel::sema {

using model::Term;

// A formula in these variables will not do: their values are needed, one setting at a time.
struct NeedsValue : std::exception {
  NeedsValue(model::Nodes open, syntax::Diagnostic why)
      : variables(std::move(open)), reason(std::move(why)) {}
  model::Nodes variables;
  syntax::Diagnostic reason;
};

struct ValueContext : LoadContext {
  ValueContext(const Budget& limits, FileReader reader, std::span<const Importer> formats, Oracle& runtime)
      : LoadContext(limits, std::move(reader), formats), graph(limits), oracle(runtime) {}

  Term term(NodeId node) { return {graph, node}; }
  Term term(const Number& number) { return {graph, number.node}; }
  Number number(Term term, DimensionId dimension = DimensionId::none) { return {term.in(graph), dimension}; }
  Number truth(Term term) { return {term.in(graph), DimensionId::none, Reading::truth}; }

  // eval/ hears of each tag in a number that shapes the structure.
  virtual void on_shaping(NodeId tag, std::string_view purpose) = 0;

  model::Graph graph;
  logic::Structures structures;
  Dimensions dimensions;
  Oracle& oracle;

  std::unordered_map<const Statement*, std::optional<Unit>> units;  // none while one is being defined
  std::map<std::tuple<std::string, DimensionId, long double>, Unit> shown_units;
  // For each column in which a row has been looked up.
  std::map<std::shared_ptr<const std::vector<Value>>, std::multimap<std::string_view, std::size_t>>
      rows_by_key;
  std::map<std::pair<NodeId, std::size_t>, std::shared_ptr<const std::vector<Value>>>
      key_texts;                                                          // of a Series
  std::map<std::shared_ptr<const std::vector<Value>>, bool> counts_rows;  // whether those are 1, 2, 3, ...
  // Equal laws must be one node, since common causes, lumping and damage ask whether they are. So within a
  // query, all checks of one number that have one message share their `fail` node.
  std::map<std::pair<NodeId, std::string>, NodeId> guards;
  bool is_guessing_axis = false;  // so a dimension must not yet be allowed to depend on a param
  // Hears of each comparison, so that an assert can show its sides.
  std::function<void(syntax::Operator, const Operand&, const Operand&)> on_comparison;
  // May bring a number into range before it is checked as a probability.
  std::function<Number(const Number&, Span)> on_probability;
};

}  // namespace rel::sema
