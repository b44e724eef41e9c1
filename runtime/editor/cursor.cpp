#include "runtime/editor/cursor.h"

#include <fmt/core.h>

#include "runtime/editor/places.h"

namespace rel::editor {
namespace {

using sema::Symbol;
using sema::Symbols;
using syntax::Word;

const Symbol* declared_among(const Symbols& symbols, syntax::Span name, std::set<const Symbols*>& seen) {
  if (!seen.insert(&symbols).second) return nullptr;
  // The members of an instance know their types, and those in the text of its assembly do not.
  for (const Symbol& symbol : symbols) {
    if (symbol.at.source == name.source && symbol.at.begin == name.begin) return &symbol;
    if (const Symbol* found = symbol.members ? declared_among(*symbol.members, name, seen) : nullptr)
      return found;
  }
  for (const Symbol& symbol : symbols) {
    if (const Symbol* found = symbol.body.empty() ? nullptr : declared_among(symbol.body, name, seen))
      return found;
  }
  return nullptr;
}

std::span<const Word> without_subscripts(std::span<const Word> words) {
  for (int depth = 0; !words.empty() && (depth > 0 || words.back().span.text() == "]");
       words = words.first(words.size() - 1))
    depth += words.back().span.text() == "]" ? 1 : words.back().span.text() == "[" ? -1 : 0;
  return words;
}

std::string as_plain_text(std::string_view text) {
  std::string escaped;
  bool is_code = false;
  for (const char letter : text) {
    is_code ^= letter == '`';
    if (!is_code && std::string_view("\\*_[]<>&#").find(letter) != std::string_view::npos) escaped += '\\';
    escaped += letter;
  }
  return escaped;
}

}  // namespace

const sema::Mention* Cursor::mention() const {
  const sema::Mention* found = nullptr;
  for (const sema::Mention& own : names->mentions) {
    if (own.at.source == source && own.at.begin <= offset && offset <= own.at.end &&
        (found == nullptr || found->at.begin < own.at.begin))
      found = &own;
  }
  return found;
}

const Symbol* Cursor::symbol_declared_at(syntax::Span name) const {
  std::set<const Symbols*> seen;
  const Symbol* own = declared_among(names->own, name, seen);
  return own != nullptr ? own : declared_among(names->given, name, seen);
}

std::vector<const Symbol*> Cursor::in_scope() const {
  std::vector<const Symbol*> found;
  const auto add = [&](const Symbols& symbols) {
    for (const Symbol& symbol : symbols) found.push_back(&symbol);
  };
  for (const Symbol& symbol : names->own) {
    if (symbol.kind == "assembly" && symbol.whole.source == source && symbol.whole.begin < offset &&
        offset < symbol.whole.end)
      add(symbol.body);
  }
  add(names->own);
  add(names->given);
  return found;
}

std::vector<const Symbol*> Cursor::symbols_ending(std::span<const Word> words,
                                                  std::span<const Word> statement) const {
  std::vector<std::string_view> path;  // backwards
  for (words = without_subscripts(words); !words.empty();
       words = without_subscripts(words.first(words.size() - 2))) {
    path.push_back(name_in(words.back().span));
    if (words.size() < 3 || words[words.size() - 2].span.text() != ".") break;
  }
  // In `for row in parts`, a row has the columns of its table.
  for (std::size_t i = 0; path.size() + (words.empty() ? 0 : 1) > 1 && i + 2 < statement.size(); ++i) {
    if (name_in(statement[i].span) == path.back() && statement[i + 1].span.text() == "in")
      path.back() = name_in(statement[i + 2].span);
  }
  std::vector<const Symbol*> found = path.empty() ? decltype(found)() : in_scope();
  for (; !path.empty(); path.pop_back()) {
    std::erase_if(found, [&](const Symbol* symbol) {
      return symbol->kind == "column" ? sema::folded(symbol->name) != sema::folded(path.back())
                                      : symbol->name != path.back();
    });
    if (path.size() == 1) break;
    const std::shared_ptr<const Symbols> members = found.empty() ? nullptr : found[0]->members;
    found.clear();
    for (std::size_t i = 0; members && i < members->size(); ++i) found.push_back(&(*members)[i]);
  }
  return found;
}

std::string code_block(std::string_view text, std::string_view language) {
  std::string fence = "```";
  while (text.find(fence) != std::string_view::npos) fence += '`';
  return fmt::format("{0}{1}\n{2}{3}{0}", fence, language, text, text.ends_with('\n') ? "" : "\n");
}

std::string help_of(const Symbol& symbol) {
  const bool is_written = symbol.whole.source != nullptr && !symbol.whole.source->is_translated();
  const bool is_word = symbol.kind == "keyword" || symbol.kind == "attribute";
  std::string head = symbol.kind + " " + (symbol.usage.empty() ? symbol.name : symbol.usage);
  if (is_word) head = symbol.usage.empty() ? symbol.name : symbol.usage;
  if (is_written && symbol.usage.empty() && symbol.whole.text().size() <= 200) head = symbol.whole.text();
  std::string help = code_block(head, "rel");
  for (const std::string& part : {symbol.comment, symbol.type.empty() ? "" : "It is " + symbol.type + "."}) {
    if (!part.empty()) help += "\n\n" + as_plain_text(part);
  }
  return help;
}

}  // namespace rel::editor
