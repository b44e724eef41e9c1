#include "compiler/syntax/source.h"

#include <algorithm>

#include "compiler/syntax/encoding.h"

namespace rel::syntax {

Source::Source(std::string name, std::string text, Origin origin)
    : name_(std::move(name)), text_(std::move(text)), origin_(origin), line_starts_{0} {
  for (std::uint32_t at = 0; at < text_.size(); ++at) {
    if (text_[at] == '\n' || (text_[at] == '\r' && text_[at + 1] != '\n')) line_starts_.push_back(at + 1);
  }
}

std::uint32_t Source::line_of(std::uint32_t offset) const {
  return static_cast<std::uint32_t>(std::ranges::upper_bound(line_starts_, offset) - line_starts_.begin());
}

std::string_view Source::line_text(std::uint32_t line) const {
  const std::size_t end = line < line_starts_.size() ? line_starts_[line] : text_.size();
  const std::string_view whole = text().substr(line_start(line), end - line_start(line));
  return whole.substr(0, whole.find_last_not_of("\r\n") + 1);
}

std::string one_line(Span span) {
  const std::string_view text = span.text();
  std::string line;
  char32_t quote = 0;
  const auto is_curly = [](char32_t code) { return code >= U'\u201C' && code <= U'\u201E'; };
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    const char32_t code = first_character(text.substr(at)).code;
    if (quote != 0) {
      line += c;
      if (c == '\\' && quote != '`' && at + 1 < text.size()) line += text[++at];
      if (code == quote || (is_curly(quote) && (is_curly(code) || c == '"'))) quote = 0;
    } else if (c == '#' || text.substr(at, 2) == "//") {
      at = std::min(text.find_first_of("\r\n", at), text.size()) - 1;
    } else if (c == ' ' || c == '\t' || c == '\r' || c == '\n') {
      if (!line.empty() && line.back() != ' ') line += ' ';
    } else {
      if (c == '"' || c == '`' || is_curly(code)) quote = code;
      line += c;
    }
  }
  return line;
}

namespace {

// The name in the start tag of an Open-PSA gate. Empty for any other span.
std::string_view gate_name(Span span) {
  const std::string_view tag = span.text();
  if (!tag.starts_with("<define-gate") || !span.source->is_translated()) return {};
  for (std::size_t at = 0;;) {
    const std::size_t open = tag.find_first_of("\"'", at);
    const std::size_t close = open == std::string_view::npos ? open : tag.find(tag[open], open + 1);
    if (close == std::string_view::npos) return {};
    const std::string_view attribute = tag.substr(0, tag.find_last_not_of("= \t\r\n", open - 1) + 1);
    if (attribute.substr(attribute.find_last_of(" \t\r\n") + 1) == "name")
      return tag.substr(open + 1, close - open - 1);
    at = close + 1;
  }
}

}  // namespace

std::string excerpt(Span span) {
  constexpr std::size_t longest = 60;
  const std::string_view gate = gate_name(span);
  std::string line = gate.empty() ? one_line(span) : std::string(gate);
  if (count_characters(line) <= longest) return line;
  return line.substr(0, skip_characters(line, longest - 3)) + "...";
}

}  // namespace rel::syntax
