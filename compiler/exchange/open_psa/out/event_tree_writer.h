// Event trees and their initiating events as Open-PSA.
#pragma once

#include <pugixml.hpp>

#include "compiler/sema/values/event_trees.h"

namespace rel::sema {

// What the rest of the file is asked for.
struct TreeSurroundings {
  // Adds an element with a name of its own, and returns it.
  std::function<pugi::xml_node(pugi::xml_node parent, const char* tag, std::string_view name,
                               const Statement*)>
      define;
  std::function<void(pugi::xml_node parent, const Condition& fault)> formula;
  std::function<void(pugi::xml_node parent, const Number& number)> number;
  // Returns the name of a parameter that has this value.
  std::function<std::string(std::string_view wish, const Number& number)> parameter;
};

void write_event_trees(pugi::xml_node root, const std::vector<std::pair<const Statement*, EventTree>>& trees,
                       const TreeSurroundings& surroundings);

}  // namespace rel::sema
