// What the texts of a parts list need: patterns, and lists of references.
#include <fnmatch.h>

#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

const std::string& text_at(const Invocation& call, std::size_t position) {
  return expect<Text>(call.context, call.name(), "a text", call[position]).value;
}

Value matches(const Invocation& call) {
  const std::string& pattern = text_at(call, 1);
  if (pattern.starts_with('^') || pattern.ends_with('$') || pattern.find("]+") != std::string::npos ||
      pattern.find("\\d") != std::string::npos || pattern.find('|') != std::string::npos) {
    call.context.diagnostics.warn(call[1].span,
                                  "this looks like a regular expression, but a pattern has only *, ? and [ ]",
                                  "it covers the whole text, as \"C[0-9]*\" does C12");
  }
  return call.context.truth(fnmatch(pattern.c_str(), text_at(call, 0).c_str(), 0) == 0 ? 1 : 0);
}

Value split(const Invocation& call) {
  std::string_view rest = text_at(call, 0);
  if (call.has(1) && text_at(call, 1).empty()) fail(call[1].span, "a separator cannot be empty");
  constexpr std::string_view blanks = " \t\r\n";
  std::vector<Value> parts;
  while (!rest.empty()) {
    const std::size_t end = call.has(1) ? rest.find(text_at(call, 1)) : rest.find_first_of(",; \t\r\n");
    const std::string_view part = rest.substr(0, end);
    if (const std::size_t first = part.find_first_not_of(blanks); first != std::string_view::npos)
      parts.emplace_back(Text{std::string(part.substr(first, part.find_last_not_of(blanks) + 1 - first))});
    rest.remove_prefix(std::min(rest.size(), part.size() + (call.has(1) ? text_at(call, 1).size() : 1)));
  }
  return list_of(std::move(parts));
}

}  // namespace

void add_text_functions(std::vector<Builtin>& table) {
  table.insert(table.end(),
               {
                   {"matches",
                    {{"text", Parameter::each}, {"pattern", Parameter::each}},
                    "Whether a whole text fits a pattern with *, ? and [ ], as C12 fits \"C[0-9]*\".",
                    matches},
                   {"split",
                    {{"text", Parameter::each}, {"separator", Parameter::optional}},
                    "The parts of a text between commas, semicolons and spaces, or between the separators.",
                    split},
                   {"_lower",
                    {{"text", Parameter::each}},
                    "",
                    [](const Invocation& call) { return Text{folded(text_at(call, 0))}; }},
               });
}

}  // namespace rel::sema
