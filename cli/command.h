// Carries out a command line.
#pragma once

#include "cli/arguments.h"

namespace rel::cli {

// `options` are those that the command line does not set. Returns the exit status.
int run_command(const Arguments& arguments, const Options& options = {});

}  // namespace rel::cli
