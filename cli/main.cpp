// The `rel` command.
#include <malloc.h>

#include "cli/command.h"
#include "cli/terminal.h"

int main(int argc, char** argv) {
  // A large model frees millions of small blocks, which glibc's fast bins would sweep up again and again.
  mallopt(M_MXFAST, 0);
  const int status = rel::cli::run_command(rel::cli::parse_arguments(argc, argv));
  rel::cli::Terminal::pass_on_interrupt();
  return status;
}
