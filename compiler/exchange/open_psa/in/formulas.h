// Open-PSA's Boolean formulas as the expressions of faults.
#pragma once

#include <set>

#include "compiler/exchange/maker.h"
#include "compiler/exchange/open_psa/in/definitions.h"

namespace rel::syntax::open_psa {

// The house events that a path or a phase has set.
using Houses = std::map<const Definition*, bool>;

class Formulas {
 public:
  Formulas(File& file, Definitions& definitions, Diagnostics& diagnostics, const Budget& budget)
      : file_(file), definitions_(definitions), diagnostics_(diagnostics), budget_(budget) {}

  const Expr* formula(const Element& element, std::string_view scope, const Houses& houses,
                      unsigned doublings = 0);
  const Expr* reference(const Element& element, std::string_view scope, const Houses& houses);
  // The gate's name, or if it depends on one of these house events, that of a copy in which they are
  // constants.
  std::string_view gate_under(const Definition& gate, const Houses& houses);
  // Carries out a <set-house-event>.
  void set_house(const Element& instruction, Houses& houses);

 private:
  const std::set<const Definition*>& houses_under(const Definition& gate);
  void warn_of_repeats(std::string_view tag, const Exprs& arguments);

  File& file_;
  Definitions& definitions_;
  Diagnostics& diagnostics_;
  const Budget& budget_;
  std::map<const Definition*, std::set<const Definition*>> houses_under_;
  std::map<std::pair<const Definition*, Houses>, std::string_view> copies_;
};

}  // namespace rel::syntax::open_psa
