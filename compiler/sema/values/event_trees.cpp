#include "compiler/sema/values/event_trees.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/values/checks.h"
#include "compiler/support/stack.h"

namespace rel::sema {
namespace {

// Gathers the paths from the ends backwards, so that a fork which many paths reach is visited once.
class SequenceFinder {
 public:
  // The paths from one point to one sequence.
  struct Ways {
    logic::Structures::Members plain;                // those without a factor, which are joined by OR
    std::map<model::StructureId, Term> with_factor;  // the others, which are added
  };
  using Ends = std::map<std::string_view, Ways>;

  SequenceFinder(ValueContext& context, bool has_faults, Span where)
      : context_(context), has_faults_(has_faults), where_(where) {}

  void visit(const Fork& fork) {
    context_.graph.budget().check_interrupt();
    Ends ends;
    for (const auto& [state, branch] : fork.paths) add(*branch.path, ends);
    found_.emplace(&fork, std::move(ends));
  }

  // The fork at its end has been visited.
  void add(const Path& path, Ends& ends) {
    logic::Structures& structures = context_.structures;
    logic::Structures::Members absent;
    std::optional<Term> factor = has_faults_ ? std::nullopt : std::optional<Term>(1);
    for (const Condition& condition : path.conditions) {
      if (const auto* number = std::get_if<Number>(&condition.what)) {
        factor = factor.value_or(1) * context_.term(*number);
      } else {
        absent.push_back(std::get<model::StructureId>(condition.what));
      }
    }
    const auto after_this = [&](model::StructureId rest) {
      logic::Structures::Members members = absent;
      members.push_back(rest);
      return structures.any(members);
    };
    const auto add_term = [&](Ways& ways, model::StructureId rest, Term by) {
      if (++terms_ > most_terms)
        syntax::fail_at_limit(where_, "this tree has too many paths that mix faults and numbers",
                              "declare each number as a component with a fixed law, and fork on that");
      Term& sum = ways.with_factor.try_emplace(after_this(rest), 0).first->second;
      sum = sum + by * factor.value_or(1);
    };
    const Ends here = path.fork() == nullptr
                          ? Ends{{std::get<std::string>(path.end), {{structures.constant(false)}, {}}}}
                          : Ends();
    for (const auto& [name, later] : path.fork() == nullptr ? here : found_.at(path.fork())) {
      Ways& ways = ends[name];
      for (const auto& [rest, by] : later.with_factor) add_term(ways, rest, by);
      if (later.plain.empty()) continue;
      if (factor) {
        add_term(ways, structures.all(later.plain), 1);
      } else {
        ways.plain.push_back(after_this(structures.all(later.plain)));
      }
    }
  }

 private:
  static constexpr std::size_t most_terms = 1'000'000;

