// What an editor needs to know of a model's names. It is plain data, which outlives the model.
#pragma once

#include "compiler/sema/builtins/context.h"

namespace rel::sema {

struct Symbol;
using Symbols = std::vector<Symbol>;

struct Symbol {
  std::string name;
  std::string kind;  // the keyword that declares it; or "column", "field", "attribute", "keyword" or "module"
  std::string comment = {};
  Span at = {};                                      // its name in its declaration; a built-in has none
  Span whole = {};                                   // that declaration
  std::string type = {};                             // such as "a rate, in FIT", once it has been evaluated
  std::string usage = {};                            // a call with all its parameters, or an example
  std::vector<std::string> parameters = {};          // each as it stands in `usage`
  Symbols body = {};                                 // what is declared inside it
  std::shared_ptr<const Symbols> members = nullptr;  // what may follow it after a dot
};

struct NameIndex {
  std::vector<std::shared_ptr<const syntax::Source>> sources;  // that the spans lie in
  Symbols own;                                                 // in order
  Symbols given;                                               // by the language and its library
  std::vector<Mention> mentions;
  std::vector<Span> queries;
  std::vector<Span> unparsed;
};

// It evaluates nothing, so it knows the types only of what has been evaluated.
NameIndex index_of_names(Context& context, const std::vector<const Statement*>& queries);

}  // namespace rel::sema
