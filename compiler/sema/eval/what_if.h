// Overrides of params and laws: `with`, `--set`, and the worlds that sweeps and compiled inputs use.
#pragma once

#include "compiler/sema/eval/context.h"

namespace rel::sema {

// The param that `target` names here, if it names one.
std::optional<Declared> find_param(EvalContext& context, const syntax::Expr& target, const Scope& scope);
std::optional<Declared> find_param(const syntax::Name& name, const Scope& scope);

// The same, also through the arguments of functions.
std::optional<Declared> param_behind(EvalContext& context, const Written& written);

// A world inside the current one.
World new_world(EvalContext& context);

// Checks that `value` is of the param's own kind.
void override_param(EvalContext& context, World& world, Declared param, Span target, const Operand& value);
// Evaluates both sides in the current world.
void add_replacement(EvalContext& context, World& world, const syntax::Replacement& replacement,
                     const Scope& scope);

// Runs `work` in `world`. An error that the overrides cause elsewhere is reported at `where`.
Value evaluate_in(EvalContext& context, World& world, Span where, const std::function<Value()>& work);

// A new variable does not replace a `let` of its name in other declarations. Warns if `world` has read that
// too.
void warn_if_half_replaced(EvalContext& context, const World& world, const syntax::Name& variable,
                           const Scope& scope);

[[noreturn]] void fail_unread(const EvalContext& context, Span target, std::string_view reader);
void check_all_read(const EvalContext& context, const World& world, std::string_view reader);

Value evaluate_with(EvalContext& context, const syntax::With& with, Span where, const Scope& scope);

}  // namespace rel::sema
