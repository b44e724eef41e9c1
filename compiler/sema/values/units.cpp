#include "compiler/sema/values/units.h"

#include <fmt/core.h>

#include <cmath>

#include "compiler/support/stack.h"
#include "compiler/syntax/parse.h"

namespace rel::sema {
namespace {

using syntax::Expr;
using syntax::Literal;
using syntax::Operation;
using syntax::Operator;

Unit combine(ValueContext& context, const Unit& a, const Unit& b, double power, Span where) {
  if (a.zero != 0 || b.zero != 0) {
    throw TypeFailure(
        {syntax::Severity::error, where, "a Celsius temperature cannot be part of another unit", "use K"});
  }
  const long double factor = power == 1    ? a.factor * b.factor
                             : power == -1 ? a.factor / b.factor
                                           : a.factor * std::pow(b.factor, power);
  return {{}, context.dimensions.combine(a.dimension, b.dimension, power), factor};
}

// Units are worked out apart from other numbers, in extended precision, and cannot follow a param.
Unit evaluate_definition(ValueContext& context, const Frame* frame, const Expr& expr) {
  if (const auto* name = expr.as<syntax::Name>()) return find_unit(context, frame, *name);
  if (const auto* literal = expr.as<Literal>()) {
    const Unit number{{}, DimensionId::none, literal->value};
    return literal->unit ? combine(context, number, raise_unit(context, frame, *literal->unit), 1, expr.span)
                         : number;
  }
  const auto refuse = [](Span where) {
    fail(where, "a unit is defined from numbers and other units, with * / and ^",
         "for example: unit kh = 1000 h");
  };
  const auto* chain = expr.as<Operation>();
  if (chain == nullptr) refuse(expr.span);
  Unit unit = evaluate_definition(context, frame, *chain->first);
  for (const Operation::Link& link : chain->links) {
    const Unit next = evaluate_definition(context, frame, *link.operand);
    if (link.op == Operator::power && next.dimension == DimensionId::none) {
      unit = combine(context, {}, unit, static_cast<double>(next.factor), expr.span);
    } else if (link.op == Operator::multiply || link.op == Operator::divide) {
      unit = combine(context, unit, next, link.op == Operator::multiply ? 1 : -1, expr.span);
    } else {
      refuse(expr.span);
    }
  }
  return unit;
}

Unit define(ValueContext& context, const Frame* frame, const Statement& statement) {
  const std::string name(statement.name.text);
  if (statement.value == nullptr) {
    if (frame != context.library && is_unit(context.library, name)) {
      fail(statement.name.span, fmt::format("{} is a unit already, so it cannot be a new dimension", name),
           "choose another name");
    }
    return {name, context.dimensions.new_base(name)};
  }
  Unit unit = evaluate_definition(context, frame, *statement.value);
  if (!(unit.factor > 0) || !std::isnormal(static_cast<double>(unit.factor)))
    fail(statement.value->span, "a unit must be positive and finite");
  for (const syntax::Named& attribute : statement.attributes) {
    if (frame != context.library)
      fail(attribute.name.span, "a unit takes no attributes", "write unit NAME = 1000 h");
    unit.zero = evaluate_definition(context, frame, *attribute.value).factor;
  }
  unit.name = name;
  return unit;
}

}  // namespace

void define_library_units(ValueContext& context) {
  const auto unit = [&](std::string_view name) { return find_unit(context, context.library, {name, {}}); };
  for (const char* base : {"h", "m", "Pa", "K", "A"}) unit(base);
  for (const char* derived : {"N", "J", "W", "V"}) context.dimensions.name_derived(unit(derived));
}

const Unit& find_unit(ValueContext& context, const Frame* frame, const syntax::Name& name) {
  if (!is_unit(frame, name.text)) fail_unknown_unit(frame, name);
  while (!frame->names->units.contains(name.text)) frame = frame->outer;
  const Statement& statement = *frame->names->units.at(name.text);
  if (statement.kind == syntax::StatementKind::broken || context.broken.contains(&statement))
    throw Poisoned();
  const auto [entry, is_new] = context.units.try_emplace(&statement);
  std::optional<Unit>& unit = entry->second;
  if (unit) return *unit;
  if (!is_new)
    fail(name.span, fmt::format("the unit {} is defined in a cycle, in terms of itself", name.text));
  try {
    return unit.emplace(with_stack([&] { return define(context, frame, statement); }));
  } catch (const syntax::Failure& failure) {
    context.diagnostics.add(failure.diagnostic);
  } catch (const Poisoned&) {
    // Reported where it arose.
  }
  context.broken.insert(&statement);
  throw Poisoned();
}

Unit raise_unit(ValueContext& context, const Frame* frame, const syntax::UnitFactor& factor) {
  const Unit& unit = find_unit(context, frame, factor.name);
  return factor.exponent == 1 ? unit : combine(context, {}, unit, factor.exponent, factor.name.span);
}

const Unit& shown_unit(ValueContext& context, const Frame* frame, const syntax::As& as) {
  Unit unit = as.unit.empty() ? Unit() : raise_unit(context, frame, as.unit[0]);
  for (std::size_t i = 1; i < as.unit.size(); ++i)
    unit = combine(context, unit, raise_unit(context, frame, as.unit[i]), 1, as.unit_span);
  unit.name = one_line(as.unit_span);
  return context.shown_units.try_emplace({unit.name, unit.dimension, unit.factor}, unit).first->second;
}

Unit parse_unit(ValueContext& context, const Frame* frame, const std::string& text) {
  syntax::Diagnostics problems;
  const auto file = syntax::parse(
      std::make_shared<syntax::Source>("", (text.starts_with('/') ? "1 as 1" : "1 as ") + text), problems);
  const auto* as = file->statements.size() == 1 && file->statements[0].value != nullptr
                       ? file->statements[0].value->as<syntax::As>()
                       : nullptr;
  if (as == nullptr || as->value->as<Literal>() == nullptr ||
      as->unit_span.end != file->source->text().find_last_not_of(' ') + 1 || problems.has_errors()) {
    fail({}, fmt::format("{} is not a unit", text), "units look like h, FIT/km or 1/h");
  }
  return shown_unit(context, frame, *as);
}

Unit reported_unit(const ValueContext& context, const Number& number) {
  return number.shown != nullptr ? *number.shown : context.dimensions.standard_unit(number.dimension);
}

Display display_of(ValueContext& context, const Number& number) {
  const Unit reported = reported_unit(context, number);
  Display display{{{0, reported}}};
  if (number.shown != nullptr) return display;
  const auto from = [&](double magnitude, std::string_view name) {
    // A model that redefines a unit must not be answered in the library's.
    if (context.model->names->units.contains(name)) return;
    display.choices.push_back(
        {magnitude, name.empty() ? reported : find_unit(context, context.library, {name, {}})});
  };
  using Steps = std::vector<std::pair<double, std::string_view>>;
  static const std::map<std::string, Steps> steps{
      {"h", {{1e-5, "s"}, {1.0 / 60, "min"}, {1, ""}}},
      {"1/h", {{1e-13, "FIT"}, {1e-3, ""}}},
      {"m", {{1e-10, "nm"}, {1e-6, "μm"}, {1e-3, "mm"}, {1, ""}, {1e3, "km"}}},
      {"Pa", {{1e3, "kPa"}, {1e6, "MPa"}, {1e9, "GPa"}}},
      {"J", {{1e-23, "eV"}, {1e-15, ""}}}};
  if (number.reading == Reading::celsius) from(0, "degC");
  if (steps.contains(reported.name)) {
    for (const auto& [magnitude, name] : steps.at(reported.name)) from(magnitude, name);
  }
  return display;
}

}  // namespace rel::sema
