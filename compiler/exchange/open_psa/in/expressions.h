// Open-PSA's numerical expressions as Rel's numbers and laws. Its plain numbers count time in hours.
#pragma once

#include <map>
#include <set>

#include "compiler/exchange/maker.h"
#include "compiler/exchange/open_psa/in/definitions.h"

namespace rel::syntax::open_psa {

// A point on a path of an event tree, as far as an expression can ask about it.
struct Moment {
  std::string_view initiator;
  std::map<std::string_view, std::string_view> states;  // of the functional events that some test names
  const Expr* time;
};

class Expressions {
 public:
  Expressions(File& file, Definitions& definitions) : file_(file), definitions_(definitions) {}

  void declare_parameter(const Definition& parameter);
  // The law of an event that has this probability.
  const Expr* event_law(const Element& probability, const Definition& owner);
  // A plain number that does not change with time.
  const Expr* constant(const Element& element, const Definition& owner);
  // Of a <collect-expression>, and of an <if>. A condition that the path settles is a Boolean.
  const Expr* factor(const Element& element, const Moment& moment);
  const Expr* condition(const Element& element, const Moment& moment);
  // Of an initiating event. It keeps its unit.
  const Expr* frequency(const Element& element);
  const Expr* frequency_named(const Element& note);
  // That of a number, or of a parameter that is one. The element has passed `constant`.
  std::optional<long double> written_value(const Element& element, const Definition& owner);
  // After all definitions: says what has become of the numbers in years or FIT.
  void warn_of_units(Diagnostics& diagnostics);

  // Whether an event's probability can fall with time.
  [[nodiscard]] bool has_repair() const { return has_repair_; }

 private:
  // An element, and the definition that it is a part of.
  struct Part {
    Element element;
    const Definition* owner;

    [[nodiscard]] std::string_view tag() const { return element.tag(); }
    [[nodiscard]] std::vector<Part> children(std::size_t fewest, std::size_t most = SIZE_MAX) const;
  };
  using Parts = std::vector<Part>;
  // None for a plain number.
  using Unit = std::optional<UnitFactor>;
  // The units that are left in a number, of which a probability should have none.
  struct Remainder {
    int time = 0;                        // the exponent of time
    int years = 0;                       // how much of that was written in years
    bool is_mixed = false;               // years and another unit were added or compared
    const Definition* source = nullptr;  // a parameter in years
  };

  static Part body_of(const Definition& parameter);
  static Unit unit_of(const Element& parameter);
  [[nodiscard]] Maker at(const Part& part) const { return {file_, part.element.span()}; }

  // expressions.cpp
  const Definition& parameter_of(const Part& reference);
  bool varies(const Part& part);
  bool has_test(const Part& part);
  const Expr* test(const Part& part);
  const Expr* time(const Part& part);
  const Expr* number(const Part& part);
  Exprs numbers(const Parts& parts);
  const Expr* operation(const Part& part);
  const Expr* truth(const Part& part);
  const Expr* quantity(const Part& part, const Unit& unit);
  std::string_view function_name(const Definition& parameter);

  // units.cpp
  Remainder remainder_of(const Part& part);
  Remainder remainder_of(const Definition& parameter);
  Remainder common_remainder(const Parts& alternatives);
  const Expr* chance(const Part& part);

  // laws.cpp
  std::optional<Exprs> factors_of_time(const Part& part);
  const Expr* built_in_law(const Part& part, const Parts& arguments);
  const Expr* built_in_number(const Part& part);
  void declare_deviate(const Part& part, std::string_view name, const Unit& unit);
  const Expr* deviate_number(const Part& part);

  File& file_;
  Definitions& definitions_;
  std::map<const Definition*, std::optional<bool>> varying_;  // none while it is being found out
  std::map<const void*, std::string_view> given_names_;       // of deviates and functions, by their elements
  std::map<const Definition*, Remainder> remainders_;
  std::map<const Definition*, std::string_view> taken_as_written_;  // parameters, and an event that does so
  std::vector<const Definition*> converted_;                        // the parameters in years or FIT
  std::map<const Definition*, bool> with_tests_;
  std::set<const Definition*> in_hours_;     // the parameters that have been used as plain numbers
  std::set<const Definition*> frequencies_;  // those that an initiating event names
  const Moment* moment_ = nullptr;           // inside an event tree
  bool has_repair_ = false;
};

inline bool is_built_in(std::string_view tag) {
  return tag == "exponential" || tag == "Weibull" || tag == "GLM" || tag == "periodic-test";
}
inline bool is_deviate(std::string_view tag) { return tag.ends_with("-deviate") || tag == "histogram"; }

}  // namespace rel::syntax::open_psa
