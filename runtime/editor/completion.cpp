#include "runtime/editor/completion.h"

#include <fmt/core.h>

#include "compiler/syntax/unparse.h"
#include "runtime/editor/places.h"

namespace rel::editor {
namespace {

using sema::Symbol;
using syntax::Word;
using Words = std::span<const Word>;

// The tokens around a cursor.
struct Typing {
  explicit Typing(const Cursor& cursor)
      : statement(words_around(*cursor.source, cursor.offset)),
        partial{cursor.source, cursor.offset, cursor.offset} {
    const auto end =
        std::ranges::find_if(statement, [&](const Word& word) { return word.span.begin >= cursor.offset; });
    before = {statement.begin(), end};
    const Word* last = before.empty() ? nullptr : &before.back();
    const std::uint32_t gap = std::max(last != nullptr ? last->span.end : 0,
                                       cursor.source->line_start(cursor.source->line_of(cursor.offset)));
    is_prose = (gap < cursor.offset && syntax::Span{cursor.source, gap, cursor.offset}.text().find_first_of(
                                           "#/") != std::string_view::npos) ||
               (last != nullptr && last->kind == Word::Kind::text && cursor.offset < last->span.end) ||
               std::ranges::any_of(before, [](const Word& word) { return word.span.text() == "\""; });
    if (last != nullptr && last->span.end >= cursor.offset &&
        (last->kind == Word::Kind::name || last->kind == Word::Kind::keyword)) {
      partial.begin = last->span.begin;
      before = before.first(before.size() - 1);
    }
  }

  [[nodiscard]] std::string_view text_back(std::size_t steps) const {
    return before.size() >= steps ? before[before.size() - steps].span.text() : std::string_view();
  }

  std::vector<Word> statement;
  Words before;          // the word that is being typed
  syntax::Span partial;  // that word so far
  bool is_prose;         // in a comment or a text
};

struct OpenCall {
  Words callee;  // ends with its name
  std::size_t commas = 0;
  Words argument;  // the one in hand, so far
};

// The innermost; a bracket that is no call is passed over.
std::optional<OpenCall> open_call(Words words) {
  OpenCall call{{}, 0, words};
  int depth = 0;
  for (std::size_t at = words.size(); at-- > 0;) {
    const std::string_view text = words[at].span.text();
    if (text == ")" || text == "]") ++depth;
    if (depth == 0 && text == "," && call.commas++ == 0) call.argument = words.subspan(at + 1);
    if ((text != "(" && text != "[") || depth-- > 0) continue;
    if (text == "(" && at > 0 && words[at - 1].kind == Word::Kind::name) {
      if (call.commas == 0) call.argument = words.subspan(at + 1);
      call.callee = words.first(at);
      return call;
    }
    depth = 0;
    call.commas = 0;
  }
  return {};
}

bool expects_unit(const Typing& typing) {
  Words words = typing.before;
  while (words.size() >= 2 && words.back().span.text() == "/" &&
         words[words.size() - 2].kind == Word::Kind::name)
    words = words.first(words.size() - 2);
  if (words.size() >= 2 && words.back().span.text() == "/" && words.back().span.end == typing.partial.begin)
    words = words.first(words.size() - 1);
  return !words.empty() && (words.back().kind == Word::Kind::number || words.back().span.text() == "as");
}

bool expects_attribute(const Typing& typing) {
  bool has_law = false;
  int depth = 0;
  for (const Word& word : std::views::reverse(typing.before)) {
    const std::string_view text = word.span.text();
    depth += text == ")" || text == "]" ? 1 : text == "(" || text == "[" ? -1 : 0;
    if (depth < 0 || word.kind == Word::Kind::line_end) break;
    has_law |= text == ":";
    if (text == "component" || text == "--" || text == "common_cause")
      return has_law && typing.text_back(1) == ",";
  }
  return false;
}

int completion_kind(const Symbol& symbol) {
  static const std::map<std::string_view, int> kinds{
      {"fn", 3},     {"column", 5},     {"field", 5}, {"assembly", 7}, {"import", 9},
      {"module", 9}, {"attribute", 10}, {"unit", 11}, {"keyword", 14}, {"argument", 10}};
  return kinds.contains(symbol.kind) ? kinds.at(symbol.kind) : 6;
}

class Proposals {
 public:
  explicit Proposals(const Typing& typing) : typing_(typing), range_(range_of(typing.partial)) {}

  void add(const Symbol& symbol) {
    const bool takes_value = symbol.kind == "attribute" || symbol.kind == "argument";
    const bool is_word = symbol.kind == "unit" || symbol.kind == "keyword" || takes_value;
    const std::string text =
        (is_word ? symbol.name : syntax::quoted_name(symbol.name)) + (takes_value ? " = " : "");
    if (!seen_.insert(text).second) return;
    items_.push_back({{"label", symbol.name},
                      {"kind", completion_kind(symbol)},
                      {"detail", symbol.usage.empty() || is_word ? symbol.kind : symbol.usage},
                      {"documentation", {{"kind", "markdown"}, {"value", help_of(symbol)}}},
                      {"sortText", fmt::format("{:06}", items_.size())},
                      {"textEdit", {{"range", range_}, {"newText", text}}}});
  }

