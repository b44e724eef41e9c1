#include "compiler/views/glossary.h"

#include <fmt/core.h>

#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/declare/repair.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/load/vocabulary.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/units.h"

namespace rel::sema {
namespace {

std::string indented(const std::string& lines) {
  std::string text = lines.empty() ? "" : "\n  ";
  for (const char letter : lines) text += letter == '\n' ? std::string("\n  ") : std::string{letter};
  return text;
}

void add_frame(Context& context, Frame* frame, const std::string& prefix, std::vector<Entry>& entries) {
  for (const Statement* statement : frame->names->in_order) {
    const bool is_library = frame != context.model;
    if (is_library && statement->name.text.starts_with('_')) continue;
    Span shown = statement->span;
    if (const auto* lambda = statement->value != nullptr ? statement->value->as<syntax::Lambda>() : nullptr;
        lambda != nullptr && is_library) {
      shown.end =
          static_cast<std::uint32_t>(shown.source->text().rfind(')', lambda->body->span.begin - 1) + 1);
    }
    constexpr std::size_t longest = 2000;
    Entry& entry = entries.emplace_back(
        Entry{prefix + std::string(statement->name.text), std::string(keyword(statement->kind)),
              (shown.text().size() > longest ? excerpt(shown) : std::string(shown.text())) +
                  indented(description_of(*statement)),
              is_library});
    if (statement->kind != syntax::StatementKind::param) continue;
    const Value value = value_of(context, {frame, statement}, statement->name.span);
    if (const auto* number = value.as<Number>()) {
      const Unit unit = context.dimensions.standard_unit(number->dimension);
      entry.value = unit.from_internal(force(context, *number, statement->span, "a param"));
      entry.unit = unit.name;
    }
  }
}

}  // namespace

std::vector<Entry> glossary(Context& context) {
  std::vector<Entry> entries;
  add_frame(context, context.model, "", entries);
  for (const auto& [name, frame] : context.modules) add_frame(context, frame, name + ".", entries);
  add_frame(context, context.library, "", entries);
  for (const Builtin& builtin : context.builtins) {
    if (!builtin.name.starts_with('_'))
      entries.push_back({std::string(builtin.name), "fn",
                         fmt::format("{}\n  {}", format_call(builtin.name, builtin.parameters), builtin.help),
                         true});
  }
  const auto add = [&](std::string_view kind, std::span<const Word> words) {
    for (const Word& word : words) {
      entries.push_back({std::string(word.name), std::string(kind),
                         word.code.empty() ? fmt::format("{}\n  {}", word.name, word.meaning)
                                           : fmt::format("{}\n  {}", word.code, word.meaning),
                         true});
    }
  };
  add("keyword", keywords());
  add("attribute", component_attributes());
  add("term", field_words());
  return entries;
}

}  // namespace rel::sema
