// The whole state of one model while its expressions are turned into formulas.
#pragma once

#include "compiler/sema/declare/context.h"

namespace rel::sema {

struct Fits;

struct Context final : DeclareContext {
  // `functions` are sorted by name.
  Context(const Budget& limits, FileReader reader, std::span<const Importer> formats, Oracle& runtime,
          const std::vector<Builtin>& functions)
      : DeclareContext(limits, std::move(reader), formats, runtime), builtins(functions) {}

  [[nodiscard]] bool is_builtin(std::string_view name) const override;
  [[nodiscard]] std::vector<std::string_view> builtin_names() const override;
  Value call_builtin(std::string_view name, const std::vector<Argument>& arguments, Span where) override;
  Value as_record(const Value& value, std::string_view field) override;

  const std::vector<Builtin>& builtins;
  std::map<std::pair<bool, std::string>, Value> tables;  // by whether the library read them, and by path
  // Written functions at one depth of nesting share their variable, so that equal ones are one node.
  model::Nodes function_variables;
  std::size_t function_depth = 0;
  std::shared_ptr<Fits> fits;
};

}  // namespace rel::sema
