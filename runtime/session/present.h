// Computes a query's value into a result.
#pragma once

#include "compiler/sema/query/query.h"
#include "runtime/formats/result.h"
#include "runtime/session/evaluator.h"

namespace rel::session {

struct Presentation {
  bool in_pieces = false;  // a long table may be delivered a piece at a time
  bool with_complements = false;
  bool with_margins = false;
};

void present(sema::Context& context, Evaluator& evaluator, const sema::Query& query,
             const Presentation& style, const std::function<void(formats::Result)>& deliver);

}  // namespace rel::session
