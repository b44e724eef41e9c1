// Formulas and laws as the expressions of Open-PSA, in hours.
#pragma once

#include <pugixml.hpp>

#include "compiler/sema/builtins/context.h"

namespace rel::sema {

class ExpressionWriter {
 public:
  ExpressionWriter(Context& context, const std::map<NodeId, std::string>& parameters)
      : context_(context), graph_(context.graph), parameters_(parameters) {}

  // Throws NeedsValue for the params of what the format cannot say.
  void number(pugi::xml_node parent, Term formula);
  // The chance of being failed at `time`, or else at the mission time. Throws Unwritable.
  void probability(pugi::xml_node parent, NodeId law, std::optional<Term> time = {});

  struct Unwritable : std::exception {
    explicit Unwritable(std::string what) : description(std::move(what)) {}
    std::string description;
  };

 private:
  void apply(pugi::xml_node parent, const char* tag, std::initializer_list<Term> operands);
  bool operation(pugi::xml_node parent, NodeId id);
  void repaired(pugi::xml_node parent, NodeId law, Term time);

  Context& context_;
  model::Graph& graph_;
  const std::map<NodeId, std::string>& parameters_;  // by the variables that stand for them
  NodeId mission_time_ = graph_.new_variable();
  std::size_t depth_ = 0;
  std::size_t written_ = 0;  // of the formula in hand
};

}  // namespace rel::sema
