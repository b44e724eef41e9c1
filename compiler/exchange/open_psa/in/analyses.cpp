#include "compiler/exchange/open_psa/in/analyses.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/exchange/open_psa/in/event_trees.h"

namespace rel::syntax::open_psa {
namespace {

class Analyses {
 public:
  Analyses(File& file, Definitions& definitions, Formulas& formulas, Expressions& expressions,
           Diagnostics& diagnostics, const Budget& budget)
      : file_(file),
        definitions_(definitions),
        formulas_(formulas),
        expressions_(expressions),
        diagnostics_(diagnostics),
        trees_(file, definitions, formulas, expressions, diagnostics, budget) {}

  Exprs run() {
    std::vector<const Definition*> tops;
    for (const Definition& gate : definitions_.all()) {
      if (gate.kind == Definition::Kind::gate && !gate.is_used) tops.push_back(&gate);
    }
    for (const Element& element : definitions_.others("define-substitution")) add_substitution(element);
    for (const Element& element : definitions_.others("define-alignment")) add_alignment(element);
    std::set<std::string_view> initiators;
    for (const Element& element : definitions_.others("define-initiating-event")) {
      element.allow_attributes({"name", "event-tree"});
      if (!initiators.insert(checked_name(element)).second)
        fail(element.span(), fmt::format("the initiating event {} is defined twice", element.get("name")),
             "rename one");
      if (element.find("event-tree")) {
        analyse_tree(element, "event-tree");
      } else {
        diagnostics_.warn(element.span(),
                          fmt::format("{} names no event tree, so it is left out", element.get("name")));
      }
    }
    for (const Element& test : definitions_.tests()) {
      if (test.tag() == "test-initiating-event" && !initiators.contains(test.get("name")))
        fail(test.span(), fmt::format("the initiating event {} is not defined", test.get("name")));
    }
    // A tree that nothing leads to stands for its own initiating event.
    while (!trees_.unreached().empty()) analyse_tree(trees_.unreached()[0], "name");
    trees_.warn_of_unused();
    name_sequences();
    if (!queries_.empty()) return queries_;
    for (const Definition* gate : tops) analyse_gate(*gate);
    return queries_;
  }

 private:
  struct Phase {
    std::string name;
    Houses houses;
    const Expr* time;
  };

  // A declarative one says that the hypothesis implies the target. Only states in which that holds are
  // counted.
  void add_substitution(const Element& element) {
    element.allow_attributes({"name", "type"});
    const std::vector<Element> parts = element.children(2, 3);
    if (parts.size() == 3 && parts[1].tag() == "source")
      fail(
          parts[1].span(),
          "a substitution with a <source> is not supported: it edits cut sets, and has no exact probability",
          "remove the source, so that the hypothesis implies the target; or write the change into the gates");
    if (parts[0].tag() != "hypothesis") parts[0].refuse("<hypothesis>");
    if (parts.size() == 3) parts[1].refuse("<source>");
    if (parts[1].tag() != "target") parts[1].refuse("<target>");
    Exprs sides;
    for (const Element& part : parts) {
      part.allow_attributes({});
      sides.push_back(formulas_.formula(part.children(1, 1)[0], {}, {}));
    }
    const Maker make(file_, element.span());
    const std::string_view name = definitions_.new_name(std::string(checked_name(element)));
    make.describe(make.declare(StatementKind::fault, name,
                               make.chain(Operator::either, {make.invert(sides[0]), sides[1]})),
                  element.description());
    substitutions_.push_back(make.name(name));
  }

  void add_alignment(const Element& alignment) {
    alignment.allow_attributes({"name"});
    long double total = 0;
    for (const Element& element : alignment.children(1)) {
      if (element.tag() != "define-phase") element.refuse("<define-phase>");
      element.allow_attributes({"name", "time-fraction"});
      const long double fraction = element.number("time-fraction");
      if (fraction <= 0 || fraction > 1) fail(element.span(), "a time-fraction is above 0, and at most 1");
      total += fraction;
      const Maker make(file_, element.span());
      Phase phase{fmt::format("{}.{}", checked_name(alignment), checked_name(element)),
                  {},
                  make.chain(Operator::multiply, {make.number(fraction), make.name("mission_time")})};
      if (std::ranges::count(phases_, phase.name, &Phase::name) > 0)
        fail(element.span(), fmt::format("the phase {} is defined twice", phase.name), "rename one");
      for (const Element& instruction : element.children()) {
        if (instruction.tag() != "set-house-event") instruction.refuse("<set-house-event>");
        formulas_.set_house(instruction, phase.houses);
      }
      phases_.push_back(std::move(phase));
    }
    if (std::abs(total - 1) > 1e-4L)
      fail(alignment.span(), fmt::format("the time fractions of {} sum to {:.6g}, not 1",
                                         alignment.get("name"), static_cast<double>(total)));
  }