  ValueContext& context_;
  bool has_faults_;  // without them, even paths that collect nothing are added
  Span where_;
  std::map<const Fork*, Ends> found_;
  std::size_t terms_ = 0;
};

// Calls `visit` once for each path, in the order in which they are written.
void for_each_path(const Path& path, std::set<const Fork*>& seen,
                   const std::function<void(const Path&)>& visit,
                   const std::function<void(const Fork&)>& leave) {
  visit(path);
  if (path.fork() == nullptr || !seen.insert(path.fork()).second) return;
  for (const auto& entry : path.fork()->paths)
    with_stack([&] { for_each_path(*entry.second.path, seen, visit, leave); });
  leave(*path.fork());
}

}  // namespace

std::vector<const Fork*> forks_of(const EventTree& tree) {
  std::vector<const Fork*> forks;
  std::set<const Fork*> seen;
  for_each_path(
      *tree.start.path, seen, [](const Path&) {}, [&](const Fork& fork) { forks.push_back(&fork); });
  std::ranges::reverse(forks);
  return forks;
}

EventTree make_event_tree(ValueContext& context, Initiator initiator, const Branch& start, Span where) {
  const auto shared = std::make_shared<Initiator>(std::move(initiator));
  Fields sequences;
  std::set<std::string_view> named;
  bool has_faults = false;
  std::vector<const Fork*> forks;
  std::set<const Fork*> seen;
  const auto note = [&](const Path& path) {
    for (const Condition& condition : path.conditions) has_faults |= condition.what.index() == 0;
    if (path.fork() == nullptr && named.insert(std::get<std::string>(path.end)).second)
      sequences.names.push_back(std::get<std::string>(path.end));
  };
  for_each_path(*start.path, seen, note, [&](const Fork& fork) { forks.push_back(&fork); });
  SequenceFinder finder(context, has_faults, where);
  for (const Fork* fork : forks) finder.visit(*fork);
  SequenceFinder::Ends ends;
  finder.add(*start.path, ends);
  for (const std::string& name : sequences.names) {
    const auto& [plain, with_factor] = ends.at(name);
    const auto block = [&](model::StructureId structure) {
      return Block{structure, Sense::failed, nullptr, false, shared};
    };
    if (with_factor.empty()) {
      sequences.values.emplace_back(block(context.structures.all(plain)));
      shared->names.emplace(context.structures.all(plain), name);
      continue;
    }
    std::vector<SequenceSum::Term> terms;
    if (!plain.empty())
      terms.push_back({name, context.graph.constant(1), block(context.structures.all(plain))});
    for (const auto& [structure, factor] : with_factor)
      terms.push_back({name, factor.in(context.graph), block(structure)});
    sequences.values.emplace_back(
        SequenceSum{std::make_shared<const std::vector<SequenceSum::Term>>(std::move(terms))});
  }
  return {shared, start, std::make_shared<const Fields>(std::move(sequences))};
}

std::vector<std::string> events_of(const EventTree& tree) {
  std::vector<std::string> pending;
  std::map<std::string, std::set<std::string>> earlier;
  std::set<const Fork*> seen;
  const auto note = [&](const Path& path) {
    const Fork* fork = path.fork();
    if (fork == nullptr) return;
    if (std::ranges::count(pending, fork->event) == 0) pending.push_back(fork->event);
    for (const auto& [state, branch] : fork->paths) {
      if (const Fork* next = branch.path->fork()) earlier[next->event].insert(fork->event);
    }
  };
  for_each_path(*tree.start.path, seen, note, [](const Fork&) {});
  std::vector<std::string> events;
  while (!pending.empty()) {
    auto next =
        std::ranges::find_if(pending, [&](const std::string& event) { return earlier[event].empty(); });
    if (next == pending.end()) next = pending.begin();
    for (auto& [event, others] : earlier) others.erase(*next);
    events.push_back(*next);
    pending.erase(next);
  }
  return events;
}

const Value& sequence_named(const Operand& tree, const syntax::Name& name) {
  const Fields& sequences = *tree.value.as<EventTree>()->sequences;
  if (const Value* found = find_field(sequences, name.text)) return *found;
  const std::string close = syntax::suggest(
      name.text, std::vector<std::string_view>(sequences.names.begin(), sequences.names.end()));
  fail(name.span, fmt::format("{} has no sequence {}", excerpt(tree.span), name.text),
       close.empty() ? fmt::format("its first is {}", sequences.names[0]) : close);
}

bool is_sequence(const Value& value) {
  return value.is<SequenceSum>() || (value.is<Block>() && value.as<Block>()->initiator != nullptr);
}

SequenceSum sum_of_sequences(ValueContext& context, std::string_view who,
                             const std::vector<Operand>& sequences) {
  std::vector<SequenceSum::Term> terms;
  for (const Operand& one : sequences) {
    if (!is_sequence(one.value)) fail_needs(context, who, "sequences", one);
    if (const auto* sum = one.value.as<SequenceSum>()) {
      terms.insert(terms.end(), sum->terms->begin(), sum->terms->end());
      continue;
    }
    const Block& block = *one.value.as<Block>();
    const auto name = block.initiator->names.find(block.structure);
    terms.push_back({name != block.initiator->names.end() ? name->second : excerpt(one.span),
                     context.graph.constant(1), block});
  }
  return {std::make_shared<const std::vector<SequenceSum::Term>>(std::move(terms))};
}

}  // namespace rel::sema
