// The values of names: locals, and declarations in the current world.
#pragma once

#include "compiler/sema/eval/context.h"

namespace rel::sema {

Scope with_local(const EvalContext& context, const Scope& scope, std::string_view name, Value value,
                 std::function<Value()> recompute = {}, std::optional<Written> written = {});

const Local* find_local(const Scope& scope, std::string_view name);
std::optional<Declared> find_declared(Frame* frame, std::string_view name);
// The scope in which the declarations of `frame` are evaluated.
Scope scope_of(EvalContext& context, Frame* frame);

Value value_of(EvalContext& context, const Local& local);
// Each declaration is evaluated once in each world. `use` is where a cycle would be reported.
Value value_of(EvalContext& context, Declared declared, Span use);
// What a param's own declaration gives, whether or not it is overridden.
Value nominal_value(EvalContext& context, Declared param);

bool is_overridden(const EvalContext& context, Declared param);

Value look_up(EvalContext& context, const syntax::Name& name, const Scope& scope);
// Passes over whatever is not a function, so that a component may be called R.
Value look_up_function(EvalContext& context, const syntax::Name& name, const Scope& scope);
// Whether the name is a number or a list of them here.
bool names_a_number(EvalContext& context, const syntax::Name& name, const Scope& scope);

// Runs the work of one statement, reports what it throws, and returns whether it succeeded.
bool attempt(EvalContext& context, Span where, const std::function<void()>& work);

// Does the work for each line of a body. It throws the first error only at the end, and reports the others.
void check_each(EvalContext& context, std::size_t lines, const std::function<void(std::size_t)>& work);

// Evaluates every declaration of a frame, to find its errors.
void check_declarations(EvalContext& context, Frame* frame);

}  // namespace rel::sema
