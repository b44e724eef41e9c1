// The read-eval-print loop.
#pragma once

#include <optional>

#include "cli/reporter.h"

namespace rel::cli {

// With a terminal on standard input it prompts, and errors do not count for the exit status.
void run_repl(Model& model, const std::optional<std::string>& file, Terminal& terminal, Reporter& reporter);

}  // namespace rel::cli
