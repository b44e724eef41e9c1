// Goes through a model's declarations, and gives each subject its section.
#pragma once

#include "runtime/session/report/sections.h"

namespace rel::session {

Period period_of(Questions& questions);

std::vector<Overview> write_subjects(Questions& questions, const Period& period);
// Those that the model does not plot itself.
void write_fits(Questions& questions, const std::vector<formats::Result>& own_results);

}  // namespace rel::session
