// Parameters in years or FIT. They are converted to hours, unless that would change an event's probability by
// a unit that nothing cancels, as with an initiating event's frequency.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "compiler/exchange/open_psa/in/expressions.h"
#include "compiler/support/stack.h"

namespace rel::syntax::open_psa {

Expressions::Remainder Expressions::remainder_of(const Definition& parameter) {
  if (const auto known = remainders_.find(&parameter); known != remainders_.end()) return known->second;
  const Unit unit = unit_of(parameter.element);
  if (!unit) return remainders_[&parameter] = with_stack([&] { return remainder_of(body_of(parameter)); });
  const int time = unit->exponent < 0 || unit->name.text == "FIT" ? -1 : 1;
  return unit->name.text == "yr" ? Remainder{time, time, false, &parameter} : Remainder{time};
}

// Of numbers that are added, or of which one is chosen.
Expressions::Remainder Expressions::common_remainder(const Parts& alternatives) {
  std::optional<Remainder> common;
  for (const Part& part : alternatives) {
    if (written_value(part.element, *part.owner) == 0) continue;
    Remainder next = with_stack([&] { return remainder_of(part); });
    const bool is_mixed = next.is_mixed || (common && (common->is_mixed || common->years != next.years));
    if (common && (common->years != 0 || next.time == 0)) next = *common;
    next.is_mixed = is_mixed;
    common = next;
  }
  return common.value_or(Remainder());
}

Expressions::Remainder Expressions::remainder_of(const Part& part) {
  static const std::set<std::string_view> alike{
      "add", "sub", "neg", "abs", "min", "max", "mean", "switch", "uniform-deviate"};
  const std::string_view tag = part.tag();
  if (tag == "system-mission-time") return {1};
  if (tag == "parameter") return remainder_of(parameter_of(part));
  const Parts parts = part.children(0);
  if (parts.empty()) return {};
  if (alike.contains(tag)) return common_remainder(parts);
  if (tag == "ite" || tag == "case" || tag == "gamma-deviate")
    return common_remainder({parts.begin() + 1, parts.end()});
  if (tag == "normal-deviate" || tag == "bin" || (tag == "lognormal-deviate" && parts.size() == 3))
    return common_remainder({parts[0]});
  if (tag == "histogram") return common_remainder(parts);
  if (tag != "mul" && tag != "div") return {};
  constexpr int largest_exponent = 100;
  Remainder product;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Remainder factor = with_stack([&] { return remainder_of(parts[i]); });
    const int sign = tag == "div" && i > 0 ? -1 : 1;
    product.time = std::clamp(product.time + sign * factor.time, -largest_exponent, largest_exponent);
    product.years += sign * factor.years;
    product.is_mixed |= factor.is_mixed;
    if (product.source == nullptr) product.source = factor.source;
  }
  product.years = std::clamp(product.years, std::min(product.time, 0), std::max(product.time, 0));
  return product.time == 0 ? Remainder() : product;
}

// The part as an event's probability. It has passed `varies`, so it has no cycle.
const Expr* Expressions::chance(const Part& part) {
  const Maker make = at(part);
  for (Part named = part; named.tag() == "parameter"; named = body_of(parameter_of(named))) {
    const Definition& parameter = parameter_of(named);
    const Unit unit = unit_of(parameter.element);
    if (!unit) continue;
    if (unit->name.text == "h" || varies(named)) return number(part);
    taken_as_written_.emplace(&parameter, part.owner->name);
    const Expr* in_hours = number(part);
    const bool is_time = unit->name.text == "yr" && unit->exponent == 1;
    return make.chain(
        Operator::multiply,
        {in_hours, make.chain(Operator::divide, {make.make(Literal{1, is_time ? hours : per_hour}),
                                                 make.make(Literal{1, unit})})});
  }
  const Expr* value = number(part);
  const Remainder left = remainder_of(part);
  if (left.years >= 0 || left.source == nullptr) return value;
  if (left.is_mixed)
    fail(part.element.span(),
         fmt::format("the probability of {} mixes {}, which is per year, with a number that is not",
                     part.owner->name, left.source->name),
         "give both the same unit, or remove the units");
  taken_as_written_.emplace(left.source, part.owner->name);
  Exprs factors{value};
  factors.resize(static_cast<std::size_t>(1 - left.years),
                 make.chain(Operator::divide, {make.make(Literal{1, UnitFactor{{"yr", {}}, 1}}),
                                               make.make(Literal{1, hours})}));
  return make.chain(Operator::multiply, factors);
}

const Expr* Expressions::frequency_named(const Element& note) {
  const Definition& parameter = definitions_.find(note, {}, true, "value");
  if (varies(body_of(parameter))) fail(note.span(), "a frequency cannot depend on the mission time");
  frequencies_.insert(&parameter);
  const Maker make(file_, note.span());
  if (note.find("type") != "years-1") return make.name(parameter.name);
  return make.chain(Operator::multiply, {make.make(Literal{8760, UnitFactor{{"yr", {}}, -1}}),
                                         make.name(parameter.name), make.make(Literal{1, hours})});
}

const Expr* Expressions::frequency(const Element& element) {
  const Definition owner{Definition::Kind::parameter, element, {}, "frequency"};
  const Part part{element, &owner};
  const Maker make = at(part);
  if (part.tag() == "parameter" && !varies(part) && unit_of(parameter_of(part).element)) {
    frequencies_.insert(&parameter_of(part));
    return make.name(parameter_of(part).name);
  }
  const Expr* value = constant(element, owner);
  const Remainder left = remainder_of(part);
  if (left.is_mixed || (left.time != 0 && left.time != -1))
    fail(element.span(), "the units of this frequency do not come to one rate",
         "give its terms the same unit");
  if (left.time == 0) return value;
  if (left.years == 0) return make.chain(Operator::multiply, {value, make.make(Literal{1, per_hour})});
  return make.chain(Operator::multiply, {make.make(Literal{8760, UnitFactor{{"yr", {}}, -1}}), value});
}

void Expressions::warn_of_units(Diagnostics& diagnostics) {
  for (const Definition* parameter : converted_) {
    if (frequencies_.contains(parameter) && !in_hours_.contains(parameter)) continue;
    const std::string_view unit = parameter->element.get("unit");
    if (const auto event = taken_as_written_.find(parameter); event != taken_as_written_.end()) {
      diagnostics.warn(
          parameter->element.span(),
          fmt::format("{} has the unit {}, but the probability of {} takes its number as it is written",
                      parameter->name, unit, event->second),
          "a probability has no unit; where this is used as a rate or a time, it is converted to hours");
    } else {
      diagnostics.warn(
          parameter->element.span(),
          fmt::format("{} is converted from {} to hours wherever it is used", parameter->name, unit),
          "other tools take a unit as a label; if the model converts the number itself, remove the unit");
    }
  }
}

}  // namespace rel::syntax::open_psa
