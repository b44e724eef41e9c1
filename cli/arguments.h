// The command line of `rel`.
#pragma once

#include <rel/rel.hpp>

#include <optional>

namespace rel::cli {

struct Arguments {
  enum class Command : std::uint8_t { run, emit, check, compile, convert, report, repl, lsp };

  Command command = Command::run;
  std::vector<std::string> files;
  std::vector<std::string> expressions;
  std::vector<std::string> settings;
  Format format = Format::text;
  unsigned threads = 0;
  std::size_t memory_bytes = 0;
  std::string emit;
  bool timings = false;

  std::string output;
  // Of `compile`.
  std::vector<std::string> inputs;
  std::string name;
  std::string cpu = "portable";

  // Either of these replaces the work.
  std::string information;  // the help or the version
  std::string problem;
};

Arguments parse_arguments(int argc, const char* const* argv);

}  // namespace rel::cli
