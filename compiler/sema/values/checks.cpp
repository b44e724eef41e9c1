#include "compiler/sema/values/checks.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "compiler/sema/values/units.h"

namespace rel::sema {
namespace {

using model::Domain;
using model::infinity;

std::string law_hint(const ValueContext& context, const Number& found, const std::string& text) {
  if (context.dimensions.is_base(found.dimension, -1))
    return fmt::format("for a constant failure rate, write exponential({})", text);
  if (found.dimension == DimensionId::time)
    return fmt::format("for a mean life at a constant failure rate, write exponential(mean = {})", text);
  if (found.dimension != DimensionId::none) return {};
  return "write fixed(R = 0.99) for a chance of working, or exponential(1e-4/h) for a failure rate";
}

std::string usual_hint(const ValueContext& context, std::string_view who, std::string_view wanted,
                       const Operand& found) {
  const std::string text = excerpt(found.span);
  if (found.value.is<EventTree>())
    return fmt::format("sequences({0}) lists its sequences, and {0}.NAME is one of them", text);
  if (found.value.is<Branch>()) return fmt::format("make a tree of it: event_tree({})", text);
  if (found.value.is<SequenceSum>())
    return "name it with let, and add it to other sequences with +. It has F, frequency, cut_sets and "
           "importance";
  if (found.value.is<Block>() && (who == "+" || who == "*")) {
    return fmt::format("write a | b for either and a & b for both; a measure gives a number: {}({}, t)",
                       found.value.as<Block>()->sense == Sense::works ? "R" : "F", text);
  }
  if (found.value.is<Mission>() && wanted.find("block") == std::string_view::npos)
    return fmt::format("a measure gives a number: R({}{})", text,
                       found.value.as<Mission>()->repeats ? ", t" : "");
  if (found.value.is<Law>() && wanted.find("block") != std::string_view::npos) {
    return "laws do not combine: declare components with them (component a : LAW), and combine those";
  }
  if (found.value.is<Block>() && wanted == "a law")
    return fmt::format("life({}) is the law of an independent copy of it", text);
  if (found.value.is<Block, Law>() && wanted.find("block") == std::string_view::npos) {
    return fmt::format("a measure gives a number: R({0}, t) or mttf({0})", text);
  }
  if (const auto* assembly = found.value.as<Assembly>()) {
    return fmt::format("make an instance of it: component p : {}(...)",
                       excerpt(assembly->statement->name.span));
  }
  if (found.value.is_list() && wanted.find("block") != std::string_view::npos) {
    return fmt::format("say how many must work: all({0}), any({0}) or atleast(k, {0})", text);
  }
  if (found.value.is_function()) return fmt::format("call it: {}(...)", as_operand(found.span));
  const auto* number = found.value.as<Number>();
  return number != nullptr && wanted == "a law" ? law_hint(context, *number, text) : "";
}

bool is_in_library(Span where) { return where.source != nullptr && where.source->is_library(); }

// Within the library the span shows a name that the user has not written, so there the unit stands alone.
std::string with_unit(Span where, const std::string& unit) {
  if (is_in_library(where)) return unit;
  const std::string text = excerpt(where);
  double value = 0;
  const bool is_literal =
      std::from_chars(text.data(), text.data() + text.size(), value).ptr == text.data() + text.size() &&
      text.find_first_not_of("0123456789.eE+-") == std::string::npos;
  return (is_literal ? text : as_operand(where) + " * 1") +
         (unit.starts_with("1/") ? unit.substr(1) : " " + unit);
}

std::string dimension_hint(ValueContext& context, const Number& found, DimensionId wanted, Span where,
                           bool may_be_celsius) {
  const std::string text = excerpt(where);
  if (found.dimension == DimensionId::none) {
    const std::string unit = context.dimensions.standard_unit(wanted).name;
    const std::string usual = wanted == DimensionId::temperature && may_be_celsius ? "degC"
                              : unit == "J"                                        ? "eV"
                                                                                   : "";
    return fmt::format("give it a unit, {} {}{}", is_in_library(where) ? "such as" : "as in",
                       usual.empty() ? "" : with_unit(where, usual) + " or ", with_unit(where, unit));
  }
  if (found.dimension == context.dimensions.inverse(wanted))
    return fmt::format("did you mean its inverse, 1 / ({})?", text);
  return wanted == DimensionId::none ? "divide it by a quantity of the same kind" : "";
}

template <class Compute>
auto ask_oracle(ValueContext& context, const model::Nodes& nodes, bool are_columns, Span where,
                std::string_view purpose, Compute compute) {
  for (const NodeId node : nodes) {
    model::Nodes open = context.graph.free_variables(node);
    if (are_columns) std::erase(open, context.graph.position());
    if (open.empty()) continue;
    throw NeedsValue(std::move(open), {syntax::Severity::error, where,
                                       fmt::format("{} cannot depend on a value that varies here", purpose),
                                       "only a sweep or `with` can change what shapes a model"});
  }
  try {
    return compute();
  } catch (const syntax::Failure& failure) {
    throw syntax::Failure(failure.diagnostic.seen_from(where));
  }
}

}  // namespace

std::string describe(const ValueContext& context, const Value& value) {
  return std::visit<std::string>(
      Overloaded{
          [&](const Number& number) {
            if (number.reading == Reading::truth) return std::string("true or false");
            return number.reading == Reading::celsius ? "a Celsius temperature"
                                                      : context.dimensions.describe(number.dimension);
          },
          [](const Series&) { return "a list"; },
          [](const List&) { return "a list"; },
          [](const Text&) { return "a text"; },
          [](const Record&) { return "a record"; },
          [](const Table&) { return "a table"; },
          [](const Flawed&) { return "a column with a problem"; },
          [&](const Block& block) {
            if (block.initiator) return "a sequence";
            if (block.sense == Sense::failed) return "a fault";
            return context.structures[block.structure].gate == model::Gate::component ? "a component"
                                                                                      : "a block";
          },
          [](const SequenceSum&) { return "a sum of paths"; },
          [](const Branch&) { return "a branch"; },
          [](const EventTree&) { return "an event tree"; },
          [](const Law&) { return "a law"; },
          [](const Mission&) { return "a mission"; },
          [](const Crew&) { return "a crew"; },
          [](const Dependency&) { return "a dependency"; },
          [](const Picture&) { return "a picture"; },
          [](const Network&) { return "a network"; },
          [](const CauseModel&) { return "a common-cause model"; },
          [](const Assembly&) { return "an assembly"; },
          [](const Module&) { return "a module"; },
          [](const auto&) { return "a function"; },
      },
      value);
}

std::string as_operand(Span span) {
  std::string text = excerpt(span);
  int depth = 0;
  bool is_quoted = false;
  for (const char letter : text) {
    if (letter == '`') is_quoted = !is_quoted;
    if (is_quoted) continue;
    if (letter == '(' || letter == '[') ++depth;
    if (letter == ')' || letter == ']') --depth;
    if (depth == 0 && std::string_view(" +-*/^&|<>=").find(letter) != std::string_view::npos)
      return "(" + text + ")";
  }
  return text;
}

void fail_needs(const ValueContext& context, std::string_view who, std::string_view wanted,
                const Operand& found, std::string hint) {
  throw TypeFailure({syntax::Severity::error, found.span,
                     fmt::format("{} needs {}, but {} is {}", who, wanted, excerpt(found.span),
                                 describe(context, found.value)),
                     hint.empty() ? usual_hint(context, who, wanted, found) : std::move(hint)});
}

Number expect_number(const ValueContext& context, std::string_view who, const Operand& operand) {
  const Number number = expect<Number>(context, who, "a number", operand);
  if (number.reading == Reading::truth)
    fail_needs(context, who, "a number", operand, "to count it, write if ... then 1 else 0");
  return number;
}

Number expect_truth(const ValueContext& context, std::string_view who, const Operand& operand) {
  const auto* number = operand.value.as<Number>();
  if (number == nullptr || number->reading != Reading::truth) {
    fail_needs(context, who, "true or false", operand,
               operand.value.is_list() ? "use all(...) or any(...)" : "write a comparison, such as x >= 1");
  }
  return *number;
}

bool fits(const Number& number, DimensionId dimension) {
  if (number.reading == Reading::zero) return dimension != DimensionId::temperature;
  return number.reading != Reading::truth && number.dimension == dimension;
}

Number expect_quantity(ValueContext& context, std::string_view who, const Operand& operand,
                       DimensionId dimension, bool may_be_celsius) {
  const auto* found = operand.value.as<Number>();
  if (found == nullptr || !fits(*found, dimension)) {
    const bool is_quantity = found != nullptr && found->reading != Reading::truth;
    fail_needs(context, who, context.dimensions.describe(dimension), operand,
               is_quantity ? dimension_hint(context, *found, dimension, operand.span, may_be_celsius) : "");
  }
  if (found->reading == Reading::celsius && !may_be_celsius) {
    fail_needs(context, who, "a spread of temperature", operand,
               "a Celsius value is a point on the scale; write a spread in K");
  }
  Number number = *found;
  number.dimension = dimension;
  if (number.reading == Reading::zero) number.reading = Reading::plain;
  return number;
}

Term refusal(ValueContext& context, const Number& number, Span where, std::string text, std::string hint,
             syntax::Severity severity) {
  // The site keeps the source alive, since a compiled function outlives its model.
  auto site = [=, text = std::move(text), hint = std::move(hint), display = display_of(context, number),
               source = where.source != nullptr ? where.source->shared_from_this() : nullptr](double value) {
    std::string message = text;
    if (const std::size_t gap = message.rfind("{}"); gap != std::string::npos)
      message.replace(gap, 2, display.format(value));
    return syntax::Diagnostic(severity, where, std::move(message), hint);
  };
  return context.term(context.graph.fail(std::move(site), number.node));
}

Number guard(ValueContext& context, Number number, const std::function<Term(Term, Term)>& accept, Span where,
             std::string text, std::string hint) {
  const std::optional<double> verdict = accept(1, 0).constant();
  if (verdict == 1) return number;
  if (verdict) {
    const NodeId certain =
        refusal(context, number, where, std::move(text), std::move(hint)).in(context.graph);
    throw syntax::Failure(
        context.graph.site(certain)(context.graph.constant_value(number.node).value_or(model::not_a_number)));
  }
  const auto [entry, is_new] = context.guards.try_emplace({number.node, text});
  if (is_new)
    entry->second = refusal(context, number, where, std::move(text), std::move(hint)).in(context.graph);
  const Term bad = context.term(entry->second);
  return map_nodes(number, [&](NodeId node) { return accept(context.term(node), bad).in(context.graph); });
}

Number require_domain(ValueContext& context, Number number, Domain domain, std::string_view subject,
                      Span where) {
  if (domain == Domain::probability && context.on_probability) number = context.on_probability(number, where);
  const Term x = context.term(number);
  const auto accept = [&](Term good, Term bad) {
    switch (domain) {
      case Domain::any: return good;
      case Domain::finite: return if_less(magnitude(x), infinity, good, bad);
      case Domain::positive: return if_less(0, x, if_less(x, infinity, good, bad), bad);
      case Domain::not_negative: return if_less_equal(0, x, if_less(x, infinity, good, bad), bad);
      case Domain::probability: return if_less_equal(0, x, if_less_equal(x, 1, good, bad), bad);
    }
    __builtin_unreachable();
  };
  if (accept(1, 0).is(1)) return number;
  constexpr std::array demands{"a number", "finite", "positive and finite", "zero or more, and finite",
                               "between 0 and 1"};
  return guard(context, number, accept, where,
               fmt::format("{} must be {}, but it is {{}}", subject, demands[index_of(domain)]),
               domain == Domain::probability ? "a percentage needs its sign, as in 90 %" : "");
}

Term complement_of(ValueContext& context, const Number& number) {
  return number.complement ? context.term(*number.complement) : 1 - context.term(number);
}

double force(ValueContext& context, const Number& number, Span where, std::string_view purpose) {
  if (const std::optional<double> value = context.graph.constant_value(number.node);
      value && !std::isnan(*value))
    return *value;
  return ask_oracle(context, {number.node}, false, where, purpose,
                    [&] { return context.oracle.values({number.node})[0]; });
}

std::vector<double> force_all(ValueContext& context, const model::Nodes& numbers, Span where,
                              std::string_view purpose) {
  return ask_oracle(context, numbers, false, where, purpose, [&] { return context.oracle.values(numbers); });
}

void note_shaping(ValueContext& context, const Number& number, std::string_view purpose) {
  std::unordered_set<NodeId> seen;
  for (model::Nodes pending{number.node}; !pending.empty();) {
    const NodeId id = pending.back();
    pending.pop_back();
    if (!context.graph.has(id, model::has_tag) || !seen.insert(id).second) continue;
    std::ranges::copy(context.graph.operands(id), std::back_inserter(pending));
    if (context.graph[id].op == model::Op::tag) context.on_shaping(id, purpose);
  }
}

bool has_exact_formula(ValueContext& context, NodeId number) {
  try {
    if (context.graph.has(number, model::is_abstract)) context.oracle.methods(number);
    return true;
  } catch (const syntax::Failure&) {
    return false;
  }
}

double force_shape(ValueContext& context, const Number& number, Span where, std::string_view purpose) {
  note_shaping(context, number, purpose);
  return force(context, number, where, purpose);
}

std::vector<std::vector<double>> force_columns(ValueContext& context, const model::Nodes& elements,
                                               std::size_t size, Span where, std::string_view purpose) {
  return ask_oracle(context, elements, true, where, purpose,
                    [&] { return context.oracle.columns(elements, size, false); });
}

std::int64_t force_whole(ValueContext& context, const Operand& operand, std::string_view purpose) {
  const double value = force_shape(context, expect_quantity(context, purpose, operand, DimensionId::none),
                                   operand.span, purpose);
  // 0.1 * 30 misses 3 by a rounding error, and still means 3.
  const double whole = std::round(value);
  if (!(std::abs(value - whole) <= 1e-15 * std::abs(whole))) {
    fail(operand.span,
         fmt::format("{} must be a whole number, but it is {}", purpose, format_number(value, 16)),
         "round it with floor, ceil or round");
  }
  constexpr double largest = 0x1p53;
  return static_cast<std::int64_t>(std::clamp(whole, -largest, largest));
}

Law expect_life_law(ValueContext& context, std::string_view who, const Operand& operand) {
  if (operand.value.is<Record>() && operand.value.as<Record>()->fields->fit)
    fail(operand.span, "this fit has a law for each stress",
         fmt::format("write law_at({0}, 25 degC), or give each stress by the name of its column",
                     excerpt(operand.span)));
  const Law law = expect<Law>(context, who, "a law", operand);
  if (law.axis && context.dimensions.is_base(*law.axis, -1)) {
    throw TypeFailure(
        {syntax::Severity::error, operand.span,
         fmt::format("this law measures life as {}", context.dimensions.describe(*law.axis)),
         "a scale, median or mean is a time, such as 1 / (500 FIT); only exponential(rate) takes a rate"});
  }
  return law;
}

}  // namespace rel::sema
