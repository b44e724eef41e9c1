#include "cli/command.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "cli/files.h"
#include "cli/repl.h"

namespace rel::cli {
namespace {

using Command = Arguments::Command;

Model load(const Arguments& arguments, Options options, Terminal& terminal, Reporter& reporter) {
  options.settings = arguments.settings;
  options.memory_bytes = arguments.memory_bytes;
  options.on_warning = [&](const Diagnostic& warning) { reporter.add(warning); };
  options.should_stop = Terminal::interrupted;
  options.write_file = [is_heard = options.rank == 0](const std::string& path, std::string_view bytes) {
    try {
      if (is_heard) replace_files({{path, std::string(bytes)}});
      return 0;
    } catch (const std::system_error& error) {
      return error.code().value();
    }
  };
  if (terminal.shows_progress())
    options.on_progress = [&](double fraction) { terminal.show_progress(fraction); };
  if (arguments.files.empty() || arguments.command == Command::repl) return Model::from_string("", options);
  options.further_files.assign(arguments.files.begin() + 1, arguments.files.end());
  return arguments.files[0] == "-" ? Model::from_string(Terminal::read_input(), options, "<stdin>")
                                   : Model::from_file(arguments.files[0], options);
}

// What is made from a model never replaces a file that it is read from.
void write_outputs(const Arguments& arguments, const Model& model, const NewFiles& outputs) {
  std::vector<std::string> inputs = model.files();
  if (std::ranges::count(arguments.files, "-") > 0) inputs.emplace_back("/dev/stdin");
  for (const auto& [output, bytes] : outputs) {
    for (const std::string& input : inputs) {
      if (std::error_code absent; std::filesystem::equivalent(input, output, absent))
        throw std::runtime_error(output + " is not replaced, because the model is read from it");
    }
  }
  replace_files(outputs);
}

// Nobody named the header, so it may be someone's own work. All that Rel writes start with the same sentence.
void check_own_header(const std::string& path, std::string_view header) {
  std::error_code absent;
  if (!std::filesystem::is_regular_file(path, absent) || std::filesystem::is_empty(path, absent)) return;
  std::string first_line;
  std::getline(std::ifstream(path), first_line);
  if (!first_line.starts_with(header.substr(0, header.find('.'))))
    throw std::runtime_error(path +
                             " is not replaced, because rel compile did not write it\n"
                             "hint: the header goes beside the object file; give -o another name");
}

void compile(const Arguments& arguments, Model& model) {
  const std::string header = std::filesystem::path(arguments.output).replace_extension(".h");
  const ObjectCode code =
      model.compile_object(arguments.expressions[0], arguments.inputs, arguments.name, arguments.cpu);
  check_own_header(header, code.header);
  write_outputs(arguments, model, {{arguments.output, code.object}, {header, code.header}});
}

void report(const Arguments& arguments, Model& model, Reporter& reporter) {
  std::string page;
  reporter.attempt([&] {
    model.report(arguments.expressions, [&](std::string_view text) {
      page += text;
      return true;
    });
  });
  if (!page.empty()) write_outputs(arguments, model, {{arguments.output, page}});
}

void run(const Arguments& arguments, const Options& options, Terminal& terminal, Reporter& reporter) {
  Model model = load(arguments, options, terminal, reporter);
  model.set_threads(arguments.threads);
  reporter.attempt([&] {
    switch (arguments.command) {
      case Command::check: model.check(arguments.expressions); break;
      case Command::compile: compile(arguments, model); break;
      case Command::convert:
        write_outputs(
            arguments, model,
            {{arguments.output, model.convert(arguments.output.ends_with(".xml") ? "xml" : "rel")}});
        break;
      case Command::report: report(arguments, model, reporter); break;
      case Command::repl:
        run_repl(model, arguments.files.empty() ? std::nullopt : std::optional(arguments.files[0]), terminal,
                 reporter);
        break;
      case Command::lsp: break;
      case Command::emit: model.emit(arguments.expressions, arguments.emit, reporter.results()); break;
      case Command::run: model.print(arguments.expressions, arguments.format, reporter.results()); break;
    }
  });
  if (arguments.timings) {
    model.emit({}, "timings", [&](std::string_view text) {
      terminal.write_note(text);
      return true;
    });
  }
  // The process is about to end, and freeing a large model would take a tenth of its run.
  [[maybe_unused]] static const Model* volatile const kept = new Model(std::move(model));
}

// The protocol wants the status 1 if the editor has not shut the server down.
int serve_editor(Terminal& terminal) {
  const auto read_input = [](char* bytes, std::size_t room, void* /*data*/) {
    ssize_t count = 0;
    while ((count = read(STDIN_FILENO, bytes, room)) < 0 && errno == EINTR && !Terminal::interrupted()) {
    }
    return static_cast<std::size_t>(std::max<ssize_t>(count, 0));
  };
  const auto write_output = [](const char* bytes, std::size_t size, void* /*data*/) {
    return write_all(STDOUT_FILENO, {bytes, size});
  };
  rel_error* error = nullptr;
  if (rel_serve_lsp(read_input, write_output, nullptr, &error) == REL_OK) return 0;
  terminal.write_diagnostic(rel_error_message(error));
  rel_error_free(error);
  return 1;
}

}  // namespace

int run_command(const Arguments& arguments, const Options& options) {
  Terminal terminal;
  Reporter reporter(terminal, arguments.information.empty() ? arguments.format : Format::text);
  if (!arguments.information.empty()) {
    terminal.write(arguments.information);
  } else if (!arguments.problem.empty()) {
    reporter.add(Status::error, arguments.problem, "rel --help lists the options");
  } else if (arguments.command == Command::lsp) {
    return serve_editor(terminal);
  } else {
    reporter.attempt([&] { run(arguments, options, terminal, reporter); });
  }
  const Status status = reporter.finish();
  return static_cast<int>(Terminal::interrupted() ? Status::interrupted : status);
}

}  // namespace rel::cli
