// all, any, atleast and xor.
#include <fmt/core.h>

#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/values/blocks.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

Sense sense_of(const Invocation& call) {
  return call.written[0] ? call.written[0]->scope.sense : Sense::works;
}

Value works(const Invocation& call) {
  if (sense_of(call) == Sense::failed) {
    fail(call.span, "inside a fault every operand means that it has failed, so works cannot be used here",
         fmt::format("for its absence, write !{}", as_operand(call[0].span)));
  }
  const Block& fault = expect<Block>(call.context, "works", "a fault", call[0]);
  return Block{fault.structure, Sense::works, nullptr, fault.ignores_repair};
}

// The members from argument `first` on, of which `needed(count)` must work.
Value vote(const Invocation& call, std::size_t first, const std::function<std::size_t(std::size_t)>& needed) {
  Context& context = call.context;
  const auto* series = call.arguments.size() == first + 1 ? call[first].value.as<Series>() : nullptr;
  if (series != nullptr && series->element.reading == Reading::truth) {
    const model::Nodes operands{context.graph.position(), series->element.node,
                                context.graph.constant(static_cast<double>(series->size))};
    const Term count =
        context.term(context.graph.result(context.graph.routine({model::Method::sum, 1}, operands), 0));
    return context.truth(provided(count, if_less(count, static_cast<double>(needed(series->size)), 0, 1)));
  }
  const std::vector<Operand> members = call.spread(first);
  if (members.empty())
    fail(call[first].span, fmt::format("{} needs at least one member, but this list is empty", call.name()));
  return at_least(context, call.name(), needed(members.size()), members, sense_of(call));
}

Value atleast(const Invocation& call) {
  if (call[0].value.is<Block>())
    fail(call[0].span, "atleast needs a number before its members", "write atleast(2, [a, b, c])");
  const std::int64_t k = force_whole(call.context, call[0], "the k of atleast");
  return vote(call, 1, [&](std::size_t count) {
    if (k < 0 || k > static_cast<std::int64_t>(count)) {
      fail(call[0].span,
           fmt::format("atleast cannot need {} of {} member{}", k, count, count == 1 ? "" : "s"),
           fmt::format("k is the number that {}, at most {}",
                       sense_of(call) == Sense::works ? "must work" : "have failed", count));
    }
    return static_cast<std::size_t>(k);
  });
}

}  // namespace

void add_gates(std::vector<Builtin>& table) {
  using Call = const Invocation&;
  const Parameter members{"list", Parameter::rest};
  table.insert(
      table.end(),
      {
          {"all",
           {members},
           "Works while all members do: a series.",
           [](Call call) { return vote(call, 0, [](std::size_t count) { return count; }); }},
          {"any",
           {members},
           "Works while any member does: active redundancy.",
           [](Call call) { return vote(call, 0, [](std::size_t) { return 1; }); }},
          {"atleast", {{"k", Parameter::each}, members}, "Works while at least k members do.", atleast},
          {"xor",
           {{"a"}, {"b"}},
           "Works while exactly one of the two does.",
           [](Call call) { return exclusive(call.context, call[0], call[1], sense_of(call)); }},
          {"works",
           {{"fault", Parameter::each}},
           "The block that works while a fault has not occurred.",
           works},
      });
}

}  // namespace rel::sema
