// A structure as a tree of independent modules, each with a closed form, a decision diagram or an
// elimination.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "compiler/logic/circuit.h"

namespace rel::model {
struct Plan;
}  // namespace rel::model

namespace rel::logic {

struct Module {
  enum class Kind : std::uint8_t { truth, component, all, at_least, diagram, elimination };
  Kind kind = Kind::truth;
  std::uint32_t detail = 0;  // the component's position in Structures::components, or k
  std::vector<Edge> inputs;  // other modules or their complements; of a diagram, one for each level
  std::shared_ptr<const Diagram> diagram = nullptr;
  // Of an elimination. The circuit's leaves are the inputs.
  std::shared_ptr<const Circuit> circuit = nullptr;
  std::shared_ptr<const model::Plan> plan = nullptr;
};

// Module 0 is "true". Inputs precede the one module that uses them.
struct Decomposition {
  std::vector<Module> modules{Module{}};
  Edge root = Edge::yes;
};

// Thrown for a module that is too large for both methods.
struct NoExactMethod : LimitReached {
  using LimitReached::LimitReached;
};

Decomposition decompose(const Structures& structures, model::StructureId root, const Budget& budget);

// For `--emit bdd`.
std::string print(const Decomposition& decomposition,
                  const std::function<std::string(std::size_t)>& component_name);

}  // namespace rel::logic
