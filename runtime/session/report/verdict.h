// The opening of a report: the requirements with their margins, and the subjects side by side.
#pragma once

#include "runtime/session/report/subjects.h"

namespace rel::session {

void write_verdict(formats::HtmlPage& page, const std::vector<formats::Result>& own_results,
                   const Period& period, const std::vector<Overview>& subjects, std::size_t warnings);

}  // namespace rel::session
