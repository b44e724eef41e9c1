#include "compiler/exchange/open_psa/in/formulas.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "compiler/support/stack.h"

namespace rel::syntax::open_psa {

using Kind = Definition::Kind;

// A cycle ends the search here, and is reported when the gates are evaluated.
const std::set<const Definition*>& Formulas::houses_under(const Definition& gate) {
  const auto [entry, is_new] = houses_under_.try_emplace(&gate);
  for (std::vector<Element> pending{gate.element}; is_new && !pending.empty();) {
    const Element element = pending.back();
    pending.pop_back();
    std::ranges::copy(element.children(), std::back_inserter(pending));
    if (element.tag() != "gate" && element.tag() != "house-event" && element.tag() != "event") continue;
    const Definition& event = definitions_.find(element, gate.scope, false);
    if (event.kind == Kind::house_event) entry->second.insert(&event);
    if (event.kind != Kind::gate || &event == &gate) continue;
    const std::set<const Definition*>* inner = with_stack([&] { return &houses_under(event); });
    entry->second.insert(inner->begin(), inner->end());
  }
  return entry->second;
}

std::string_view Formulas::gate_under(const Definition& gate, const Houses& houses) {
  if (houses.empty()) return gate.name;
  Houses own = houses;
  const std::set<const Definition*>& reached = houses_under(gate);
  std::erase_if(own, [&](const auto& house) { return !reached.contains(house.first); });
  if (own.empty()) return gate.name;
  std::string_view& name = copies_[{&gate, own}];
  if (!name.empty()) return name;
  std::vector<std::string> states;
  states.reserve(own.size());
  for (const auto& [house, is_true] : own)
    states.push_back(fmt::format("{}{}", is_true ? "" : "not ", house->name));
  std::ranges::sort(states);
  name = definitions_.new_name(fmt::format("{} if {}", gate.name, fmt::join(states, ", ")));
  const Expr* copy = with_stack([&] { return formula(gate.element.children(1, 1)[0], gate.scope, own); });
  Maker(file_, gate.element.span()).declare(StatementKind::fault, name, copy);
  return name;
}

void Formulas::set_house(const Element& instruction, Houses& houses) {
  instruction.allow_attributes({"name", "direction"});
  if (instruction.find("direction").value_or("forward") != "forward")
    fail(instruction.span(), "a house event can only be set forward, for what is collected later",
         "set it at the start of the path instead");
  const Definition& house = definitions_.find(instruction, {}, false);
  if (house.kind != Kind::house_event)
    fail(instruction.span(), fmt::format("{} is no house event", house.name));
  const Element state = instruction.children(1, 1)[0];
  if (state.tag() != "constant") state.refuse("<constant>");
  houses[&house] = formula(state, {}, {})->as<Boolean>()->value;
}

const Expr* Formulas::reference(const Element& element, std::string_view scope, const Houses& houses) {
  constexpr std::array<std::string_view, 3> kinds{"gate", "basic-event", "house-event"};
  budget_.check_interrupt();
  const bool is_open = element.tag() == "event";
  element.allow_attributes({"name", is_open ? "type" : "name"});
  static_cast<void>(element.children(0, 0));
  const Definition& event = definitions_.find(element, scope, false);
  const std::string_view kind = kinds[static_cast<std::size_t>(event.kind)];
  if (const std::string_view wanted = is_open ? element.find("type").value_or(kind) : element.tag();
      wanted != kind)
    fail(element.span(), fmt::format("{} is a {}, not a {}", event.name, kind, wanted));
  const Maker make(file_, element.span());
  if (const auto set = houses.find(&event); set != houses.end()) return make.make(Boolean{set->second});
  return make.name(event.kind == Kind::gate ? gate_under(event, houses) : event.name);
}

// For connectives that count their arguments, where a repeated one changes the answer.
void Formulas::warn_of_repeats(std::string_view tag, const Exprs& arguments) {
  std::unordered_set<std::string_view> seen;
  for (const Expr* argument : arguments) {
    const Name* event = argument->as<Name>();
    if (event == nullptr || seen.insert(event->text).second) continue;
    diagnostics_.warn(argument->span,
                      fmt::format("{} is repeated in this <{}>, and counts each time", event->text, tag),
                      "if it should count once, remove the repeat");
    return;
  }
}

// A cardinality names its arguments twice, so `doublings` of them inside each other are costly.
const Expr* Formulas::formula(const Element& element, std::string_view scope, const Houses& houses,
                              unsigned doublings) {
  const std::string_view tag = element.tag();
  if (tag == "gate" || tag == "basic-event" || tag == "house-event" || tag == "event")
    return reference(element, scope, houses);
  const Maker make(file_, element.span());
  const auto operands = [&](std::initializer_list<std::string_view> attributes, std::size_t fewest,
                            std::size_t most = SIZE_MAX) {
    element.allow_attributes(attributes);
    Exprs found;
    for (const Element& inner : element.children(fewest, most))
      found.push_back(with_stack([&] { return formula(inner, scope, houses, doublings); }));
    if (tag == "atleast" || tag == "cardinality" || tag == "xor" || tag == "iff") warn_of_repeats(tag, found);
    return found;
  };
  const auto vote = [&](std::size_t needed, const Expr* members) {
    return make.call("atleast", {make.number(static_cast<long double>(needed)), members});
  };
  if (tag == "and" || tag == "or")
    return make.chain(tag == "and" ? Operator::both : Operator::either, operands({}, 1));
  if (tag == "nand" || tag == "nor")
    return make.invert(make.chain(tag == "nand" ? Operator::both : Operator::either, operands({}, 1)));
  if (tag == "not") return make.invert(operands({}, 1, 1)[0]);
  if (tag == "atleast") return vote(element.count("min"), make.list(operands({"min"}, 1)));
  if (tag == "constant" && operands({"value"}, 0, 0).empty())
    return make.make(Boolean{element.truth("value")});
  if (tag == "imply") {
    const Exprs pair = operands({}, 2, 2);
    return make.chain(Operator::either, {make.invert(pair[0]), pair[1]});
  }
  if (tag == "xor" || tag == "iff") {
    // Both are associative, and differ by a negation for each step.
    Exprs rest = operands({}, 2);
    const bool is_inverted = tag == "iff" && rest.size() % 2 == 0;
    for (std::size_t next = 0; next + 1 < rest.size(); next += 2)
      rest.push_back(make.call("xor", {rest[next], rest[next + 1]}));
    return is_inverted ? make.invert(rest.back()) : rest.back();
  }
  if (tag != "cardinality") element.refuse("an event or a connective");
  if (++doublings > 8)
    fail_at_limit(element.span(), "cardinalities are limited to 8 inside each other",
                  "define the inner ones as gates");
  const Exprs members = operands({"min", "max"}, 1);
  const std::size_t most = element.count("max");
  if (most < element.count("min")) fail(element.span(), "the max of a cardinality is below its min");
  const Expr* enough = vote(element.count("min"), make.list(members));
  return most >= members.size()
             ? enough
             : make.chain(Operator::both, {enough, make.invert(vote(most + 1, make.list(members)))});
}

}  // namespace rel::syntax::open_psa
