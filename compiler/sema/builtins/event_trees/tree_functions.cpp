// event_tree, fork and path.
#include <fmt/core.h>

#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/values/blocks.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/event_trees.h"
#include "compiler/sema/values/units.h"
#include "compiler/syntax/unparse.h"

namespace rel::sema {
namespace {

// A lazy argument, read as in a `fault`.
Operand as_in_fault(const Invocation& call, std::size_t position) {
  const std::optional<Written>& written = call.written[position];
  if (!written) fail(call.span, fmt::format("{} must be called directly", call.name()));
  Scope scope = written->scope;
  scope.sense = Sense::failed;
  return evaluate_operand(call.context, *written->expr, scope);
}

Branch expect_branch(const Invocation& call, const Operand& operand) {
  if (const auto* branch = operand.value.as<Branch>()) return *branch;
  if (const auto* tree = operand.value.as<EventTree>()) {
    if (tree->initiator->frequency)
      fail(operand.span,
           fmt::format("{} has a frequency of its own, which would be lost here", excerpt(operand.span)),
           "name its first fork with let, and go on in that");
    return tree->start;
  }
  const auto* name = operand.value.as<Text>();
  if (name == nullptr || name->value.empty())
    fail_needs(call.context, call.name(), "a fork, or a sequence's name in quotes", operand);
  return {std::make_shared<const Path>(Path{{}, name->value})};
}

Branch preceded_by(std::vector<Condition> conditions, const Branch& branch) {
  conditions.insert(conditions.end(), branch.path->conditions.begin(), branch.path->conditions.end());
  return {std::make_shared<const Path>(Path{std::move(conditions), branch.path->end})};
}

Condition condition_of(const Invocation& call, std::size_t position, const Operand& operand,
                       model::Domain domain) {
  Context& context = call.context;
  const auto* number = operand.value.as<Number>();
  if (number != nullptr && number->reading != Reading::truth) {
    const std::string subject = fmt::format("a number in a {}", call.name());
    return {require_domain(context, expect_quantity(context, subject, operand, DimensionId::none), domain,
                           subject, operand.span)};
  }
  if (number == nullptr && !operand.value.is<Block>())
    fail_needs(context, call.name(), "a fault, a component or a probability", operand);
  if (is_sequence(operand.value))
    fail(operand.span,
         fmt::format("{} is a sequence, so it cannot be a condition in a tree", excerpt(operand.span)),
         "to go on after it, put the next fork in the place of its name");
  const Written& written = *call.written[position];
  const bool is_global = written.scope.frame == context.model && written.scope.locals == nullptr;
  return {expect_block(context, call.name(), operand, Sense::failed).structure,
          is_global ? written.expr : nullptr};
}

Condition opposite_of(Context& context, const Condition& condition) {
  if (const auto* number = std::get_if<Number>(&condition.what))
    return {context.number(complement_of(context, *number))};
  return {context.structures.negation(std::get<model::StructureId>(condition.what)), condition.written, true};
}

// An argument of a function goes by what was passed.
std::string heading_of(const Written& written) {
  const auto* name = written.expr->as<syntax::Name>();
  if (name == nullptr) return syntax::in_rel(*written.expr);
  const Local* local = find_local(written.scope, name->text);
  return local != nullptr && local->written ? heading_of(*local->written) : std::string(name->text);
}

Value make_fork(const Invocation& call) {
  const Operand event = as_in_fault(call, 0);
  const auto* heading = event.value.as<Text>();
  Fork fork{heading != nullptr ? heading->value : heading_of(*call.written[0]), {}};
  for (std::size_t i = 0; i < call.names.size(); ++i) {
    const std::string& state = call.names[i];
    Branch branch = expect_branch(call, call[i + 1]);
    if (heading == nullptr) {
      const Condition failure = condition_of(call, 0, event, model::Domain::probability);
      const bool is_number = failure.what.index() == 1;
      if (state != (is_number ? "yes" : "success") && state != (is_number ? "no" : "failure"))
        fail(call[i + 1].span,
             is_number ? fmt::format("a fork on a probability has the paths yes and no, not {}", state)
                       : fmt::format("a fork on a fault has the paths success and failure, not {}", state),
             "for other states, give the fork a heading in quotes, and each path its condition with "
             "path(...)");
      branch = preceded_by(
          {state == "failure" || state == "yes" ? failure : opposite_of(call.context, failure)}, branch);
    }
    fork.paths.emplace_back(state, std::move(branch));
  }
  return Branch{std::make_shared<const Path>(Path{{}, std::make_shared<const Fork>(std::move(fork))})};
}

Value make_path(const Invocation& call) {
  std::vector<Condition> conditions;
  const std::size_t last = call.arguments.size() - 1;
  conditions.reserve(last);
  for (std::size_t i = 0; i < last; ++i)
    conditions.push_back(condition_of(call, i, as_in_fault(call, i), model::Domain::not_negative));
  return preceded_by(std::move(conditions), expect_branch(call, as_in_fault(call, last)));
}

// The first unit of time or rate in an expression, or in the params and lets that it names.
std::optional<syntax::UnitFactor> written_unit(Context& context, const syntax::Expr& expr, Frame* frame,
                                               int depth = 0) {
  constexpr int deepest = 8;
  const auto* literal = expr.as<syntax::Literal>();
  const auto* name = literal != nullptr && literal->unit ? &literal->unit->name : expr.as<syntax::Name>();
  if (name == nullptr) {
    for (const syntax::Expr* child : children(expr)) {
      if (const auto found = written_unit(context, *child, frame, depth)) return found;
    }
    return {};
  }
  const std::optional<Declared> declared =
      literal == nullptr ? find_declared(frame, name->text) : std::nullopt;
  if (declared) {
    const syntax::StatementKind kind = declared->statement->kind;
    return depth < deepest && (kind == syntax::StatementKind::param || kind == syntax::StatementKind::let)
               ? written_unit(context, *declared->statement->value, declared->frame, depth + 1)
               : std::nullopt;
  }
  if (!is_unit(frame, name->text)) return {};
  const DimensionId dimension = find_unit(context, frame, *name).dimension;
  if (context.dimensions.is_base(dimension, -1)) return syntax::UnitFactor{*name, 1};
  return context.dimensions.is_base(dimension) ? std::optional(syntax::UnitFactor{*name, -1}) : std::nullopt;
}

Number frequency_of(const Invocation& call) {
  Context& context = call.context;
  Number frequency = expect_number(context, "the frequency of event_tree", call[1]);
  if (frequency.dimension != DimensionId::none && !context.dimensions.is_base(frequency.dimension, -1))
    fail_needs(context, "the frequency of event_tree", "a rate", call[1], "write frequency = 0.1/yr");
  frequency.reading = Reading::plain;
  const std::optional<Written>& written = call.written[1];
  const auto factor = written && frequency.shown == nullptr
                          ? written_unit(context, *written->expr, written->scope.frame)
                          : std::nullopt;
  if (factor) {
    Unit unit = raise_unit(context, written->scope.frame, *factor);
    unit.name = fmt::format("{}{}", factor->exponent < 0 ? "1/" : "", factor->name.text);
    if (unit.dimension == frequency.dimension)
      frequency.shown =
          &context.shown_units.try_emplace({unit.name, unit.dimension, unit.factor}, unit).first->second;
  }
  return require_domain(context, frequency, model::Domain::not_negative, call.subject(1), call[1].span);
}

Value event_tree(const Invocation& call) {
  Context& context = call.context;
  Initiator initiator{
      context.in_progress.empty() ? "the tree" : std::string(context.in_progress.back().statement->name.text),
      {}};
  if (call.has(1)) initiator.frequency = frequency_of(call);
  return make_event_tree(context, std::move(initiator), expect_branch(call, call[0]), call.span);
}

}  // namespace

void add_tree_functions(std::vector<Builtin>& table) {
  table.insert(
      table.end(),
      {
          {"event_tree",
           {{"start"}, {"frequency", Parameter::optional}},
           "The tree that follows an initiating event. Its sequences are tree.NAME.",
           event_tree},
          {"fork",
           {{"event", Parameter::lazy}, {"state", Parameter::any_names}},
           "A fork in an event tree: success and failure of a fault, yes and no of a probability, or any "
           "states under a heading.",
           make_fork},
          {"path",
           {{"conditions", Parameter::lazy | Parameter::rest}},
           "Faults that have occurred and numbers to multiply by, and last the fork or sequence that "
           "follows.",
           make_path},
      });
}

}  // namespace rel::sema
