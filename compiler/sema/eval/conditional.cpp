#include "compiler/sema/eval/conditional.h"

#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/values/arithmetic.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {
namespace {

// The branch that is not taken must still have the right dimensions. Inside a call it is left alone,
// since that is how recursion ends.
void check_other_branch(EvalContext& context, const Operand& taken, const syntax::Expr& other,
                        const Scope& scope) {
  if (context.call_depth > 0 || context.world->outer != nullptr) return;
  try {
    const Setting<decltype(context.on_comparison)> unheard(context.on_comparison, nullptr);
    const Operand skipped = evaluate_operand(context, other, scope);
    if (taken.value.is<Number>() && skipped.value.is<Number>()) common_kind(context, "if", taken, skipped);
  } catch (const TypeFailure&) {
    throw;
  } catch (const syntax::Failure&) {
    // The condition may be there to avoid just this.
  } catch (const NeedsValue&) {
    // Nothing needs it.
  }
}

// For a condition that differs from point to point.
Value choose_later(EvalContext& context, const syntax::Conditional& choice, const Number& condition,
                   const Scope& scope) {
  const model::Nodes open = context.graph.free_variables(condition.node);
  std::array<Operand, 2> branches;
  try {
    branches = {evaluate_operand(context, *choice.if_true, scope),
                evaluate_operand(context, *choice.if_false, scope)};
  } catch (const TypeFailure&) {
    throw;
  } catch (const syntax::Failure& failure) {
    throw NeedsValue(open, failure.diagnostic);
  }
  const auto* yes = branches[0].value.as<Number>();
  const auto* no = branches[1].value.as<Number>();
  if (yes == nullptr || no == nullptr) {
    throw NeedsValue(open, {syntax::Severity::error, choice.condition->span,
                            "a condition that varies here can only choose between numbers"});
  }
  const Term holds = context.term(condition);
  const auto choose = [&](Term a, Term b) {
    return if_equal(holds, 1, a, if_equal(holds, 0, b, holds)).in(context.graph);
  };
  Number chosen = common_kind(context, "if", branches[0], branches[1]);
  chosen.node = choose(context.term(*yes), context.term(*no));
  if (yes->complement || no->complement)
    chosen.complement = choose(complement_of(context, *yes), complement_of(context, *no));
  return chosen;
}

}  // namespace

Value evaluate_conditional(EvalContext& context, const syntax::Conditional& choice, const Scope& scope) {
  const Number condition = expect_truth(context, "if", evaluate_operand(context, *choice.condition, scope));
  if (!context.graph.is_closed(condition.node)) return choose_later(context, choice, condition, scope);
  const bool holds = force(context, condition, choice.condition->span, "a condition") != 0;
  const Operand taken = evaluate_operand(context, holds ? *choice.if_true : *choice.if_false, scope);
  check_other_branch(context, taken, holds ? *choice.if_false : *choice.if_true, scope);
  return taken.value;
}

}  // namespace rel::sema
