// Event trees, and the sequences that their paths come to.
#pragma once

#include "compiler/sema/values/context.h"

namespace rel::sema {

struct Initiator {
  std::string name;
  std::optional<Number> frequency;
  std::map<model::StructureId, std::string> names = {};  // of its sequences
};

// What a path asks for: that a fault has occurred, or else a number by which its chance is multiplied.
struct Condition {
  std::variant<model::StructureId, Number> what;  // the structure is true while the fault is absent
  // For writing it in another format.
  const syntax::Expr* written = nullptr;  // null if it has a meaning only in its own scope
  bool is_negated = false;                // it is the opposite of what is written
};

struct Fork {
  std::string event;
  std::vector<std::pair<std::string, Branch>> paths;  // with their states
};

struct Path {
  std::vector<Condition> conditions;
  std::variant<std::string, std::shared_ptr<const Fork>> end;  // a sequence's name, or the next fork

  [[nodiscard]] const Fork* fork() const { return end.index() == 0 ? nullptr : std::get<1>(end).get(); }
};

EventTree make_event_tree(ValueContext& context, Initiator initiator, const Branch& start, Span where);

// Each once, and before those that it leads to.
std::vector<const Fork*> forks_of(const EventTree& tree);
// The functional events, each after those that precede it on a path, as far as the paths agree on that.
std::vector<std::string> events_of(const EventTree& tree);

const Value& sequence_named(const Operand& tree, const syntax::Name& name);

bool is_sequence(const Value& value);
SequenceSum sum_of_sequences(ValueContext& context, std::string_view who,
                             const std::vector<Operand>& sequences);

}  // namespace rel::sema
