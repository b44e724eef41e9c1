#include "compiler/exchange/open_psa/in/event_trees.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/support/stack.h"

namespace rel::syntax::open_psa {
namespace {

template <class Item>
Item& enter(std::map<std::string_view, Item>& known, const Element& element, const Item& item,
            std::string_view kind) {
  element.allow_attributes({"name"});
  const auto [entry, is_new] = known.try_emplace(checked_name(element), item);
  if (!is_new)
    fail(element.span(), fmt::format("the {} {} is defined twice", kind, entry->first), "rename one");
  return entry->second;
}

template <class Item>
const Item& named(const std::map<std::string_view, Item>& known, const Element& reference,
                  const char* attribute, std::string_view kind) {
  const std::string_view name = reference.get(attribute);
  if (const auto found = known.find(name); found != known.end()) return found->second;
  std::vector<std::string_view> names;
  names.reserve(known.size());
  for (const auto& entry : known) names.push_back(entry.first);
  fail(reference.span(), fmt::format("the {} {} is not defined", kind, name), suggest(name, names));
}

bool ends_branch(const Element& element) {
  return element.tag() == "fork" || element.tag() == "sequence" || element.tag() == "branch";
}

void add_pending(std::vector<Element>& pending, const std::vector<Element>& instructions) {
  for (const Element& instruction : instructions) {
    if (ends_branch(instruction)) instruction.refuse("an instruction");
  }
  pending.insert(pending.end(), instructions.rbegin(), instructions.rend());
}

}  // namespace

EventTrees::EventTrees(File& file, Definitions& definitions, Formulas& formulas, Expressions& expressions,
                       Diagnostics& diagnostics, const Budget& budget)
    : file_(file),
      definitions_(definitions),
      formulas_(formulas),
      expressions_(expressions),
      diagnostics_(diagnostics),
      budget_(budget) {
  for (const Element& element : definitions.others("define-rule")) enter(rules_, element, element, "rule");
  for (const Element& element : definitions.others("define-event-tree")) define_tree(element);
  for (const Element& test : definitions.tests()) {
    if (test.tag() == "test-initiating-event") continue;
    const auto knows_it = [&](const auto& entry) { return entry.second.events.contains(test.get("name")); };
    if (std::ranges::none_of(trees_, knows_it))
      fail(test.span(), fmt::format("the functional event {} is not defined", test.get("name")));
  }
}

void EventTrees::define_tree(const Element& element) {
  Tree& tree = enter(trees_, element, Tree{element}, "event tree");
  for (const Element& part : element.children()) {
    if (part.tag() == "define-functional-event") {
      static_cast<void>(part.children(0, 0));
      enter(tree.events, part, part, "functional event");
    } else if (part.tag() == "define-sequence") {
      enter(sequences_, part, part, "sequence");
    } else if (part.tag() == "define-branch") {
      enter(tree.branches, part, part, "branch");
    } else if (part.tag() == "initial-state" && !tree.start) {
      part.allow_attributes({});
      tree.start = part;
    } else {
      part.refuse("a functional event, sequence or branch, or one <initial-state>,");
    }
  }
  if (!tree.start) fail(element.span(), "<define-event-tree> needs <initial-state> inside it");
}

const EventTrees::Tree& EventTrees::tree_named(const Element& reference, const char* attribute) {
  const Tree& tree = named(trees_, reference, attribute, "event tree");
  used_.insert(tree.element.identity());
  return tree;
}

EventTrees::Made EventTrees::tree(const Element& reference, const char* attribute, const Start& start) {
  const Tree& tree = tree_named(reference, attribute);
  in_progress_ = {tree.element.identity()};
  return follow_inside(*tree.start,
                       {&tree, start.houses, {start.initiator, {}, start.time}, {}, start.conditions});
}

// Of an element that holds instructions, and last a fork, sequence or branch.
EventTrees::Made EventTrees::follow_inside(const Element& parent, Walk walk) {
  std::vector<Element> steps = parent.children(1);
  if (!ends_branch(steps.back())) steps.back().refuse("a <fork>, <sequence> or <branch>");
  walk.pending = {steps.back()};
  steps.pop_back();
  add_pending(walk.pending, steps);
  return with_stack([&] { return follow(std::move(walk)); });
}

EventTrees::Made EventTrees::follow(Walk walk) {
  constexpr std::size_t most_steps = 1'000'000;
  std::optional<Made> rest;
  Span where;
  while (!rest && !walk.pending.empty()) {
    const Element step = walk.pending.back();
    walk.pending.pop_back();
    where = step.span();
    budget_.check_interrupt();
    if (++steps_ > most_steps)
      fail_at_limit(where, fmt::format("event trees are limited to {} steps on all their paths", most_steps),
                    "each `if` on a parameter doubles the paths after it; use fewer on one path");
    rest = carry_out(step, walk);
  }
  const Maker make(file_, where);
  if (!rest) {
    const std::string_view name = file_.names.emplace_back(walk.sequence.value().get("name"));
    rest = {make.make(Text{std::string(name)}), {name}};
  }
  if (walk.collected.empty()) return *rest;
  walk.collected.push_back(rest->branch);
  return {make.call("path", walk.collected), rest->sequences};
}

// Gives the rest of the tree, if the step leads into it.
std::optional<EventTrees::Made> EventTrees::carry_out(const Element& step, Walk& walk) {
  const std::string_view tag = step.tag();
  const auto onwards = [&] {
    Walk next = walk;
    next.collected.clear();
    return next;
  };
  if (tag == "collect-formula" || tag == "collect-expression" || tag == "block" || tag == "if")
    step.allow_attributes({});
  if (tag == "sequence" || tag == "branch" || tag == "rule" || tag == "event-tree") {
    step.allow_attributes({"name"});
    static_cast<void>(step.children(0, 0));
  }
  if (tag == "fork") return fork(step, onwards());
  if (tag == "if") return choose(step, onwards());
  if (tag == "event-tree") return link(step, onwards());
  if (tag == "branch") {
    const Element& branch = named(walk.tree->branches, step, "name", "branch");
    return follow_shared(branch, branch, step, onwards());
  }
  if (tag == "collect-formula") {
    walk.collected.push_back(formulas_.formula(step.children(1, 1)[0], {}, walk.houses));
  } else if (tag == "collect-expression") {
    walk.collected.push_back(expressions_.factor(step.children(1, 1)[0], walk.moment));
  } else if (tag == "set-house-event") {
    formulas_.set_house(step, walk.houses);
  } else if (tag == "block") {
    add_pending(walk.pending, step.children());
  } else if (tag == "sequence") {
    walk.sequence = named(sequences_, step, "name", "sequence");
    add_pending(walk.pending, walk.sequence->children());
  } else if (tag == "rule") {
    const Element& rule = named(rules_, step, "name", "rule");
    if (std::ranges::count(walk.rules, rule.identity()) > 0)
      fail(step.span(),
           fmt::format("the rule {} is defined in a cycle, in terms of itself", step.get("name")));
    used_.insert(walk.rules.emplace_back(rule.identity()));
    // The definition marks the end of its instructions.
    walk.pending.push_back(rule);
    add_pending(walk.pending, rule.children());
  } else if (!walk.rules.empty() && step.identity() == walk.rules.back()) {
    walk.rules.pop_back();
  } else {
    step.refuse("an instruction");
  }
  return {};
}

EventTrees::Made EventTrees::fork(const Element& element, const Walk& walk) {
  element.allow_attributes({"functional-event"});
  const Element& event = named(walk.tree->events, element, "functional-event", "functional event");
  const std::string_view name = event.get("name");
  const std::string label = event.description();
  const Maker make(file_, element.span());
  Call call{make.name("fork"),
            {{{}, make.make(Text{label.empty() ? std::string(name) : fmt::format("{} ({})", name, label)})}}};
  const bool is_tested = std::ranges::any_of(definitions_.tests(), [&](const Element& test) {
    return test.tag() == "test-functional-event" && test.get("name") == name;
  });
  Made made;
  for (const Element& path : element.children(1)) {
    if (path.tag() != "path") path.refuse("<path>");
    path.allow_attributes({"state"});
    const std::string_view state = file_.names.emplace_back(checked_name(path, "state"));
    if (std::ranges::any_of(call.arguments, [&](const Named& other) { return other.name.text == state; }))
      fail(path.span(), fmt::format("this fork has two paths with the state {}", state), "rename one");
    Walk own = walk;
    if (is_tested) own.moment.states[name] = state;
    const Made rest = follow_inside(path, std::move(own));
    call.arguments.push_back({{state, path.span()}, rest.branch});
    made.sequences.insert(rest.sequences.begin(), rest.sequences.end());
  }
  made.branch = make.make(std::move(call));
  return made;
}

// A condition on a parameter stays one, so that the parameter can be overridden.
EventTrees::Made EventTrees::choose(const Element& choice, Walk walk) {
  const std::vector<Element> parts = choice.children(2, 3);
  const Expr* condition = expressions_.condition(parts[0], walk.moment);
  const auto given = [&](bool holds) {
    Walk own = walk;
    if (holds || parts.size() == 3) add_pending(own.pending, {parts[holds ? 1 : 2]});
    return with_stack([&] { return follow(std::move(own)); });
  };
  if (const auto* known = condition->as<Boolean>()) return given(known->value);
  const Made yes = given(true);
  const Made no = given(false);
  Made made{Maker(file_, choice.span()).make(Conditional{condition, yes.branch, no.branch})};
  std::ranges::set_intersection(yes.sequences, no.sequences,
                                std::inserter(made.sequences, made.sequences.end()));
  return made;
}

EventTrees::Made EventTrees::link(const Element& element, const Walk& walk) {
  if (!walk.sequence)
    fail(element.span(), "only a sequence can go on in another event tree",
         "put this link into a <define-sequence>");
  for (const Element& later : walk.pending) {
    if (later.tag() != "define-rule")
      fail(later.span(), "no instruction can follow the link to another event tree",
           "put it before the link");
  }
  const Tree& tree = tree_named(element, "name");
  return follow_shared(tree.element, tree.start.value(), element, {&tree, walk.houses, walk.moment});
}

// A named branch or a linked tree becomes a `let`, for each way in which it can be reached.
EventTrees::Made EventTrees::follow_shared(const Element& definition, const Element& body, const Element& use,
                                           const Walk& walk) {
  if (in_progress_.contains(definition.identity()))
    fail(use.span(), fmt::format("{} is defined in a cycle, in terms of itself", definition.get("name")));
  const bool tests_initiator =
      std::ranges::count(definitions_.tests(), "test-initiating-event", &Element::tag) > 0;
  const Key key{definition.identity(), walk.houses, tests_initiator ? walk.moment.initiator : "",
                walk.moment.states, walk.moment.time};
  if (!shared_.contains(key)) {
    used_.insert(definition.identity());
    in_progress_.insert(definition.identity());
    Made made = follow_inside(body, walk);
    in_progress_.erase(definition.identity());
    const Maker make(file_, definition.span());
    const std::string_view name = definitions_.new_name(std::string(definition.get("name")));
    make.describe(make.declare(StatementKind::let, name, made.branch), definition.description());
    made.branch = make.name(name);
    shared_.emplace(key, std::move(made));
  }
  return shared_.at(key);
}

std::vector<Element> EventTrees::unreached() const {
  std::vector<Element> trees = definitions_.others("define-event-tree");
  std::erase_if(trees, [&](const Element& tree) { return used_.contains(tree.identity()); });
  return trees;
}

void EventTrees::warn_of_unused() {
  const auto warn = [&](const std::map<std::string_view, Element>& known, std::string_view kind) {
    for (const auto& [name, element] : known) {
      if (!used_.contains(element.identity()))
        diagnostics_.warn(element.span(),
                          fmt::format("no path uses the {} {}, so it is left out", kind, name));
    }
  };
  warn(rules_, "rule");
  for (const auto& [name, tree] : trees_) warn(tree.branches, "branch");
}

}  // namespace rel::syntax::open_psa
