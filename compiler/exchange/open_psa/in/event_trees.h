// Open-PSA's event trees as calls of event_tree, fork and path.
#pragma once

#include "compiler/exchange/open_psa/in/expressions.h"
#include "compiler/exchange/open_psa/in/formulas.h"

namespace rel::syntax::open_psa {

// Each path is followed with the house events that it has set and the states that it has passed, so that
// nothing of them is left to be decided in Rel.
class EventTrees {
 public:
  EventTrees(File& file, Definitions& definitions, Formulas& formulas, Expressions& expressions,
             Diagnostics& diagnostics, const Budget& budget);

  // What holds on all paths.
  struct Start {
    std::string_view initiator;
    Houses houses;
    Exprs conditions;
    const Expr* time;
  };
  struct Made {
    const Expr* branch = nullptr;
    std::set<std::string_view> sequences = {};  // those that it has whatever the params are
  };
  // `reference` names the tree in its attribute `attribute`.
  Made tree(const Element& reference, const char* attribute, const Start& start);

  // The trees that nothing has led to so far.
  [[nodiscard]] std::vector<Element> unreached() const;
  // After all trees: warns of the rules and branches that no path uses.
  void warn_of_unused();

 private:
  struct Tree {
    Element element;
    std::optional<Element> start = {};
    std::map<std::string_view, Element> events = {};
    std::map<std::string_view, Element> branches = {};
  };
  // A path so far.
  struct Walk {
    const Tree* tree;
    Houses houses;
    Moment moment;
    std::vector<Element> pending = {};  // instructions, the next one last
    Exprs collected = {};               // since the last fork
    std::optional<Element> sequence = {};
    std::vector<const void*> rules = {};  // that are being carried out
  };

  void define_tree(const Element& element);
  const Tree& tree_named(const Element& reference, const char* attribute);
  Made follow(Walk walk);
  Made follow_inside(const Element& parent, Walk walk);
  Made follow_shared(const Element& definition, const Element& body, const Element& use, const Walk& walk);
  std::optional<Made> carry_out(const Element& step, Walk& walk);
  Made fork(const Element& element, const Walk& walk);
  Made choose(const Element& choice, Walk walk);
  Made link(const Element& element, const Walk& walk);

  File& file_;
  Definitions& definitions_;
  Formulas& formulas_;
  Expressions& expressions_;
  Diagnostics& diagnostics_;
  const Budget& budget_;
  std::map<std::string_view, Tree> trees_;
  std::map<std::string_view, Element> sequences_;
  std::map<std::string_view, Element> rules_;
  std::set<const void*> used_;
  std::set<const void*> in_progress_;
  using Key = std::tuple<const void*, Houses, std::string_view, std::map<std::string_view, std::string_view>,
                         const Expr*>;
  std::map<Key, Made> shared_;
  std::size_t steps_ = 0;
};

}  // namespace rel::syntax::open_psa
