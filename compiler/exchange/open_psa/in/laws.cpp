// The built-in probabilities as laws in time, and the random deviates as params with a spread.
#include <fmt/core.h>

#include <algorithm>

#include "compiler/exchange/open_psa/in/expressions.h"
#include "compiler/support/stack.h"

namespace rel::syntax::open_psa {
namespace {

bool is_repairable(std::string_view tag) { return tag == "GLM" || tag == "periodic-test"; }

}  // namespace

// If the part is the mission time times some constants, those.
std::optional<Exprs> Expressions::factors_of_time(const Part& part) {
  if (part.tag() == "system-mission-time") return Exprs();
  if (part.tag() == "parameter")
    return with_stack([&] { return factors_of_time(body_of(parameter_of(part))); });
  if (part.tag() != "mul" && part.tag() != "div") return {};
  part.element.allow_attributes({});
  const Parts operands = part.children(1);
  const auto moves = [&](const Part& operand) { return varies(operand); };
  const auto time = std::ranges::find_if(operands, moves);
  if (std::ranges::count_if(operands, moves) != 1 || (part.tag() == "div" && time != operands.begin()))
    return {};
  std::optional<Exprs> factors = with_stack([&] { return factors_of_time(*time); });
  for (auto operand = operands.begin(); factors && operand != operands.end(); ++operand) {
    if (operand == time) continue;
    const Maker make = at(*operand);
    factors->push_back(part.tag() == "mul"
                           ? number(*operand)
                           : make.chain(Operator::divide, {make.number(1), number(*operand)}));
  }
  return factors;
}

// The last argument is the time.
const Expr* Expressions::built_in_law(const Part& part, const Parts& arguments) {
  struct Form {
    std::string_view tag;
    std::string_view function;
    std::string_view kinds;  // of the arguments before the time: a rate, a time, or a plain number
  };
  constexpr auto forms = std::to_array<Form>({{"exponential", "exponential", "r"},
                                              {"Weibull", "weibull", "tpt"},
                                              {"GLM", "glm", "prr"},
                                              {"periodic-test", "tested", "rtt"},
                                              {"periodic-test", "tested_and_repaired", "rrtt"},
                                              {"periodic-test", "periodic_test", "rrrttptppp"}});
  part.element.allow_attributes({});
  std::string counts;
  for (const Form& form : forms) {
    if (form.tag != part.tag()) continue;
    counts += fmt::format("{}{}", counts.empty() ? "" : " or ", form.kinds.size() + 1);
    if (form.kinds.size() + 1 != arguments.size()) continue;
    Exprs values;
    for (std::size_t i = 0; i < form.kinds.size(); ++i)
      values.push_back(quantity(arguments[i], form.kinds[i] == 'p'   ? Unit()
                                              : form.kinds[i] == 'r' ? per_hour
                                                                     : hours));
    if (form.tag == "Weibull") std::swap(values[0], values[1]);
    return is_repairable(form.tag) ? at(part).library(form.function, values)
                                   : at(part).call(form.function, values);
  }
  fail(part.element.span(),
       fmt::format("<{}> needs {} inside it, but has {}", part.tag(), counts, arguments.size()));
}

const Expr* Expressions::built_in_number(const Part& part) {
  const Parts arguments = part.children(1);
  return at(part).call(is_repairable(part.tag()) ? "unavailability" : "F",
                       {built_in_law(part, arguments), quantity(arguments.back(), hours)});
}

const Expr* Expressions::event_law(const Element& probability, const Definition& owner) {
  const Part whole{probability, &owner};
  const Maker make = at(whole);
  if (!varies(whole)) return make.make(Call{make.name("fixed"), {{make.word("F"), chance(whole)}}});
  Part part = whole;
  while (part.tag() == "parameter") part = body_of(parameter_of(part));
  const Parts arguments = is_built_in(part.tag()) ? part.children(1) : Parts();
  const bool is_law = !arguments.empty() && std::none_of(arguments.begin(), arguments.end() - 1,
                                                         [&](const Part& one) { return varies(one); });
  const std::optional<Exprs> factors = is_law ? factors_of_time(arguments.back()) : std::nullopt;
  has_repair_ |= !factors || is_repairable(part.tag());
  if (!factors) return make.library("over_time", {make.make(Lambda{{{make.word("t")}}, chance(whole)})});
  const Expr* law = built_in_law(part, arguments);
  return factors->empty() ? law : make.call("accelerated", {law, make.chain(Operator::multiply, *factors)});
}

// Its nominal value is its mean.
void Expressions::declare_deviate(const Part& part, std::string_view name, const Unit& unit) {
  if (varies(part)) fail(part.element.span(), "a deviate cannot depend on the mission time");
  part.element.allow_attributes({});
  const Maker make = at(part);
  const std::string_view tag = part.tag();
  const Expr* mean = nullptr;
  const Expr* law = nullptr;
  if (tag == "histogram") {
    const Parts parts = part.children(2);
    Exprs bounds{quantity(parts[0], unit)};
    Exprs weights;
    for (auto bin = parts.begin() + 1; bin != parts.end(); ++bin) {
      if (bin->tag() != "bin") bin->element.refuse("<bin>");
      bin->element.allow_attributes({});
      bounds.push_back(quantity(bin->children(2, 2)[0], unit));
      weights.push_back(number(bin->children(2, 2)[1]));
    }
    mean = make.library("histogram_mean", {make.list(bounds), make.list(weights)});
    law = make.library("histogram", {make.list(bounds), make.list(weights)});
  } else if (const Parts x = part.children(2, tag == "lognormal-deviate" ? 3 : 2); x.size() == 3) {
    mean = quantity(x[0], unit);
    law = make.library("lognormal_deviate", {make.name(name), number(x[1]), number(x[2])});
    // An error factor of 1 leaves no spread.
    if (x[1].tag() != "parameter" && written_value(x[1].element, *x[1].owner) == 1) law = nullptr;
  } else if (tag == "lognormal-deviate") {
    mean = make.library("lognormal_mean", numbers(x));
    if (unit) mean = make.chain(Operator::multiply, {mean, make.make(Literal{1, unit})});
    law = make.library("lognormal_around", {make.name(name), number(x[1])});
  } else if (tag == "normal-deviate") {
    mean = quantity(x[0], unit);
    law = make.call("normal", {make.name(name), quantity(x[1], unit)});
  } else if (tag == "uniform-deviate") {
    const Exprs ends{quantity(x[0], unit), quantity(x[1], unit)};
    mean = make.call("mean", {make.list(ends)});
    law = make.call("uniform", ends);
  } else if (tag == "gamma-deviate") {
    const Exprs arguments{number(x[0]), quantity(x[1], unit)};
    mean = make.chain(Operator::multiply, arguments);
    law = make.call("gamma", arguments);
  } else if (tag == "beta-deviate") {
    mean = make.chain(Operator::divide, {number(x[0]), make.chain(Operator::add, numbers(x))});
    law = make.library("beta_deviate", numbers(x));
  } else {
    part.element.refuse("an expression");
  }
  make.declare(StatementKind::param, name, mean).spread = law;
}

// A deviate inside an expression becomes a param of its own.
const Expr* Expressions::deviate_number(const Part& part) {
  std::string_view& name = given_names_[part.element.identity()];
  if (name.empty()) {
    name = definitions_.new_name(fmt::format("{}_deviate", part.owner->name));
    declare_deviate(part, name, {});
  }
  return at(part).name(name);
}

}  // namespace rel::syntax::open_psa
