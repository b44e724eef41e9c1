// Source text, and places in it.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace rel::syntax {

class Source : public std::enable_shared_from_this<Source> {
 public:
  enum class Origin : std::uint8_t { user, library, other_format };

  // `text` is UTF-8.
  Source(std::string name, std::string text, Origin origin = Origin::user);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string_view text() const { return text_; }
  [[nodiscard]] bool is_library() const { return origin_ == Origin::library; }
  // Then its text is not Rel, and its syntax tree was made by a reader of that format.
  [[nodiscard]] bool is_translated() const { return origin_ == Origin::other_format; }
  // Lines count from 1.
  [[nodiscard]] std::uint32_t line_of(std::uint32_t offset) const;
  [[nodiscard]] std::uint32_t line_start(std::uint32_t line) const { return line_starts_[line - 1]; }
  [[nodiscard]] std::string_view line_text(std::uint32_t line) const;

 private:
  std::string name_;
  std::string text_;
  Origin origin_;
  std::vector<std::uint32_t> line_starts_;
};

// A range of bytes. Without a source it stands for "no particular place".
struct Span {
  const Source* source = nullptr;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  [[nodiscard]] std::string_view text() const {
    return source != nullptr ? source->text().substr(begin, end - begin) : std::string_view();
  }
  [[nodiscard]] std::uint32_t line() const { return source != nullptr ? source->line_of(begin) : 0; }
  [[nodiscard]] Span through(Span last) const { return {source, begin, last.end}; }
};

// The span's text on one line, without comments.
std::string one_line(Span span);

// The same, shortened to fit in a message.
std::string excerpt(Span span);

}  // namespace rel::syntax
