// A law that was fitted to data, and the record that describes it.
#pragma once

#include "compiler/sema/builtins/life/life_data.h"

namespace rel::sema {

struct Fit {
  std::shared_ptr<const LifeData> data;
  model::Fitted fitted;
  std::optional<Number> temperature = std::nullopt;  // of a law_at
  Span span = {};
};

// At a stress as in LifeData, which counts only if the fit has a stress model.
Law law_of(Context& context, const Fit& fit, Term stress);

}  // namespace rel::sema
