// Parameters, arithmetic and conditions.
#include "compiler/exchange/open_psa/in/expressions.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "compiler/support/setting.h"
#include "compiler/support/stack.h"

namespace rel::syntax::open_psa {
namespace {

const std::map<std::string_view, Operator>& comparisons() {
  static const std::map<std::string_view, Operator> table{
      {"eq", Operator::equal},   {"df", Operator::unequal},     {"lt", Operator::less},
      {"gt", Operator::greater}, {"leq", Operator::less_equal}, {"geq", Operator::greater_equal}};
  return table;
}

bool is_condition(std::string_view tag) {
  return tag == "bool" || tag == "not" || tag == "and" || tag == "or" || comparisons().contains(tag) ||
         is_test(tag);
}

}  // namespace

Expressions::Parts Expressions::Part::children(std::size_t fewest, std::size_t most) const {
  Parts parts;
  for (const Element& child : element.children(fewest, most)) parts.push_back({child, owner});
  return parts;
}

Expressions::Part Expressions::body_of(const Definition& parameter) {
  return {parameter.element.children(1, 1)[0], &parameter};
}

Expressions::Unit Expressions::unit_of(const Element& parameter) {
  static const std::map<std::string_view, Unit> units{{"bool", {}},
                                                      {"int", {}},
                                                      {"float", {}},
                                                      {"demands", {}},
                                                      {"hours", hours},
                                                      {"hours-1", per_hour},
                                                      {"years", UnitFactor{{"yr", {}}, 1}},
                                                      {"years-1", UnitFactor{{"yr", {}}, -1}},
                                                      {"fit", UnitFactor{{"FIT", {}}, 1}}};
  const std::string_view name = parameter.find("unit").value_or("float");
  if (!units.contains(name))
    fail(parameter.span(), fmt::format("Open-PSA has no unit {}", name),
         "it has hours, hours-1, years, years-1, fit and demands");
  return units.at(name);
}

const Definition& Expressions::parameter_of(const Part& reference) {
  reference.element.allow_attributes({"name", "unit"});
  static_cast<void>(reference.children(0, 0));
  const Definition& parameter = definitions_.find(reference.element, reference.owner->scope, true);
  if (const auto unit = reference.element.find("unit"); unit && unit != parameter.element.find("unit"))
    fail(reference.element.span(), fmt::format("{} is not defined with the unit {}", parameter.name, *unit));
  return parameter;
}

// Whether it depends on the mission time.
bool Expressions::varies(const Part& part) {
  if (part.tag() == "system-mission-time") {
    part.element.allow_attributes({"unit"});
    static_cast<void>(part.children(0, 0));
    if (part.element.find("unit").value_or("hours") != "hours")
      fail(part.element.span(), "the mission time is in hours");
    return true;
  }
  if (part.tag() != "parameter") {
    bool found = false;
    for (const Part& inner : part.children(0)) found |= with_stack([&] { return varies(inner); });
    return found;
  }
  const Definition& parameter = parameter_of(part);
  const auto [entry, is_new] = varying_.try_emplace(&parameter);
  if (is_new) {
    try {
      entry->second = with_stack([&] { return varies(body_of(parameter)); });
    } catch (const Failure&) {
      entry->second = false;
      throw;
    }
  }
  if (!entry->second)
    fail(part.element.span(), fmt::format("{} is defined in a cycle, in terms of itself", parameter.name));
  return *entry->second;
}

// The part has passed `varies`, so it has no cycle.
bool Expressions::has_test(const Part& part) {
  if (definitions_.tests().empty()) return false;
  if (part.tag() != "parameter") {
    return is_test(part.tag()) || std::ranges::any_of(part.children(0), [&](const Part& inner) {
             return with_stack([&] { return has_test(inner); });
           });
  }
  const Definition& parameter = parameter_of(part);
  if (!with_tests_.contains(&parameter))
    with_tests_.emplace(&parameter, with_stack([&] { return has_test(body_of(parameter)); }));
  return with_tests_.at(&parameter);
}

const Expr* Expressions::test(const Part& part) {
  if (moment_ == nullptr)
    fail(part.element.span(), fmt::format("<{}> has a meaning only on a path of an event tree", part.tag()),
         "use it in an <if> or a <collect-expression>; to change a fault tree, set a house event there");
  const bool is_initial = part.tag() == "test-initiating-event";
  part.element.allow_attributes({"name", is_initial ? "name" : "state"});
  static_cast<void>(part.children(0, 0));
  const std::string_view name = part.element.get("name");
  if (is_initial) return at(part).make(Boolean{name == moment_->initiator});
  const std::string_view state = part.element.get("state");
  return at(part).make(Boolean{moment_->states.contains(name) && moment_->states.at(name) == state});
}

const Expr* Expressions::time(const Part& part) {
  return moment_ != nullptr ? moment_->time : at(part).name("t");
}

const Expr* Expressions::factor(const Element& element, const Moment& moment) {
  const Definition owner{Definition::Kind::parameter, element, {}, "a path"};
  const Setting<const Moment*> on_path(moment_, &moment);
  varies({element, &owner});
  return chance({element, &owner});
}

const Expr* Expressions::condition(const Element& element, const Moment& moment) {
  const Definition owner{Definition::Kind::parameter, element, {}, "a path"};
  const Setting<const Moment*> on_path(moment_, &moment);
  varies({element, &owner});
  return truth({element, &owner});
}

std::string_view Expressions::function_name(const Definition& parameter) {
  std::string_view& name = given_names_[parameter.element.identity()];
  return name.empty() ? name = definitions_.new_name(fmt::format("{}_at", parameter.name)) : name;
}

Exprs Expressions::numbers(const Parts& parts) {
  Exprs found;
  for (const Part& part : parts) found.push_back(number(part));
  return found;
}

const Expr* Expressions::number(const Part& part) {
  const Maker make = at(part);
  const std::string_view tag = part.tag();
  if (tag == "float" || tag == "int") {
    part.element.allow_attributes({"value"});
    static_cast<void>(part.children(0, 0));
    const long double value = part.element.number("value");
    if (tag == "int" && value != std::floor(value))
      fail(part.element.span(), fmt::format("{} is not a whole number", part.element.get("value")),
           "write it as a <float>");
    return make.number(value);
  }
  if (is_condition(tag)) return make.make(Conditional{truth(part), make.number(1), make.number(0)});
  const auto plain = [&](const Expr* value, bool is_time) {
    return make.chain(is_time ? Operator::divide : Operator::multiply, {value, make.make(Literal{1, hours})});
  };
  if (tag == "system-mission-time") return plain(time(part), true);
  if (tag == "parameter") {
    const Definition& parameter = parameter_of(part);
    const bool is_function = varies(part);
    if (has_test(part)) return with_stack([&] { return number(body_of(parameter)); });
    if (is_function) return make.call(function_name(parameter), {time(part)});
    in_hours_.insert(&parameter);
    const Unit unit = unit_of(parameter.element);
    return unit ? plain(make.name(parameter.name), unit->exponent == 1 && unit->name.text != "FIT")
                : make.name(parameter.name);
  }
  return with_stack([&] {
    return is_built_in(tag)  ? built_in_number(part)
           : is_deviate(tag) ? deviate_number(part)
                             : operation(part);
  });
}

const Expr* Expressions::operation(const Part& part) {
  static const std::map<std::string_view, Operator> chains{{"add", Operator::add},
                                                           {"sub", Operator::subtract},
                                                           {"mul", Operator::multiply},
                                                           {"div", Operator::divide}};
  static const std::set<std::string_view> functions{"abs",  "acos", "asin",  "atan", "cos",  "cosh",
                                                    "exp",  "log",  "log10", "sin",  "sinh", "tan",
                                                    "tanh", "sqrt", "ceil",  "floor"};
  static const std::set<std::string_view> reductions{"min", "max", "mean"};
  const Maker make = at(part);
  const std::string_view tag = part.tag();
  const auto operands = [&](std::size_t fewest, std::size_t most) {
    part.element.allow_attributes({});
    return part.children(fewest, most);
  };
  if (chains.contains(tag)) return make.chain(chains.at(tag), numbers(operands(1, SIZE_MAX)));
  if (functions.contains(tag)) return make.call(*functions.find(tag), numbers(operands(1, 1)));
  if (reductions.contains(tag))
    return make.call(*reductions.find(tag), {make.list(numbers(operands(1, SIZE_MAX)))});
  if (tag == "neg") return make.make(Unary{Operator::negate, number(operands(1, 1)[0])});
  if (tag == "pow") return make.chain(Operator::power, numbers(operands(2, 2)));
  if (tag == "mod") return make.library("whole_mod", numbers(operands(2, 2)));
  if (tag == "pi" && operands(0, 0).empty()) return make.number(std::numbers::pi_v<long double>);
  if (tag == "ite") {
    const Parts parts = operands(3, 3);
    return make.make(Conditional{truth(parts[0]), number(parts[1]), number(parts[2])});
  }
  if (tag != "switch") part.element.refuse("an expression");
  const Parts cases = operands(1, 500);
  const Expr* rest = number(cases.back());
  for (auto option = cases.rbegin() + 1; option != cases.rend(); ++option) {
    if (option->tag() != "case") option->element.refuse("<case>");
    option->element.allow_attributes({});
    const Parts parts = option->children(2, 2);
    rest = make.make(Conditional{truth(parts[0]), number(parts[1]), rest});
  }
  return rest;
}

const Expr* Expressions::truth(const Part& part) {
  const Maker make = at(part);
  const std::string_view tag = part.tag();
  if (is_test(tag)) return test(part);
  if (!is_condition(tag)) return make.chain(Operator::unequal, {number(part), make.number(0)});
  if (tag == "bool") {
    part.element.allow_attributes({"value"});
    static_cast<void>(part.children(0, 0));
    return make.make(Boolean{part.element.truth("value")});
  }
  part.element.allow_attributes({});
  if (comparisons().contains(tag)) return make.chain(comparisons().at(tag), numbers(part.children(2, 2)));
  Exprs operands;
  for (const Part& inner : part.children(1, tag == "not" ? 1 : SIZE_MAX))
    operands.push_back(with_stack([&] { return truth(inner); }));
  if (moment_ != nullptr &&
      std::ranges::all_of(operands, [](const Expr* one) { return one->as<Boolean>() != nullptr; })) {
    const auto holding =
        std::ranges::count_if(operands, [](const Expr* one) { return one->as<Boolean>()->value; });
    return make.make(
        Boolean{tag == "or" ? holding > 0 : holding == (tag == "not" ? 0 : std::ssize(operands))});
  }
  return tag == "not" ? make.invert(operands[0])
                      : make.chain(tag == "and" ? Operator::both : Operator::either, operands);
}

// The part as a number of `unit`s, or as the quantity that it names.
const Expr* Expressions::quantity(const Part& part, const Unit& unit) {
  if (!unit) return number(part);
  const Maker make = at(part);
  if (part.tag() == "system-mission-time" && unit->exponent == 1) return time(part);
  if (part.tag() == "parameter" && !varies(part) && !has_test(part) && unit_of(parameter_of(part).element)) {
    in_hours_.insert(&parameter_of(part));
    return make.name(parameter_of(part).name);
  }
  const Expr* plain = number(part);
  if (const auto* literal = plain->as<Literal>()) return make.make(Literal{literal->value, unit});
  const std::function<bool(const Part&)> has_unit = [&](const Part& inner) {
    if (inner.tag() == "parameter") return unit_of(parameter_of(inner).element).has_value();
    return std::ranges::any_of(inner.children(0), has_unit);
  };
  if (unit->name.text != "h" && has_unit(part))
    fail(part.element.span(),
         "a parameter that is computed from others with units must be in hours or hours-1");
  return make.chain(Operator::multiply, {plain, make.make(Literal{1, unit})});
}

const Expr* Expressions::constant(const Element& element, const Definition& owner) {
  if (varies({element, &owner})) fail(element.span(), "this number cannot depend on the mission time");
  return number({element, &owner});
}

std::optional<long double> Expressions::written_value(const Element& element, const Definition& owner) {
  Part part{element, &owner};
  while (part.tag() == "parameter" && !unit_of(parameter_of(part).element))
    part = body_of(parameter_of(part));
  if (part.tag() != "float" && part.tag() != "int") return {};
  return part.element.number("value");
}

void Expressions::declare_parameter(const Definition& parameter) {
  const Maker make(file_, parameter.element.span());
  const Part body = body_of(parameter);
  const Unit unit = unit_of(parameter.element);
  const bool is_function = varies(body);
  // It has a value only on a path, where it is written out.
  if (has_test(body)) {
    if (unit && unit->name.text != "h")
      fail(parameter.element.span(), "a parameter that tests an event must be in hours or hours-1");
    return;
  }
  if (unit && unit->name.text != "h") {
    if (is_function)
      fail(parameter.element.span(),
           "a parameter that depends on the mission time must be in hours or hours-1");
    converted_.push_back(&parameter);
  }
  // The beta law has no scale that could carry a unit, so that deviate becomes a param of its own.
  if (is_deviate(body.tag()) && !(unit && body.tag() == "beta-deviate")) {
    declare_deviate(body, parameter.name, unit);
  } else if (is_function) {
    const Expr* function = make.make(Lambda{{{make.word("t")}}, number(body)});
    make.declare(StatementKind::function, function_name(parameter), function);
  } else {
    make.declare(StatementKind::param, parameter.name, quantity(body, unit));
  }
}

}  // namespace rel::syntax::open_psa
