// The time that summaries, reports and plots are about: the param mission_time.
#pragma once

#include "compiler/sema/builtins/context.h"

namespace rel::sema {

struct ServiceLife {
  Number length;
  bool is_default;  // of a format such as Open-PSA, and nobody has set it
};

// Nothing unless the model has it on this axis.
std::optional<ServiceLife> service_life(Context& context, DimensionId axis);

constexpr std::string_view how_to_set_service_life =
    "To set the service life, give --mission-time or declare param mission_time.";

}  // namespace rel::sema
