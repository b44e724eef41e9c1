#include "compiler/exchange/galileo/keywords.h"

#include <fmt/core.h>

#include <charconv>
#include <map>

namespace rel::syntax::galileo {
namespace {

std::optional<std::size_t> count_in(std::string_view digits) {
  std::size_t count = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), count);
  return error == std::errc() && end == digits.data() + digits.size() ? std::optional(count) : std::nullopt;
}

}  // namespace

Keyword keyword_of(const Word& word) {
  using enum Meaning;
  static const std::map<std::string_view, Keyword> known{
      {"", {event}},
      {"and", {all_of}},
      {"or", {any_of}},
      {"pand", {priority_and}},
      {"pand-incl", {priority_and}},
      {"pand<=", {priority_and}},
      {"pand-excl", {priority_and, true}},
      {"pand<", {priority_and, true}},
      {"por", {priority_or}},
      {"por-incl", {priority_or}},
      {"por<=", {priority_or}},
      {"por-excl", {priority_or, true}},
      {"por<", {priority_or, true}},
      {"wsp", {spare}},
      {"csp", {spare}},
      {"hsp", {spare}},
      {"spare", {spare}},
      {"sand", {sequential_and}},
      {"fdep", {triggers}},
      {"pdep", {triggers}},
      {"seq", {in_order}},
      {"mutex", {mutually_exclusive}},
  };
  const std::string_view text = word.text;
  if (known.contains(text)) return known.at(text);
  if (const auto failures = text.starts_with("vot") ? count_in(text.substr(3)) : std::nullopt)
    return {vote, false, *failures};
  if (const std::size_t at = text.find("of"); at != std::string_view::npos) {
    const std::optional<std::size_t> failures = count_in(text.substr(0, at));
    const std::optional<std::size_t> count = count_in(text.substr(at + 2));
    if (failures && count && *count > 0) return {vote, false, *failures, *count};
  }
  if (text.find("insp") != std::string_view::npos)
    fail(word.span, fmt::format("the inspection {} is not supported", text),
         "in Rel, a component that is inspected has a test_interval");
  if (const std::size_t at = text.find("rep"); at != std::string_view::npos && count_in(text.substr(0, at)))
    fail(word.span, fmt::format("the periodic replacement {} is not supported", text),
         "in Rel, a component takes replace_at");
  if (text == "ru" || text.starts_with("ru_"))
    fail(word.span, fmt::format("the repair unit {} is not supported", text),
         "in Rel, repairs that wait for each other have a crew");
  std::vector<std::string_view> names;
  names.reserve(known.size());
  for (const auto& [name, keyword] : known) names.push_back(name);
  const std::string close = suggest(text, {names.begin() + 1, names.end()});
  fail(word.span, fmt::format("there is no gate {}", word.span.text()),
       close.empty()
           ? "the gates are and, or, KofN, votK, pand, por, wsp, csp, hsp, sand, fdep, pdep, seq and mutex"
           : close);
}

}  // namespace rel::syntax::galileo
