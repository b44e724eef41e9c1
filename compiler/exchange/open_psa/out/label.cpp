#include "compiler/exchange/open_psa/out/label.h"

#include <algorithm>

namespace rel::sema {

std::string label_of(const syntax::Statement& statement) {
  const syntax::Source& source = *statement.span.source;
  if (source.is_translated()) return std::string(statement.description);
  std::string label;
  for (std::uint32_t line = statement.span.line() - 1; line > 0; --line) {
    std::string_view text = source.line_text(line);
    if (!text.starts_with('#') || text.starts_with("#!")) break;
    text.remove_prefix(std::min(text.find_first_not_of(" \t", 1), text.size()));
    if (!text.empty()) label.insert(0, std::string(text) + (label.empty() ? "" : " "));
  }
  return label;
}

}  // namespace rel::sema
