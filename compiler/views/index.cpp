#include "compiler/views/index.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/builtins/life/fit.h"
#include "compiler/sema/declare/repair.h"
#include "compiler/sema/load/library.h"
#include "compiler/sema/load/vocabulary.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/units.h"

namespace rel::sema {
namespace {

class Indexer {
 public:
  explicit Indexer(Context& context) : context_(context) {}

  Symbols of_frame(Frame* frame) {
    Symbols symbols;
    symbols.reserve(frame->names->in_order.size());
    for (const Statement* statement : frame->names->in_order) {
      if (statement->name.text.starts_with('_') && statement->span.source->is_library()) continue;
      Symbol& symbol = symbols.emplace_back(of_statement(*statement));
      if (const auto known = context_.base.values.find({frame, statement});
          known != context_.base.values.end()) {
        if (const std::optional<Value>& value = known->second) add_value(symbol, *value);
      }
      if (const auto module = context_.modules.find(statement->name.text);
          statement->kind == syntax::StatementKind::import_module && module != context_.modules.end())
        symbol.members = shared(module->second);
    }
    return symbols;
  }

 private:
  static Symbol of_statement(const Statement& statement) {
    Symbol symbol{std::string(statement.name.text), std::string(keyword(statement.kind)),
                  description_of(statement), statement.name.span, statement.span};
    const auto* lambda = statement.value != nullptr ? statement.value->as<syntax::Lambda>() : nullptr;
    const auto add_call = [&](const std::vector<syntax::Named>& parameters) {
      for (const auto& [name, start] : parameters) {
        const bool shows_start = start != nullptr && !start->span.source->is_translated();
        symbol.parameters.push_back(std::string(name.text) +
                                    (shows_start ? " = " + excerpt(start->span) : ""));
      }
      symbol.usage = fmt::format("{}({})", symbol.name, fmt::join(symbol.parameters, ", "));
    };
    if (lambda != nullptr) add_call(lambda->parameters);
    if (statement.kind == syntax::StatementKind::assembly) add_call(statement.parameters);
    for (const Statement& member : statement.members) {
      if (!member.name.text.empty()) symbol.body.push_back(of_statement(member));
    }
    return symbol;
  }

  // All instances of an assembly have the same members.
  std::shared_ptr<const Symbols> shared(Frame* frame) {
    if (const auto [entry, is_new] = frames_.try_emplace(frame->names); is_new)
      entry->second = std::make_shared<const Symbols>(of_frame(frame));
    return frames_.at(frame->names);
  }

  std::shared_ptr<const Symbols> of_fields(const Fields& fields, const char* kind) {
    Symbols symbols;
    for (std::size_t i = 0; i < fields.names.size(); ++i)
      add_value(symbols.emplace_back(Symbol{fields.names[i], kind}), fields.values[i]);
    return std::make_shared<const Symbols>(std::move(symbols));
  }

  void add_value(Symbol& symbol, const Value& value) {
    if (value.is_function() || value.is<Module>()) return;
    const auto* list = value.as<List>();
    if (list != nullptr && !list->elements->empty() && !list->elements->front().is_list())
      add_value(symbol, list->elements->front());
    symbol.type = describe(context_, value);
    if (const Number* number = value.is<Series>() ? &value.as<Series>()->element : value.as<Number>()) {
      const Display display = display_of(context_, *number);
      const std::optional<double> known = context_.graph.constant_value(number->node);
      const std::string& unit = display.unit_for(known.value_or(1)).name;
      symbol.type += known ? ": " + display.format(*known) : unit.empty() ? "" : ", in " + unit;
    }
    if (const auto* block = value.as<Block>(); block != nullptr && block->instance != nullptr)
      symbol.members = shared(block->instance);
    if (const auto* table = value.as<Table>()) symbol.members = of_fields(*table->columns, "column");
    if (const auto* record = value.as<Record>()) symbol.members = of_fields(*record->fields, "field");
    if (const auto* tree = value.as<EventTree>()) symbol.members = of_fields(*tree->sequences, "field");
    if (const auto* law = value.as<Law>(); law != nullptr && law->fit) symbol.members = of_fit(*law->fit);
  }

  // Its record would take the bounds to be found.
  static std::shared_ptr<const Symbols> of_fit(const Fit& fit) {
    Symbols symbols{{"loglik", "field"}, {"aic", "field"}};
    for (const LawForm::Field& field : fit.fields) {
      for (const char* end : {"", "_low", "_high"}) symbols.push_back({field.name + end, "field"});
    }
    return std::make_shared<const Symbols>(std::move(symbols));
  }

  Context& context_;
  std::map<const Namespace*, std::shared_ptr<const Symbols>> frames_;
};

Symbol symbol_of(const Builtin& builtin) {
  Symbol symbol{std::string(builtin.name), "fn", std::string(builtin.help)};
  symbol.usage = format_call(builtin.name, builtin.parameters);
  for (const Parameter& parameter : builtin.parameters)
    symbol.parameters.push_back(std::string(parameter.name) + (parameter.is(Parameter::rest) ? "..." : ""));
  return symbol;
}

}  // namespace

NameIndex index_of_names(Context& context, const std::vector<const Statement*>& queries) {
  NameIndex index;
  for (const auto& file : context.files) {
    index.sources.push_back(file->source);
    index.sources.insert(index.sources.end(), file->other_sources.begin(), file->other_sources.end());
    index.unparsed.insert(index.unparsed.end(), file->unparsed.begin(), file->unparsed.end());
  }
  Indexer indexer(context);
  index.own = indexer.of_frame(context.model);
  index.given = indexer.of_frame(context.library);
  for (const Builtin& builtin : context.builtins) {
    if (!builtin.name.starts_with('_')) index.given.push_back(symbol_of(builtin));
  }
  for (const auto& [kind, words] :
       {std::pair("keyword", keywords()), std::pair("attribute", component_attributes())}) {
    for (const Word& word : words)
      index.given.push_back(
          {std::string(word.name), kind, std::string(word.meaning), {}, {}, {}, std::string(word.code)});
  }
  for (const LibraryModule& module : library_modules()) {
    if (!module.is_implicit()) index.given.push_back({std::string(module.name), "module"});
  }
  for (const auto& [place, mention] : context.mentions) index.mentions.push_back(mention);
  for (const Statement* query : queries) index.queries.push_back(query->span);
  return index;
}

}  // namespace rel::sema
