// The `rel` command.
#include "cli/command.h"
#include "cli/terminal.h"

int main(int argc, char** argv) {
  const int status = rel::cli::run_command(rel::cli::parse_arguments(argc, argv));
  rel::cli::Terminal::pass_on_interrupt();
  return status;
}