  std::string_view name_in(std::string_view name, const Phase& phase) {
    return definitions_.new_name(fmt::format("{} in {}", name, phase.name));
  }

  // `rel convert` names a parameter in an attribute, since other tools refuse anything inside the element.
  const Expr* frequency_of(const Element& initiator) {
    const std::vector<Element> parts = initiator.children(0, 1);
    if (parts.empty()) {
      const std::optional<Element> note = initiator.note("frequency-parameter");
      return note ? expressions_.frequency_named(*note) : nullptr;
    }
    if (parts[0].tag() == "parameter") return expressions_.frequency(parts[0]);
    if (parts[0].tag() != "frequency") parts[0].refuse("<frequency> or <parameter>");
    parts[0].allow_attributes({});
    return expressions_.frequency(parts[0].children(1, 1)[0]);
  }

  void analyse_tree(const Element& initiator, const char* attribute) {
    const Maker make(file_, initiator.span());
    const std::string_view own = initiator.get("name");
    const Expr* frequency = initiator.tag() == "define-initiating-event" ? frequency_of(initiator) : nullptr;
    const auto declare = [&](std::string_view name, const Houses& houses, const Expr* time) {
      const EventTrees::Made made = trees_.tree(initiator, attribute, {own, houses, substitutions_, time});
      Call call{make.name("event_tree"), {{{}, made.branch}}};
      if (frequency != nullptr) call.arguments.push_back({make.word("frequency"), frequency});
      make.describe(make.declare(StatementKind::let, name, make.make(std::move(call))),
                    initiator.description());
      return made.sequences;
    };
    if (mission_time_ == nullptr) mission_time_ = make.name("mission_time");
    const std::string_view name = definitions_.new_name(std::string(own));
    for (const std::string_view sequence : declare(name, {}, mission_time_))
      ways_to_[sequence].push_back(make.make(Field{make.name(name), make.word(sequence)}));
    if (phases_.empty()) queries_.push_back(make.call("sequences", {make.name(name), mission_time_}));
    for (const Phase& phase : phases_) {
      const std::string_view in_phase = name_in(own, phase);
      declare(in_phase, phase.houses, phase.time);
      queries_.push_back(make.call("sequences", {make.name(in_phase), phase.time}));
    }
  }

  // A sequence's name is global, and stands for the sum over the initiating events that lead to it.
  void name_sequences() {
    for (const Element& tree : definitions_.others("define-event-tree")) {
      for (const Element& part : tree.children()) {
        if (part.tag() != "define-sequence" || !ways_to_.contains(part.get("name"))) continue;
        const Maker make(file_, part.span());
        make.describe(make.declare(StatementKind::let, definitions_.new_name(std::string(part.get("name"))),
                                   make.chain(Operator::add, ways_to_.at(part.get("name")))),
                      part.description());
      }
    }
  }

  void analyse_gate(const Definition& gate) {
    const Maker make(file_, gate.element.span());
    const auto substituted = [&](const Expr* formula) {
      Exprs all{formula};
      all.insert(all.end(), substitutions_.begin(), substitutions_.end());
      return make.chain(Operator::both, all);
    };
    const auto ask = [&](std::string_view name, const Expr* time) {
      queries_.push_back(
          make.call(expressions_.has_repair() || !substitutions_.empty() ? "unavailability" : "F",
                    {make.name(name), time}));
    };
    if (!substitutions_.empty()) {
      Statement& own = *std::ranges::find_if(file_.statements, [&](const Statement& statement) {
        return statement.kind == StatementKind::fault && statement.name.text == gate.name;
      });
      own.value = substituted(own.value);
    }
    if (phases_.empty()) ask(gate.name, make.name("mission_time"));
    for (const Phase& phase : phases_) {
      const std::string_view name = name_in(gate.name, phase);
      const Expr* formula = formulas_.formula(gate.element.children(1, 1)[0], gate.scope, phase.houses);
      make.declare(StatementKind::fault, name, substituted(formula));
      ask(name, phase.time);
    }
  }

  File& file_;
  Definitions& definitions_;
  Formulas& formulas_;
  Expressions& expressions_;
  Diagnostics& diagnostics_;
  EventTrees trees_;
  Exprs substitutions_;
  std::vector<Phase> phases_;
  const Expr* mission_time_ = nullptr;
  std::map<std::string_view, Exprs> ways_to_;
  Exprs queries_;
};

}  // namespace

Exprs declare_analyses(File& file, Definitions& definitions, Formulas& formulas, Expressions& expressions,
                       Diagnostics& diagnostics, const Budget& budget) {
  return Analyses(file, definitions, formulas, expressions, diagnostics, budget).run();
}

}  // namespace rel::syntax::open_psa
