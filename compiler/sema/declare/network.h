// The `network` declaration.
#pragma once

#include "compiler/model/topology.h"
#include "compiler/sema/declare/context.h"

namespace rel::sema {

struct NetworkGraph {
  model::Topology topology;  // without terminals
  logic::Structures::Members members;
  std::vector<std::string> names;  // of the nodes
  std::unordered_map<std::string, std::uint32_t> numbers;
  std::vector<std::optional<Number>> lengths;  // of the links
  std::vector<Span> spans;
  std::vector<Block> own_links;  // those that are components of their own
  std::vector<const Statement*> own_lines;
};

Network declare_network(DeclareContext& context, Declared declared);

}  // namespace rel::sema
