#include "compiler/syntax/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <cstdint>
#include <system_error>

namespace rel::syntax {
namespace {

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

// How many characters beyond ASCII are well-formed UTF-8, and how many bytes are not.
std::pair<std::size_t, std::size_t> sound_and_stray(std::string_view text) {
  std::pair<std::size_t, std::size_t> counts;
  while (!text.empty()) {
    const std::size_t bytes = first_character(text).bytes;
    counts.first += bytes > 1 ? 1 : 0;
    counts.second += bytes == 0 ? 1 : 0;
    text.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return counts;
}

using Spelling = std::pair<std::string_view, std::string_view>;

std::string respelt(std::string_view text, std::initializer_list<Spelling> spellings) {
  std::string plain(text);
  if (std::ranges::all_of(text, [](char byte) { return (byte & 0x80) == 0; })) return plain;
  for (const auto& [from, to] : spellings) {
    std::string next;
    std::size_t done = 0;
    for (std::size_t at = plain.find(from); at != std::string::npos; at = plain.find(from, done)) {
      next.append(plain, done, at - done).append(to);
      done = at + from.size();
    }
    plain = next.append(plain, done);
  }
  return plain;
}

std::string convert(std::string bytes, const char* encoding, std::size_t unit_bytes) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw std::system_error(errno, std::generic_category(), std::string("cannot read ") + encoding);
  }
  std::string text;
  std::array<char, 4096> piece{};
  char* in = bytes.data();
  std::size_t in_left = bytes.size();
  while (in_left > 0) {
    char* out = piece.data();
    std::size_t out_left = piece.size();
    const bool is_stuck =
        iconv(converter, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1) && errno != E2BIG;
    text.append(piece.data(), out);
    if (!is_stuck) continue;
    const std::size_t skipped = std::min(unit_bytes, in_left);
    in += skipped;
    in_left -= skipped;
    text += "\uFFFD";
  }
  iconv_close(converter);
  return text;
}

// From <?xml ... encoding="NAME"?>, in capitals; empty if there is none.
std::string declared_encoding(std::string_view text) {
  if (!text.starts_with("<?xml")) return {};
  text = text.substr(0, text.find('>'));
  const std::size_t quote = text.find_first_of("\"'", text.find("encoding"));
  if (quote == std::string_view::npos) return {};
  std::string name(text.substr(quote + 1, text.find(text[quote], quote + 1) - quote - 1));
  for (char& letter : name) letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  return name;
}

bool is_known_encoding(const std::string& name) {
  if (name.empty() || name.find_first_of("/,") != std::string::npos) return false;
  iconv_t converter = iconv_open("UTF-8", name.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return false;
  iconv_close(converter);
  return true;
}

// The bytes themselves tell the forms of Unicode apart, and Windows-1252 extends ASCII and Latin-1.
bool is_detected_anyway(std::string_view name) {
  return name.empty() || name.starts_with("UTF") || name.starts_with("UCS") || name == "UNICODE" ||
         name.ends_with("ASCII") || name == "ISO-8859-1";
}

}  // namespace

Character first_character(std::string_view text) {
  if (text.empty()) return {};
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80U) return {lead, 1};
  if (lead < 0xC2U || lead > 0xF4U) return {};
  const std::size_t bytes = lead < 0xE0U ? 2 : lead < 0xF0U ? 3 : 4;
  if (text.size() < bytes) return {};
  char32_t code = lead & (0x7FU >> bytes);
  for (std::size_t at = 1; at < bytes; ++at) {
    if (!is_continuation(text[at])) return {};
    code = (code << 6U) | (static_cast<unsigned char>(text[at]) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> smallest{0, 0, 0x80, 0x800, 0x10000};
  if (code < smallest[bytes] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return {};
  return {code, bytes};
}

std::size_t count_characters(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, is_continuation));
}

std::size_t skip_characters(std::string_view text, std::size_t count) {
  std::size_t at = 0;
  for (; at < text.size() && count > 0; --count) {
    ++at;
    while (at < text.size() && is_continuation(text[at])) ++at;
  }
  return at;
}

std::string plain_signs(std::string_view text) {
  return respelt(text, {{"\u2010", "-"},
                        {"\u2011", "-"},
                        {"\u2013", "-"},
                        {"\u2212", "-"},
                        {"\u2260", "!="},
                        {"\u2264", "<="},
                        {"\u2265", ">="}});
}

std::string plain_name(std::string_view name) { return respelt(name, {{"\u00B5", "\u03BC"}}); }

std::string unknown_encoding(std::string_view text) {
  const std::string name = declared_encoding(text);
  const bool is_ascii = std::ranges::all_of(text, [](char byte) { return (byte & 0x80) == 0; });
  return is_ascii || is_detected_anyway(name) || is_known_encoding(name) ? "" : name;
}

std::string to_utf8(std::string bytes) {
  if (bytes.starts_with(std::string_view("\xFF\xFE\0\0", 4))) return convert(bytes.substr(4), "UTF-32LE", 4);
  if (bytes.starts_with(std::string_view("\0\0\xFE\xFF", 4))) return convert(bytes.substr(4), "UTF-32BE", 4);
  if (bytes.starts_with("\xFF\xFE")) return convert(bytes.substr(2), "UTF-16LE", 2);
  if (bytes.starts_with("\xFE\xFF")) return convert(bytes.substr(2), "UTF-16BE", 2);
  const bool is_marked = bytes.starts_with("\xEF\xBB\xBF");
  if (is_marked) bytes.erase(0, 3);
  // Without a mark, UTF-16 shows by the zero half of its first, ASCII, character.
  if (!is_marked && bytes.size() >= 2 && bytes.size() % 2 == 0 && (bytes[0] == '\0') != (bytes[1] == '\0')) {
    const char* encoding = bytes[0] == '\0' ? "UTF-16BE" : "UTF-16LE";
    return convert(std::move(bytes), encoding, 2);
  }
  const auto [sound, stray] = sound_and_stray(bytes);
  if (stray == 0) return bytes;
  if (const std::string name = declared_encoding(bytes);
      !is_marked && !is_detected_anyway(name) && is_known_encoding(name))
    return convert(std::move(bytes), name.c_str(), 1);
  return convert(std::move(bytes), is_marked || sound > stray ? "UTF-8" : "WINDOWS-1252", 1);
}

}  // namespace rel::syntax
