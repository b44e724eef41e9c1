#include "compiler/exchange/galileo/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <span>

namespace rel::syntax::galileo {
namespace {

struct Token : Word {
  bool is_quoted = false;

  [[nodiscard]] bool is(std::string_view sign) const { return !is_quoted && text == sign; }
};

Word in_lower_case(Word word) {
  for (char& letter : word.text) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return word;
}

class Scanner {
 public:
  explicit Scanner(const Source& source) : source_(source), text_(source.text()) {}

  // Those of one statement, with its semicolon if it has one. None at the end.
  std::vector<Token> statement() {
    std::vector<Token> tokens;
    while (skip_blanks() && (tokens.empty() || !tokens.back().is(";"))) tokens.push_back(token());
    return tokens;
  }

 private:
  [[nodiscard]] Span since(std::size_t begin) const {
    return {&source_, static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(at_)};
  }
  [[nodiscard]] bool sees(std::string_view sign) const { return text_.substr(at_).starts_with(sign); }
  [[nodiscard]] bool sees_blank() const { return static_cast<unsigned char>(text_[at_]) <= ' '; }

  // Returns whether anything follows.
  bool skip_blanks() {
    while (at_ < text_.size()) {
      if (sees("//")) {
        at_ = std::min(text_.find_first_of("\r\n", at_), text_.size());
      } else if (sees("/*")) {
        const std::size_t end = text_.find("*/", at_ += 2);
        const Span opening = since(at_ - 2);
        at_ = std::min(end, text_.size() - 2) + 2;
        if (end == std::string_view::npos)
          fail(opening, "this comment is never closed", "add */ where it should end");
      } else if (sees_blank()) {
        ++at_;
      } else {
        return true;
      }
    }
    return false;
  }

  Token token() {
    const std::size_t begin = at_++;
    if (text_[begin] == '"') return quoted(begin);
    const auto is_sign = [&](std::size_t at) { return text_[at] == ';' || text_[at] == '='; };
    while (!is_sign(begin) && at_ < text_.size() && !is_sign(at_) && !sees_blank() && !sees("\"") &&
           !sees("//") && !sees("/*"))
      ++at_;
    return {{std::string(since(begin).text()), since(begin)}};
  }

  Token quoted(std::size_t begin) {
    std::string name;
    for (; at_ < text_.size() && !sees("\"") && !sees("\n") && !sees("\r"); ++at_) {
      if (sees("\\\"") || sees("\\\\")) ++at_;
      name += text_[at_];
    }
    if (!sees("\"")) fail(since(begin), "this name is never closed", "add \" where it should end");
    ++at_;
    if (name.empty()) fail(since(begin), "a name cannot be empty");
    return {{std::move(name), since(begin)}, true};
  }

  const Source& source_;
  std::string_view text_;
  std::size_t at_ = 0;
};

[[noreturn]] void refuse_sign(const Token& sign) {
  fail(sign.span, "this = is not expected here", "is the ; of the statement before missing?");
}

// A value may have blanks in it, so it ends before the next key.
std::vector<Attribute> attributes_of(std::span<const Token> tokens) {
  std::vector<Attribute> found;
  while (!tokens.empty()) {
    if (tokens[0].is("=")) refuse_sign(tokens[0]);
    std::size_t end = 2;
    while (end < tokens.size() && !tokens[end].is("=") &&
           (end + 1 == tokens.size() || !tokens[end + 1].is("=")))
      ++end;
    if (end == 2)
      fail(tokens[0].span, fmt::format("{} has no value", tokens[0].text),
           "an attribute is written: lambda=0.001");
    found.push_back({in_lower_case(tokens[0]), tokens[2].span.through(tokens[end - 1].span)});
    tokens = tokens.subspan(end);
  }
  return found;
}

Element element_of(std::span<const Token> tokens) {
  if (tokens.size() < 2)
    fail(tokens[0].span, fmt::format("{} has neither a gate nor attributes", tokens[0].text),
         fmt::format("write {0} or A B; for a gate, or {0} lambda=0.001; for a basic event",
                     tokens[0].span.text()));
  Element element{tokens[0], in_lower_case(tokens[1]), {}, {}};
  std::size_t next = 2;
  if (tokens.size() > 2 && tokens[2].is("=")) {
    if (element.keyword.text == "pdep" && tokens.size() > 3) {
      element.attributes = attributes_of(tokens.subspan(1, 3));
      next = 4;
    } else if (element.keyword.text.ends_with('<')) {
      element.keyword = {element.keyword.text + "=", tokens[1].span.through(tokens[next++].span)};
    } else {
      return {tokens[0], {}, {}, attributes_of(tokens.subspan(1))};
    }
  }
  for (const Token& input : tokens.subspan(next)) {
    if (input.is("=")) refuse_sign(input);
    element.inputs.push_back(input);
  }
  return element;
}

void add_statement(std::span<const Token> tokens, Statements& found) {
  if (!tokens.back().is(";")) fail(tokens.back().span, "this statement has no end", "add ; after it");
  tokens = tokens.first(tokens.size() - 1);
  if (tokens.empty()) return;
  if (tokens[0].is("=")) refuse_sign(tokens[0]);
  if (!tokens[0].is("toplevel") && !tokens[0].is("param")) {
    found.elements.push_back(element_of(tokens));
    return;
  }
  if (tokens.size() != 2 || tokens[1].is("="))
    fail(tokens[tokens.size() > 2 ? 2 : 0].span, fmt::format("{} takes one name", tokens[0].text),
         tokens.size() > 2 ? "is a ; missing before this?" : "");
  (tokens[0].is("param") ? found.params : found.tops).push_back(tokens[1]);
}

}  // namespace

Statements statements_of(const Source& source, Diagnostics& diagnostics, const Budget& budget) {
  Statements found;
  for (Scanner scanner(source); !diagnostics.is_full();) {
    budget.check_interrupt();
    std::vector<Token> tokens;
    try {
      tokens = scanner.statement();
      if (!tokens.empty()) add_statement(tokens, found);
    } catch (const Failure& failure) {
      diagnostics.add(failure.diagnostic);
    }
    if (tokens.empty()) break;
  }
  return found;
}

}  // namespace rel::syntax::galileo
