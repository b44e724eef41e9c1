#include "compiler/sema/declare/typos.h"

#include <algorithm>

#include "compiler/sema/values/value.h"
#include "compiler/syntax/encoding.h"

namespace rel::sema {

std::string skeleton(std::string_view name) {
  constexpr std::string_view latin =
      "aaaaaaaceeeeiiiidnoooooxouuuuytsaaaaaaaceeeeiiiidnooooo/ouuuuyty";  // from U+00C0
  const std::string plain = folded(syntax::plain_signs(name));
  std::string bare;
  for (std::string_view rest = plain; !rest.empty();) {
    const auto [code, bytes] = syntax::first_character(rest);
    if (code >= 0xC0 && code <= 0xFF) {
      bare += latin[code - 0xC0];
    } else if (code == 0xA0 || code == 0x202F) {
      bare += ' ';
    } else if (code < 0x300 || code > 0x36F) {
      bare += rest.substr(0, bytes);
    }
    rest.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return bare;
}

bool is_typo(std::string_view a, std::string_view b) {
  if (a == b || std::max(a.size(), b.size()) > std::min(a.size(), b.size()) + 1) return false;
  const std::size_t size = std::max(a.size(), b.size());
  if (size > 1 && folded(a) == folded(b)) return true;
  for (; !a.empty() && !b.empty() && a.front() == b.front(); b.remove_prefix(1)) a.remove_prefix(1);
  bool is_inside = false;
  for (; !a.empty() && !b.empty() && a.back() == b.back(); b.remove_suffix(1)) {
    a.remove_suffix(1);
    is_inside = true;
  }
  const std::string changed = std::string(a) + std::string(b);
  if (size < 4 || !std::ranges::all_of(changed, [](unsigned char letter) {
        return std::islower(letter) != 0 || letter == ' ';
      }))
    return false;
  if (a.size() == 2 && b.size() == 2) return a[0] == b[1] && a[1] == b[0];
  return changed.size() == 1 || (a.size() == 1 && b.size() == 1 && is_inside && size > 4);
}

}  // namespace rel::sema
