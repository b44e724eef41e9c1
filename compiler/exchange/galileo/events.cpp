#include "compiler/exchange/galileo/events.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace rel::syntax::galileo {
namespace {

bool is_number(const Expr* value, long double wanted) {
  return value != nullptr && value->as<Literal>() != nullptr && value->as<Literal>()->value == wanted;
}

}  // namespace

const Expr* EventReader::take(std::string_view key) {
  const auto found = open_.extract(key);
  return found.empty() ? nullptr : value_at(file_, found.mapped()->value, params_);
}

const Expr* EventReader::take_partner(std::string_view key, const Expr* of) {
  const Expr* value = take(key);
  if (value == nullptr) fail(of->span, fmt::format("this law also needs {}", key));
  return value;
}

const Expr* EventReader::with_unit(const Expr* value, UnitFactor unit) const {
  const Maker make(file_, value->span);
  return value->as<Literal>() != nullptr
             ? make.make(Literal{value->as<Literal>()->value, unit})
             : make.chain(Operator::multiply, {value, make.make(Literal{1, unit})});
}

void EventReader::read_rate(const Expr* rate, Event& event) {
  constexpr long double most_stages = 10'000;
  const Maker make(file_, rate->span);
  event.law = event.stage = make.call("exponential", {with_unit(rate, per_hour)});
  if (const Expr* phases = take("phases")) {
    const long double count = phases->as<Literal>() != nullptr ? phases->as<Literal>()->value : 0;
    if (count < 1 || count > most_stages || count != std::floor(count))
      fail(phases->span, "phases must be a whole number from 1 to 10000");
    if (count > 1 && !is_number(rate, 0)) {
      event.stages = static_cast<std::size_t>(count);
      event.law = make.call(
          "gamma", {phases, make.chain(Operator::divide, {make.number(1), with_unit(rate, per_hour)})});
    }
  }
  const Expr* chance = take("prob");
  if (chance == nullptr) return;
  if (is_number(chance, 0))
    fail(chance->span, "with prob=0 beside lambda, DFTCalc lets this event never fail, and Storm refuses it",
         "remove one of the two");
  diagnostics_.warn(chance->span,
                    "prob beside lambda is taken as the chance that the event ever fails, as in DFTCalc",
                    "Storm refuses the two together");
  event.stages = 1;
  event.law = make.call("mixture",
                        {make.list({event.law, make.call("exponential", {make.make(Literal{0, per_hour})})}),
                         make.list({chance, make.chain(Operator::subtract, {make.number(1), chance})})});
}

void EventReader::refuse_rest() {
  if (const Expr* interval = take("interval");
      interval != nullptr && !std::exchange(has_warned_of_interval_, true))
    diagnostics_.warn(interval->span,
                      "interval has no effect, here or below, since the tree has no inspections");
  for (const auto& [key, neutral] : {std::pair("cov", 0), {"res", 0}, {"repl", 1}}) {
    if (open_.contains(key) && is_number(value_at(file_, open_.at(key)->value, params_), neutral))
      open_.erase(key);
  }
  if (open_.empty()) return;
  const Word& key = open_.begin()->second->key;
  const std::vector<std::string_view> of_laws{"lambda", "phases", "prob", "shape", "rate",
                                              "mean",   "stddev", "dorm", "repair"};
  const std::map<std::string_view, std::string_view> unsupported{
      {"cov", "for a failure that escapes, use a pdep"},
      {"res", "remove it; Storm ignores it too"},
      {"repl", "declare each copy as an event of its own"},
      {"prio", "in Rel, repairs that wait for each other have a crew"},
      {"maintain", "in Rel, a component takes test_interval or replace_at"},
      {"aph", "in Rel, write the phases as a markov chain"},
  };
  if (unsupported.contains(key.text))
    fail(key.span, fmt::format("the attribute {} is not supported", key.text),
         std::string(unsupported.at(key.text)));
  if (std::ranges::count(of_laws, key.text) > 0)
    fail(key.span, fmt::format("{} does not go with the event's other attributes", key.text),
         "an event has lambda, prob, shape and rate, or mean and stddev");
  fail(key.span, fmt::format("a basic event has no attribute {}", key.text), suggest(key.text, of_laws));
}

Event EventReader::read(const Element& element) {
  open_.clear();
  for (const Attribute& attribute : element.attributes) {
    if (!open_.emplace(attribute.key.text, &attribute).second)
      fail(attribute.key.span, fmt::format("{} is given twice", attribute.key.text), "keep one of them");
  }
  Event event;
  const Expr* dormant = take("dorm");
  const Expr* repair = take("repair");
  const Expr* rate = take("lambda");
  if (rate != nullptr && !(is_number(rate, 0) && open_.contains("prob"))) {
    read_rate(rate, event);
  } else if (const Expr* chance = take("prob")) {
    event.law = Maker(file_, chance->span).call("fixed", {}, "F", chance);
    dormant = nullptr;
  } else if (const Expr* shape = take("shape")) {
    event.law =
        Maker(file_, shape->span).call("weibull", {shape, with_unit(take_partner("rate", shape), hours)});
  } else if (const Expr* mean = take("mean")) {
    const Maker make(file_, mean->span);
    event.law =
        make.call("lognormal", {with_unit(make.call("exp", {mean}), hours), take_partner("stddev", mean)});
  }
  refuse_rest();
  if (event.law == nullptr)
    fail(element.name.span, fmt::format("{} has no law", element.name.text),
         "give it a rate, as in lambda=0.001");
  if (dormant != nullptr) event.dormant = {{"dormant", dormant->span}, dormant};
  if (repair != nullptr && !is_number(repair, 0)) {
    const Maker make(file_, repair->span);
    event.mttr = {make.word("mttr"),
                  make.chain(Operator::divide, {make.number(1), with_unit(repair, per_hour)})};
    event.stages = 1;
  }
  return event;
}

}  // namespace rel::syntax::galileo
