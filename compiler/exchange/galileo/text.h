// The statements of a Galileo file, in the spelling of Storm or of DFTCalc.
#pragma once

#include "compiler/support/budget.h"
#include "compiler/syntax/diagnostic.h"

namespace rel::syntax::galileo {

struct Word {
  std::string text;  // without quotes
  Span span;
};

struct Attribute {
  Word key;  // in lower case
  Span value;
};

// A gate has a keyword, in lower case, and a basic event has none. The chance of a `pdep` is its one
// attribute.
struct Element {
  Word name;
  Word keyword;
  std::vector<Word> inputs;
  std::vector<Attribute> attributes;
};

struct Statements {
  std::vector<Word> tops;
  std::vector<Word> params;
  std::vector<Element> elements;
};

Statements statements_of(const Source& source, Diagnostics& diagnostics, const Budget& budget);

}  // namespace rel::syntax::galileo
