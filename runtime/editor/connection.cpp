#include "runtime/editor/connection.h"

#include <fmt/core.h>

#include <charconv>

#include "compiler/sema/values/value.h"

namespace rel::editor {
namespace {

// An editor may hold half of a character, which the JSON library would refuse with the whole text.
void replace_lone_surrogates(std::string& json) {
  const auto half_at = [&](std::size_t at) {
    unsigned code = 0;
    if (at + 6 <= json.size() && json.compare(at, 2, "\\u") == 0)
      std::from_chars(&json[at + 2], &json[at + 6], code, 16);
    return code & 0xFC00U;
  };
  for (std::size_t at = json.find('\\'); at != std::string::npos; at = json.find('\\', at + 2)) {
    if (half_at(at) == 0xD800 && half_at(at + 6) == 0xDC00) {
      at += 6;
    } else if (half_at(at) == 0xD800 || half_at(at) == 0xDC00) {
      json.replace(at + 2, 4, "FFFD");
    }
  }
}

}  // namespace

bool MessageReader::read_more() {
  std::array<char, 16384> bytes{};
  const std::size_t count = std::min(read_(bytes), bytes.size());
  unread_.append(bytes.data(), count);
  return count > 0;
}

std::optional<Json> MessageReader::next() {
  constexpr std::string_view border = "\r\n\r\n";
  constexpr std::string_view field = "content-length:";
  while (unread_.find(border) == std::string::npos) {
    if (!read_more()) return {};
  }
  const std::string header = sema::folded(std::string_view(unread_).substr(0, unread_.find(border)));
  unread_.erase(0, header.size() + border.size());
  std::size_t size = 0;
  if (const std::size_t at = header.find(field); at != std::string::npos)
    size = std::strtoull(header.c_str() + at + field.size(), nullptr, 10);
  while (unread_.size() < size) {
    if (!read_more()) return {};
  }
  std::string body = unread_.substr(0, size);
  unread_.erase(0, size);
  replace_lone_surrogates(body);
  return Json::parse(body, nullptr, false);
}

std::string framed(const Json& message) {
  const std::string body = message.dump(-1, ' ', false, Json::error_handler_t::replace);
  return fmt::format("Content-Length: {}\r\n\r\n{}", body.size(), body);
}

}  // namespace rel::editor
