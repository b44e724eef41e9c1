// Continuous-time Markov chains, apart from the values of their rates.
#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <vector>

namespace rel::model {

struct Transition {
  std::uint32_t from;
  std::uint32_t to;
  std::uint32_t rate;  // which one
  bool is_failure;     // of anything in the chain
  double factor = 1;
  // Then it is taken at each proof test, and `rate` stands for the tests' first time and interval.
  bool is_test = false;

  auto operator<=>(const Transition&) const = default;
};

struct Chain {
  // The classes of a chain that only tells whether something works.
  static constexpr std::uint32_t up = 0;
  static constexpr std::uint32_t down = 1;

  std::vector<std::uint32_t> classes;  // of the states
  std::vector<Transition> transitions;
  std::vector<std::uint32_t> starts{0};  // the states in which it may begin

  auto operator<=>(const Chain&) const = default;
};

struct WrittenChain {
  Chain chain;
  std::vector<std::string> names;  // of the states

  bool operator==(const WrittenChain&) const = default;
};

}  // namespace rel::model
