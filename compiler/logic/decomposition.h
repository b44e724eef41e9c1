// A structure as a tree of independent modules, each with a closed form or a decision diagram.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "compiler/logic/bdd.h"
#include "compiler/logic/structures.h"

namespace rel::logic {

struct Module {
  enum class Kind : std::uint8_t { truth, component, all, at_least, diagram };
  Kind kind = Kind::truth;
  std::uint32_t detail = 0;  // the component's position in Structures::components, or k
  std::vector<Edge> inputs;  // other modules or their complements; of a diagram, one for each level
  std::shared_ptr<const Diagram> diagram = nullptr;
};

// Module 0 is "true". Inputs precede the one module that uses them.
struct Decomposition {
  std::vector<Module> modules{Module{}};
  Edge root = Edge::yes;
};

Decomposition decompose(const Structures& structures, model::StructureId root, const Budget& budget);

// For `--emit bdd`.
std::string print(const Decomposition& decomposition,
                  const std::function<std::string(std::size_t)>& component_name);

}  // namespace rel::logic
