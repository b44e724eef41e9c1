// The `rel` command.
#include "cli/command.h"

int main(int argc, char** argv) { return rel::cli::run_command(rel::cli::parse_arguments(argc, argv)); }
