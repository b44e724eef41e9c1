// `rel-mpi`: every rank runs the whole command and shares out its long batches. Only the first is heard.
#include <fcntl.h>
#include <mpi.h>
#include <unistd.h>

#include <algorithm>

#include "cli/command.h"
#include "cli/terminal.h"

namespace {

void merge(std::span<unsigned char> bytes) {
  // The others may have long work ahead of them before they would learn of it.
  if (rel::cli::Terminal::interrupted()) MPI_Abort(MPI_COMM_WORLD, REL_INTERRUPTED);
  constexpr std::size_t most_bytes = std::size_t{1} << 30U;
  for (std::size_t first = 0; first < bytes.size(); first += most_bytes) {
    const auto count = static_cast<int>(std::min(most_bytes, bytes.size() - first));
    MPI_Allreduce(MPI_IN_PLACE, &bytes[first], count, MPI_UNSIGNED_CHAR, MPI_BOR, MPI_COMM_WORLD);
  }
}

void silence() {
  const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
  dup2(nowhere, STDOUT_FILENO);
  dup2(nowhere, STDERR_FILENO);
}

}  // namespace

int main(int argc, char** argv) {
  using Command = rel::cli::Arguments::Command;
  int threading = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &threading);
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (rank > 0) silence();

  rel::cli::Arguments arguments = rel::cli::parse_arguments(argc, argv);
  if (arguments.problem.empty() &&
      (arguments.command != Command::run || std::ranges::count(arguments.files, "-") > 0))
    arguments.problem = "rel-mpi runs the queries of files that all ranks can read; use rel for the rest";
  rel::Options options;
  options.rank = static_cast<unsigned>(rank);
  options.ranks = static_cast<unsigned>(ranks);
  options.merge = merge;
  const int status = rel::cli::run_command(arguments, options);
  // After an error a rank may be alone, for instance if its arguments are wrong.
  MPI_Request all_done = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &all_done);
  int is_done = 0;
  for (int waits = 0; MPI_Test(&all_done, &is_done, MPI_STATUS_IGNORE), is_done == 0; ++waits) {
    if (status >= REL_ERROR && waits > 10'000) MPI_Abort(MPI_COMM_WORLD, status);
    usleep(1000);
  }
  MPI_Finalize();
  rel::cli::Terminal::pass_on_interrupt();
  return rank == 0 ? status : 0;
}
