// Pieces of Open-PSA XML for tests.
#pragma once

#include <fmt/core.h>

#include <string>

namespace rel::test::xml {

inline std::string element(const std::string& tag, const std::string& inside) {
  return fmt::format("<{}>{}</{}>", tag, inside, tag.substr(0, tag.find(' ')));
}
inline std::string named(const std::string& tag, const std::string& name, const std::string& inside = {}) {
  return element(fmt::format("{} name=\"{}\"", tag, name), inside);
}
inline std::string numbers(std::initializer_list<double> values) {
  std::string text;
  for (const double value : values) text += fmt::format("<float value=\"{}\"/>", value);
  return text;
}
inline std::string tree(const std::string& inside) {
  return element("opsa-mef", named("define-fault-tree", "tree", inside));
}

// A top gate that is just the event `a`.
inline std::string one_event(const std::string& probability, const std::string& more = {}) {
  return tree(named("define-gate", "top", named("event", "a")) +
              named("define-basic-event", "a", probability) + more);
}

constexpr const char* time = "<system-mission-time/>";

}  // namespace rel::test::xml
