// Words that an engineer may try, and what Rel calls the same thing. Hints and `:help` come from these
// tables.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace rel::sema {

struct Word {
  std::string_view name;
  std::string_view code;  // an example that works
  std::string_view meaning;
};

std::span<const Word> keywords();
// In their examples, `s` is a system, `a`, `b` and `c` are components, and `t` is a time.
std::span<const Word> field_words();

// Whether the two differ only in letter case and underscores.
bool same_word(std::string_view a, std::string_view b);

// Each is empty if the word is not in its table.
std::string field_hint(std::string_view name, bool is_called);
// Inside a fault, for a word whose usual hint speaks of what works.
std::string fault_hint(std::string_view name);
std::string vote_hint(std::string_view name);
std::string unit_hint(std::string_view name);
std::string attribute_hint(std::string_view name);
std::string argument_hint(std::string_view function, std::string_view name);

}  // namespace rel::sema
