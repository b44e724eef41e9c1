// An event tree with the chance of each branch and of each whole path.
#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "compiler/sema/builtins/event_trees/sequences.h"
#include "compiler/sema/declare/subject.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/event_trees.h"
#include "compiler/sema/values/units.h"
#include "compiler/views/pictures/diagrams.h"

namespace rel::sema {
namespace {

using Drawn = model::EventTree::Branch;

class TreeUnfolder {
 public:
  TreeUnfolder(const Invocation& call, const std::optional<Operand>& time)
      : asked_{call.context, call.function, call.span, {call[0], time}},
        context_(call.context),
        tree_(*call[0].value.as<EventTree>()),
        drawn_{events_of(tree_), {"sequence"}, {tree_.initiator->name, {}}} {}

  // The forks nearest to the start come first, until the page is full.
  model::Picture run() {
    constexpr std::size_t most_rows = 80;
    places_.push_back(after(*tree_.start.path, {&drawn_.start, nullptr, {}, 1, 0, 0}));
    std::size_t rows = 1;
    for (std::size_t next = 0; next < places_.size(); ++next) {
      const Place here = places_[next];
      const Fork* fork = here.path->fork();
      if (fork == nullptr || rows + fork->paths.size() - 1 > most_rows) {
        here.drawn->end = {fork == nullptr ? std::get<std::string>(here.path->end) : "… more paths"};
        continue;
      }
      rows += fork->paths.size() - 1;
      std::vector<std::string>& events = drawn_.events;
      const auto first = events.begin() + static_cast<std::ptrdiff_t>(here.first_column);
      here.drawn->column =
          static_cast<std::size_t>(std::find(first, events.end(), fork->event) - events.begin());
      if (here.drawn->column == events.size()) events.push_back(fork->event);
      here.drawn->paths.reserve(fork->paths.size());
      for (const auto& [state, branch] : fork->paths) {
        Drawn* own = &here.drawn->paths.emplace_back(Drawn{state, {}});
        places_.push_back(
            after(*branch.path, {own, nullptr, here.absent, here.factor, next, here.drawn->column + 1}));
      }
    }
    if (!asked_.has(1) && needs_time())
      return {drawn_, {"Give a time to see the chances: diagram(tree, t)."}};
    add_values();
    return {drawn_, {"A number on a branch is its chance, given that its fork is reached."}};
  }

 private:
  struct Place {
    Drawn* drawn;
    const Path* path;
    logic::Structures::Members absent;  // the faults that have been collected
    Term factor;
    std::size_t parent;
    std::size_t first_column;
  };

  Place after(const Path& path, Place place) {
    place.path = &path;
    for (const Condition& condition : path.conditions) {
      if (const auto* number = std::get_if<Number>(&condition.what)) {
        place.factor = place.factor * context_.term(*number);
      } else {
        place.absent.push_back(std::get<model::StructureId>(condition.what));
      }
    }
    return place;
  }

  Block sequence_to(const Place& place) {
    return {context_.structures.any(place.absent), Sense::failed, nullptr, false, tree_.initiator};
  }

  bool needs_time() {
    return std::ranges::any_of(places_, [&](const Place& place) {
      const Law law = expect_subject(context_, "diagram", {sequence_to(place), asked_[0].span}).law;
      return law.axis && !is_repaired(context_, law);
    });
  }

  void add_values() {
    const std::optional<Number>& frequency = tree_.initiator->frequency;
    model::Nodes nodes;
    nodes.reserve(places_.size() + 1);
    for (const Place& place : places_) {
      const Number chance = chance_of_sequence(about_term(asked_, sequence_to(place)), true);
      nodes.push_back((place.factor * context_.term(chance)).in(context_.graph));
    }
    nodes.push_back(frequency.value_or(context_.number(1)).node);
    const std::vector<double> values = force_all(context_, nodes, asked_.span, "a diagram");
    const Unit unit = frequency ? reported_unit(context_, *frequency) : Unit();
    const auto in_unit = [&](double value) { return format_number(unit.from_internal(value), 4); };
    drawn_.end_headings.emplace_back("probability");
    if (frequency) {
      drawn_.end_headings.push_back(unit.name.empty() ? "frequency"
                                                      : fmt::format("frequency [{}]", unit.name));
      drawn_.start.chance = in_unit(values.back()) + (unit.name.starts_with("1/") ? unit.name.substr(1)
                                                      : unit.name.empty()         ? ""
                                                                                  : " " + unit.name);
    }
    for (std::size_t i = 0; i < places_.size(); ++i) {
      Drawn& drawn = *places_[i].drawn;
      if (i > 0 && values[places_[i].parent] > 0)
        drawn.chance = format_number(values[i] / values[places_[i].parent], 4);
      if (drawn.end.empty()) continue;
      drawn.end.push_back(format_number(values[i], 4));
      if (frequency) drawn.end.push_back(in_unit(values[i] * values.back()));
    }
  }

  Invocation asked_;
  Context& context_;
  const EventTree& tree_;
  model::EventTree drawn_;
  std::deque<Place> places_;
};

}  // namespace

model::Picture picture_of_tree(const Invocation& call, const std::optional<Operand>& time) {
  return TreeUnfolder(call, time).run();
}

}  // namespace rel::sema
