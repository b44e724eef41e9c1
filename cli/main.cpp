// The `rel` command.
#include "cli/arguments.h"
#include "cli/reporter.h"

namespace rel::cli {
namespace {

Model load(const Arguments& arguments, Terminal& terminal, Reporter& reporter) {
  Options options;
  options.settings = arguments.settings;
  options.memory_bytes = arguments.memory_bytes;
  options.on_warning = [&](const Diagnostic& warning) { reporter.add(warning); };
  options.should_stop = Terminal::interrupted;
  if (terminal.shows_progress())
    options.on_progress = [&](double fraction) { terminal.show_progress(fraction); };
  if (!arguments.file) return Model::from_string("", options);
  return arguments.file == "-" ? Model::from_string(Terminal::read_input(), options, "<stdin>")
                               : Model::from_file(*arguments.file, options);
}

void run(const Arguments& arguments, Terminal& terminal, Reporter& reporter) {
  Model model = load(arguments, terminal, reporter);
  model.set_threads(arguments.threads);
  try {
    if (arguments.command == Arguments::Command::check) {
      model.check(arguments.expressions);
    } else if (!arguments.emit.empty()) {
      model.emit(arguments.expressions, arguments.emit, reporter.results());
    } else {
      model.print(arguments.expressions, arguments.format, reporter.results());
    }
  } catch (const Error& error) {
    reporter.add(error);
  }
  if (!arguments.timings) return;
  model.emit({}, "timings", [&](std::string_view text) {
    terminal.write_note(text);
    return true;
  });
}

}  // namespace
}  // namespace rel::cli

int main(int argc, char** argv) {
  using rel::Status;
  const rel::cli::Arguments arguments = rel::cli::parse_arguments(argc, argv);
  rel::cli::Terminal terminal;
  rel::cli::Reporter reporter(terminal, arguments.information.empty() ? arguments.format : rel::Format::text);
  try {
    if (!arguments.information.empty()) {
      terminal.write(arguments.information);
    } else if (!arguments.problem.empty()) {
      reporter.add(Status::error, arguments.problem, "rel --help lists the options");
    } else {
      rel::cli::run(arguments, terminal, reporter);
    }
  } catch (const rel::Error& error) {
    reporter.add(error);
  } catch (const std::exception& error) {
    reporter.add(Status::error, error.what());
  }
  const Status status = reporter.finish();
  return static_cast<int>(rel::cli::Terminal::interrupted() ? Status::interrupted : status);
}
