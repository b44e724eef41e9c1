#include "compiler/sema/builtins/tables/failure_words.h"

#include <algorithm>

namespace rel::sema {
namespace {

using Spellings = std::initializer_list<std::string_view>;

bool is_one_of(const std::string& word, Spellings spellings) {
  return std::ranges::count(spellings, word) > 0;
}

}  // namespace

std::vector<std::optional<bool>> truth_flags(const std::vector<std::string>& words) {
  std::vector<std::optional<bool>> flags(words.size());
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (is_one_of(words[i], {"true", "yes"})) flags[i] = true;
    if (is_one_of(words[i], {"false", "no"})) flags[i] = false;
  }
  return flags;
}

std::vector<std::optional<bool>> failure_flags(const std::vector<std::string>& words) {
  const auto has = [&](Spellings spellings) {
    return std::ranges::any_of(words, [&](const std::string& word) { return is_one_of(word, spellings); });
  };
  const bool f_is_false = has({"t", "true"});
  const bool is_f_open = f_is_false && has({"s", "c"});
  std::vector<std::optional<bool>> flags = truth_flags(words);
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (is_one_of(words[i], {"y", "t", "failed", "failure", "fail"})) flags[i] = true;
    if (is_one_of(words[i], {"n", "s", "c", "suspended", "suspension", "censored"})) flags[i] = false;
    if (words[i] == "f" && !is_f_open) flags[i] = !f_is_false;
  }
  return flags;
}

}  // namespace rel::sema
