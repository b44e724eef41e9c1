// What the keyword of a gate stands for.
#pragma once

#include "compiler/exchange/galileo/text.h"

namespace rel::syntax::galileo {

enum class Meaning : std::uint8_t {
  event,
  all_of,
  any_of,
  vote,
  priority_and,
  priority_or,
  spare,
  sequential_and,
  // These have no output.
  triggers,
  in_order,
  mutually_exclusive,
};

struct Keyword {
  Meaning meaning = Meaning::event;
  bool is_strict = false;
  std::size_t failures = 0;  // of a vote
  std::size_t of = 0;        // if it says so

  [[nodiscard]] bool is_rule() const {
    return meaning == Meaning::triggers || meaning == Meaning::in_order ||
           meaning == Meaning::mutually_exclusive;
  }
  [[nodiscard]] bool is_static() const {
    return meaning == Meaning::event || meaning == Meaning::all_of || meaning == Meaning::any_of ||
           meaning == Meaning::vote;
  }
};

Keyword keyword_of(const Word& word);

}  // namespace rel::syntax::galileo
