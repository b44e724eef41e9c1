#include "cli/arguments.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <map>

namespace rel::cli {
namespace {

constexpr const char* examples = R"text(Examples:
  rel model.rel                       run its queries and asserts, or summarise its systems
  rel model.rel -e "mttf(cable)"      evaluate an expression against it
  rel check model.rel                 only look for errors
  rel report model.rel -o page.html   diagrams, curves and results on one page
  rel tree.xml data.xml               the probability of an Open-PSA fault tree
  rel tree.dft --mission-time 100     F and MTTF of a dynamic fault tree in the Galileo format
  rel convert tree.xml -o tree.rel    from Open-PSA or Galileo to Rel, or from Rel to Open-PSA
  rel, rel -i model.rel               start the REPL
  rel lsp                             serve an editor, on standard input and output
  rel compile model.rel -e "R(s, t)" --input "t as h" --name f -o f.o
                                      write f.o and f.h, which need only libm

Exit status: 0 done, 1 an assert failed, 2 an error in the model or the call,
3 a limit was reached or a method did not converge, 130 interrupted.)text";

void define_options(CLI::App& app, Arguments& arguments) {
  app.add_option("model", arguments.files,
                 "A .rel file, Open-PSA .xml files, a .dft file, or - for standard input")
      ->type_name("FILE");
  app.add_option("-e", arguments.expressions, "Evaluate this instead of the file's queries; repeatable")
      ->type_name("EXPR")
      ->allow_extra_args(false);
  app.add_option("--set", arguments.settings,
                 "Override a param or a law, as in 'lambda = 250 FIT'; repeatable")
      ->type_name("SETTING")
      ->allow_extra_args(false);
  const auto set_mission_time = [&](const std::string& time) {
    const bool is_bare = time.find_first_not_of("0123456789.eE+-") == std::string::npos;
    arguments.settings.push_back("mission_time = " + time + (is_bare ? " h" : ""));
  };
  app.add_option_function<std::string>("--mission-time", set_mission_time,
                                       "The service life: hours, or a time such as '10 yr'")
      ->type_name("TIME");
  auto* json = app.add_flag_callback(
      "--json", [&] { arguments.format = Format::json; }, "Print one JSON document");
  auto* csv = app.add_flag_callback(
                     "--csv", [&] { arguments.format = Format::csv; }, "Print CSV")
                  ->excludes(json);
  app.add_option("--threads", arguments.threads, "Use at most this many; 0 is all cores")
      ->type_name("N")
      ->check(CLI::Range(0, 1 << 20).description(""));
  const auto is_positive = [](const std::string& size) {
    return size.starts_with('-') || size == "0" ? "write a positive size, such as 500MB" : "";
  };
  app.add_option("--memory", arguments.memory_bytes,
                 "The limit for diagrams and tables, such as 4GB; by default half of what is allowed")
      ->type_name("SIZE")
      ->transform(CLI::AsSizeValue(false).description(""))
      ->transform(CLI::Validator(is_positive, ""));
  app.add_option("--emit", arguments.emit, "Print a stage of the compiler instead of results")
      ->type_name("STAGE")
      ->check(CLI::IsMember({"ast", "model", "bdd", "kernel", "llvm", "asm"}))
      ->excludes(json, csv);
  app.add_flag("--timings", arguments.timings, "Print the time of each stage to standard error");
  app.set_version_flag("--version", std::string("rel ") + rel_version());
  app.footer(examples);
}

void define_compile_options(CLI::App& app, Arguments& arguments) {
  app.add_option("--input", arguments.inputs, "An argument of the function, as in 't as h'; repeatable")
      ->type_name("INPUT")
      ->allow_extra_args(false);
  app.add_option("--name", arguments.name, "The C function's name")->required();
  app.add_option("-o", arguments.output, "The object file; the header goes beside it")
      ->type_name("FILE")
      ->required();
  app.add_option("--cpu", arguments.cpu, "portable (the default), native, or a name such as x86-64-v3");
}

// Settles what is to be done, and returns what speaks against it.
std::string choose_command(Arguments& arguments, bool is_interactive) {
  using Command = Arguments::Command;
  const bool shapes_output = arguments.format != Format::text || !arguments.emit.empty();
  if (arguments.command != Command::run && (is_interactive || !arguments.emit.empty()))
    return "a command such as check takes neither -i nor --emit";
  if (arguments.command == Command::compile) {
    if (arguments.output.ends_with(".h") || arguments.output.ends_with(".rel"))
      return "-o names the object file, such as f.o";
    return arguments.expressions.size() == 1 ? "" : "compile needs one expression, after -e";
  }
  if (arguments.command == Command::convert) {
    if (arguments.files.empty() || !arguments.expressions.empty())
      return "convert needs a file, and takes no -e";
    return arguments.output.ends_with(".rel") || arguments.output.ends_with(".xml")
               ? ""
               : "-o names a .rel or .xml file";
  }
  if (arguments.command == Command::report) {
    if (arguments.files.empty()) return "report needs a file, or - for standard input";
    return arguments.output.ends_with(".html") || arguments.output.ends_with(".htm")
               ? ""
               : "-o names the page, such as report.html";
  }
  const bool has_work = !arguments.files.empty() || !arguments.expressions.empty();
  if (arguments.command == Command::check)
    return has_work ? "" : "there is no model to check: name a file, or - for standard input";
  if (!arguments.emit.empty()) arguments.command = Command::emit;
  if (has_work && !is_interactive) return {};
  if (arguments.files.size() > 1) return "the REPL starts with one file; rel convert makes one of several";
  if (shapes_output || !arguments.settings.empty() || !arguments.expressions.empty() ||
      std::ranges::count(arguments.files, "-") > 0) {
    return "the REPL takes no -e, --set, --json, --csv or --emit; for those, name a file, or - for standard "
           "input";
  }
  arguments.command = Command::repl;
  return {};
}

}  // namespace

