#include "compiler/sema/values/value.h"
#include "compiler/syntax/encoding.h"

#include <algorithm>

namespace rel::sema {

bool is_result(const Value& value) {
  const std::vector<Value>* parts = nullptr;
  if (const auto* list = value.as<List>()) parts = list->elements.get();
  if (const auto* record = value.as<Record>()) parts = &record->fields->values;
  if (const auto* table = value.as<Table>()) parts = &table->columns->values;
  return parts != nullptr ? std::ranges::all_of(*parts, is_result) : value.is<Number, Series, Text, Flawed>();
}

Number map_nodes(Number number, const std::function<NodeId(NodeId)>& change) {
  number.node = change(number.node);
  if (number.complement) number.complement = change(*number.complement);
  if (number.error) number.error = change(*number.error);
  return number;
}

std::string folded(std::string_view name) {
  std::string lower = syntax::plain_name(name);
  for (char& letter : lower)
    letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  return lower;
}

const Value* find_field(const Fields& fields, std::string_view name) {
  const auto found = std::ranges::find_if(fields.names, [&](const std::string& own) {
    return own == name || (fields.ignores_case && folded(own) == folded(name));
  });
  return found == fields.names.end() ? nullptr
                                     : &fields.values[static_cast<std::size_t>(found - fields.names.begin())];
}

}  // namespace rel::sema