  void add_kind(const std::vector<const Symbol*>& symbols, std::string_view kind) {
    for (const Symbol* symbol : symbols) {
      if (symbol->kind == kind) add(*symbol);
    }
  }

  void add_arguments(const Cursor& cursor) {
    const std::optional<OpenCall> call = open_call(typing_.before);
    if (!call || !call->argument.empty()) return;
    for (const Symbol* function : cursor.symbols_ending(call->callee, {})) {
      for (const std::string& parameter : function->parameters) {
        if (!parameter.ends_with("...")) add({parameter.substr(0, parameter.find(" = ")), "argument"});
      }
    }
  }

  // The statement in hand may have no syntax tree yet, so any of its names may be a variable.
  void add_names(const std::vector<const Symbol*>& symbols) {
    for (const Symbol* symbol : symbols) {
      if (symbol->kind != "unit" && symbol->kind != "attribute" && symbol->kind != "module" &&
          symbol->kind != "broken")
        add(*symbol);
    }
    for (std::size_t i = 0; i < typing_.statement.size(); ++i) {
      const Word& word = typing_.statement[i];
      const bool is_other = i > 0 && (typing_.statement[i - 1].kind == Word::Kind::number ||
                                      typing_.statement[i - 1].span.text() == ".");
      if (word.kind == Word::Kind::name && word.span.begin != typing_.partial.begin && !is_other)
        add({std::string(name_in(word.span)), "variable"});
    }
  }

  Json take() { return std::move(items_); }

 private:
  const Typing& typing_;
  Json range_;
  Json items_ = Json::array();
  std::set<std::string> seen_;
};

// An argument with a name is that parameter, wherever it stands.
std::size_t active_parameter(const Symbol& function, const OpenCall& call) {
  const std::vector<std::string>& parameters = function.parameters;
  if (call.argument.size() < 2 || call.argument[1].span.text() != "=")
    return !parameters.empty() && parameters.back().ends_with("...")
               ? std::min(call.commas, parameters.size() - 1)
               : call.commas;
  const auto named = std::ranges::find_if(parameters, [&](const std::string& own) {
    return own.substr(0, own.find(" = ")) == name_in(call.argument[0].span);
  });
  return static_cast<std::size_t>(named - parameters.begin());
}

}  // namespace

Json completions(const Cursor& cursor) {
  const Typing typing(cursor);
  Proposals proposals(typing);
  const std::vector<const Symbol*> symbols = cursor.in_scope();
  if (typing.is_prose) return proposals.take();
  if (typing.text_back(1) == ".") {
    const std::vector<const Symbol*> owners =
        cursor.symbols_ending(typing.before.first(typing.before.size() - 1), typing.statement);
    for (std::size_t i = 0; !owners.empty() && owners[0]->members && i < owners[0]->members->size(); ++i)
      proposals.add((*owners[0]->members)[i]);
  } else if (typing.text_back(1) == "import") {
    proposals.add_kind(symbols, "module");
  } else if (expects_attribute(typing)) {
    proposals.add_kind(symbols, "attribute");
  } else if (expects_unit(typing)) {
    proposals.add_kind(symbols, "unit");
    if (typing.text_back(1) == "/") proposals.add_names(symbols);
  } else {
    proposals.add_arguments(cursor);
    proposals.add_names(symbols);
  }
  return proposals.take();
}

Json signature_help(const Cursor& cursor) {
  const Typing typing(cursor);
  const std::optional<OpenCall> call = open_call(typing.before);
  if (!call) return nullptr;
  Json help{{"signatures", Json::array()}};
  for (const Symbol* function : cursor.symbols_ending(call->callee, {})) {
    if (function->usage.empty() || function->kind == "keyword" || function->kind == "attribute") continue;
    Json parameters = Json::array();
    const syntax::Source usage("", function->usage);
    std::size_t at = function->name.size();
    for (const std::string& parameter : function->parameters) {
      const std::size_t begin = std::min(function->usage.find(parameter, at), function->usage.size());
      at = std::min(begin + parameter.size(), function->usage.size());
      const auto column = [&](std::size_t offset) {
        return position_of(usage, static_cast<std::uint32_t>(offset))["character"];
      };
      parameters.push_back({{"label", {column(begin), column(at)}}});
    }
    const std::size_t active = active_parameter(*function, *call);
    if (active < parameters.size() && !help.contains("activeSignature")) {
      help["activeSignature"] = help["signatures"].size();
      help["activeParameter"] = active;
    }
    help["signatures"].push_back({{"label", function->usage},
                                  {"documentation", function->comment},
                                  {"parameters", parameters},
                                  {"activeParameter", active}});
  }
  return help["signatures"].empty() ? Json() : help;
}

}  // namespace rel::editor
