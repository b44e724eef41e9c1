#include "runtime/editor/places.h"

#include <fmt/core.h>

#include <charconv>
#include <filesystem>

#include "compiler/syntax/encoding.h"

namespace rel::editor {
namespace {

constexpr std::string_view file_scheme = "file://";

// Of the first character: its bytes, and its units of UTF-16.
std::pair<std::size_t, std::size_t> first_widths(std::string_view text) {
  const std::size_t bytes = std::max<std::size_t>(1, syntax::first_character(text).bytes);
  return {bytes, bytes == 4 ? 2 : 1};
}

}  // namespace

std::string path_of(const std::string& uri) {
  const std::size_t start = uri.find('/', file_scheme.size());
  if (!uri.starts_with(file_scheme) || start == std::string::npos) return uri;
  std::string path;
  for (std::size_t at = start; at < uri.size(); ++at) {
    unsigned char byte = 0;
    const bool is_escape = uri[at] == '%' && at + 2 < uri.size() &&
                           std::from_chars(&uri[at + 1], &uri[at + 3], byte, 16).ptr == &uri[at + 3];
    path += is_escape ? static_cast<char>(byte) : uri[at];
    at += is_escape ? 2 : 0;
  }
  return path;
}

std::string uri_of(const std::string& path) {
  std::string uri(file_scheme);
  for (const char letter : std::filesystem::absolute(path).lexically_normal().string()) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool is_plain = byte < 0x80 && (std::isalnum(byte) != 0 ||
                                          std::string_view("/-._~").find(letter) != std::string_view::npos);
    uri += is_plain ? std::string{letter} : fmt::format("%{:02X}", byte);
  }
  return uri;
}

Json position_of(const syntax::Source& source, std::uint32_t offset) {
  const std::uint32_t line = source.line_of(offset);
  std::size_t column = 0;
  for (std::string_view before = source.line_text(line).substr(0, offset - source.line_start(line));
       !before.empty();) {
    const auto [bytes, units] = first_widths(before);
    before.remove_prefix(bytes);
    column += units;
  }
  return {{"line", line - 1}, {"character", column}};
}

Json range_of(syntax::Span span) {
  return {{"start", position_of(*span.source, span.begin)}, {"end", position_of(*span.source, span.end)}};
}

std::uint32_t offset_of(const syntax::Source& source, const Json& position) {
  const auto size = static_cast<std::uint32_t>(source.text().size());
  if (position.at("line").get<std::uint64_t>() >= source.line_of(size)) return size;
  const std::uint32_t line = position.at("line").get<std::uint32_t>() + 1;
  const std::string_view text = source.line_text(line);
  std::size_t at = 0;
  for (auto left = position.at("character").get<std::int64_t>(); left > 0 && at < text.size();) {
    const auto [bytes, units] = first_widths(text.substr(at));
    at += bytes;
    left -= static_cast<std::int64_t>(units);
  }
  return source.line_start(line) + static_cast<std::uint32_t>(at);
}

std::string_view name_in(syntax::Span span) {
  const std::string_view text = span.text();
  return text.size() > 2 && text.starts_with('`') ? text.substr(1, text.size() - 2) : text;
}

}  // namespace rel::editor
