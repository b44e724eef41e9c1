// What the calls of measures share: their points on the axis, and their warnings.
#pragma once

#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/declare/subject.h"

namespace rel::sema {

// For a measure whose subject is its first argument.
void warn_not_coherent(const Invocation& call, std::string_view meaning);

// Argument `position` as a point on the law's axis, or as a span along it.
Number point_on(const Invocation& call, const Law& law, std::size_t position, bool is_span = false);

// A measure, for a call that `simulate` can take instead.
NodeId measure(const Invocation& call, model::Measure kind, const Law& law,
               std::initializer_list<Term> arguments);

}  // namespace rel::sema
