// JSON-RPC messages in the frames of the Language Server Protocol.
#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <optional>
#include <span>
#include <string>

namespace rel::editor {

using Json = nlohmann::json;
// Waits for some bytes, and returns how many it has stored; 0 at the end.
using Read = std::function<std::size_t(std::span<char>)>;

// Answers a request with an error.
struct Refusal : std::runtime_error {
  enum Code : std::int32_t {
    parse_error = -32700,
    invalid_request = -32600,
    unknown_method = -32601,
    invalid_params = -32602,
    internal_error = -32603,
    not_initialized = -32002,
    cancelled = -32800,
    content_modified = -32801,
    failed = -32803,
  };
  Refusal(Code why, const std::string& message) : std::runtime_error(message), code(why) {}
  Code code;
};

class MessageReader {
 public:
  explicit MessageReader(Read read) : read_(std::move(read)) {}

  // Nothing at the end. What is not JSON comes as a discarded value.
  std::optional<Json> next();

 private:
  bool read_more();

  Read read_;
  std::string unread_;
};

std::string framed(const Json& message);

}  // namespace rel::editor
