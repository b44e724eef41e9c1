#include "runtime/editor/navigation.h"

#include <fmt/core.h>

#include "runtime/editor/places.h"

namespace rel::editor {
namespace {

using sema::Symbol;
using syntax::Span;

std::optional<Place> place_in(const Names& names, Span span) {
  const auto file = names.identities.find(span.source);
  return file != names.identities.end() ? std::optional(Place{file->second, span.begin}) : std::nullopt;
}

Json outline_of(const sema::Symbols& symbols, const syntax::Source* source) {
  static const std::map<std::string_view, int> kinds{
      {"import", 2},  {"assembly", 5}, {"component", 8}, {"fn", 12},      {"param", 14},  {"block", 19},
      {"system", 19}, {"fault", 24},   {"phase", 22},    {"mission", 23}, {"markov", 23}, {"network", 23}};
  Json entries = Json::array();
  for (const Symbol& symbol : symbols) {
    if (symbol.at.source != source || symbol.whole.source != source || symbol.kind == "broken") continue;
    entries.push_back({{"name", symbol.name},
                       {"detail", symbol.kind},
                       {"kind", kinds.contains(symbol.kind) ? kinds.at(symbol.kind) : 13},
                       {"range", range_of({source, std::min(symbol.whole.begin, symbol.at.begin),
                                           std::max(symbol.whole.end, symbol.at.end)})},
                       {"selectionRange", range_of(symbol.at)},
                       {"children", outline_of(symbol.body, source)}});
  }
  return entries;
}

// For each name in turn, which of them declares it. A renaming must leave that as it is.
std::vector<std::ptrdiff_t> bindings_of(const Names& names) {
  std::map<Place, std::optional<Place>> declarations;
  for (const sema::Mention& mention : names.mentions) {
    if (const std::optional<Place> at = place_in(names, mention.at))
      declarations.emplace(*at, place_in(names, mention.declared));
  }
  std::map<std::optional<Place>, std::ptrdiff_t> ranks;
  for (const auto& [at, declared] : declarations) ranks.emplace(at, std::ssize(ranks) + 1);
  std::vector<std::ptrdiff_t> bindings;
  bindings.reserve(declarations.size());
  for (const auto& [at, declared] : declarations) bindings.push_back(ranks[declared]);
  return bindings;
}

Texts with_name_replaced(Texts texts, const std::map<Place, Span>& places, const std::string& written) {
  std::map<std::string, std::string> changed;
  for (const auto& [place, span] : std::views::reverse(places))
    changed.try_emplace(place.identity, span.source->text())
        .first->second.replace(span.begin, span.end - span.begin, written);
  for (auto& [identity, text] : changed)
    texts[identity] = std::make_shared<const std::string>(std::move(text));
  return texts;
}

std::ptrdiff_t errors_in(const Findings& found) {
  return std::ranges::count_if(found.diagnostics, syntax::is_error, &syntax::Diagnostic::severity);
}

}  // namespace

Json hover(const Cursor& cursor) {
  const sema::Mention* mention = cursor.mention();
  Span at = mention != nullptr ? mention->at : Span();
  std::string help;
  if (mention != nullptr && mention->declared.source != nullptr) {
    const Symbol* symbol = cursor.symbol_declared_at(mention->declared);
    help = symbol != nullptr ? help_of(*symbol)
                             : code_block(at.text(), "rel") + "\n\nAn argument or a variable.";
  } else {
    const std::vector<syntax::Word> words = words_around(*cursor.source, cursor.offset + 1);
    const auto word = std::ranges::find_if(words, [&](const syntax::Word& own) {
      return own.span.begin <= cursor.offset && cursor.offset <= own.span.end &&
             own.kind <= syntax::Word::Kind::keyword;
    });
    if (word == words.end()) return nullptr;
    at = word->span;
    const bool is_label = word + 1 != words.end() && word[1].span.text() == "=" && word != words.begin() &&
                          word[-1].kind == syntax::Word::Kind::sign;
    for (const Symbol* symbol : cursor.symbols_ending({words.begin(), word + 1}, {})) {
      if (is_label ? symbol->kind == "attribute" : mention == nullptr || symbol->kind == "fn")
        help += (help.empty() ? "" : "\n\n") + help_of(*symbol);
    }
  }
  if (help.empty()) return nullptr;
  return {{"contents", {{"kind", "markdown"}, {"value", help}}}, {"range", range_of(at)}};
}

Json outline(const Cursor& cursor) { return outline_of(cursor.names->own, cursor.source); }

std::optional<Place> declaration_at(const Cursor& cursor) {
  const sema::Mention* mention = cursor.mention();
  return mention != nullptr ? place_in(*cursor.names, mention->declared) : std::nullopt;
}

std::map<Place, Span> references_to(const Place& declaration, const Models& models) {
  std::map<Place, Span> found;
  for (const auto& [path, names] : models) {
    const syntax::Source* source = names->source_of(declaration.identity);
    for (const sema::Mention& mention : names->mentions) {
      if (source == nullptr || mention.declared.source != source ||
          mention.declared.begin != declaration.offset)
        continue;
      if (const std::optional<Place> at = place_in(*names, mention.at)) found.emplace(*at, mention.at);
    }
  }
  return found;
}

Span name_to_change(const Cursor& cursor) {
  const sema::Mention* mention = cursor.mention();
  const Symbol* symbol = declaration_at(cursor) ? cursor.symbol_declared_at(mention->declared) : nullptr;
  if (!declaration_at(cursor) || (symbol != nullptr && symbol->kind == "import"))
    throw Refusal(Refusal::failed, "only a name that your own files declare can be renamed");
  return mention->at;
}

std::map<Place, Span> places_to_rename(const Place& declaration, const std::string& written,
                                       const Models& models, const Texts& texts) {
  std::map<Place, Span> places = references_to(declaration, models);
  const std::string_view old = name_in(places.at(declaration));
  for (const auto& [place, span] : places) {
    if (span.source->is_translated() || name_in(span) != old)
      throw Refusal(Refusal::failed,
                    fmt::format("{}:{} does not write this name as Rel does, so rename it by hand",
                                span.source->name(), span.line()));
  }
  const Texts changed = with_name_replaced(texts, places, written);
  for (const auto& [path, names] : models) {
    if (names->source_of(declaration.identity) == nullptr) continue;
    for (const Span statement : names->unparsed) {
      if (statement.text().find(old) != std::string_view::npos)
        throw Refusal(Refusal::failed,
                      fmt::format("mend the syntax error at {}:{} first, since the name may be used there",
                                  statement.source->name(), statement.line()));
    }
    const Findings before = resolve_only(path, texts);
    const Findings after = resolve_only(path, changed);
    if (errors_in(after) > errors_in(before) || bindings_of(*after.names) != bindings_of(*before.names))
      throw Refusal(Refusal::failed,
                    fmt::format("{} has a meaning already, so the model would change", written));
  }
  return places;
}

}  // namespace rel::editor