Arguments parse_arguments(int argc, const char* const* argv) {
  Arguments arguments;
  std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
  CLI::App app("Rel answers reliability questions about a model.", "rel");
  define_options(app, arguments);
  bool is_interactive = false;
  app.add_flag("-i", is_interactive, "Start the REPL with this model");
  const bool wants_json = std::ranges::count(words, "--json") > 0;
  // The command is the first word that is not a flag.
  const auto first = std::ranges::find_if(words, [](const std::string& word) {
    return word != "--json" && word != "--csv" && word != "--timings";
  });
  using Command = Arguments::Command;
  if (!words.empty() && words[0] == "lsp" && std::ranges::count(words, "--help") == 0) {
    arguments.command = Command::lsp;
    // Some editors add --stdio.
    if (words.size() > (words.back() == "--stdio" ? 2 : 1)) arguments.problem = "lsp takes no file or option";
    return arguments;
  }
  const std::map<std::string, Command> commands{{"check", Command::check},
                                                {"compile", Command::compile},
                                                {"convert", Command::convert},
                                                {"report", Command::report}};
  if (first != words.end() && commands.contains(*first)) {
    arguments.command = commands.at(*first);
    if (arguments.command == Command::compile) define_compile_options(app, arguments);
    if (arguments.command == Command::convert || arguments.command == Command::report)
      app.add_option("-o", arguments.output, "The file to write")->type_name("FILE")->required();
    words.erase(first);
  }
  try {
    std::ranges::reverse(words);
    app.parse(words);
    arguments.problem = choose_command(arguments, is_interactive);
  } catch (const CLI::CallForHelp&) {
    arguments.information = app.help();
  } catch (const CLI::CallForVersion& version) {
    arguments.information = std::string(version.what()) + '\n';
  } catch (const CLI::ParseError& error) {
    arguments.problem = error.what();
  }
  if (wants_json && !arguments.problem.empty()) arguments.format = Format::json;
  return arguments;
}

}  // namespace rel::cli
