#include "cli/repl.h"

#include <fmt/core.h>
#include <unistd.h>

#include <strings.h>
#include <algorithm>
#include <filesystem>
#include <set>
#include <utility>

#include "cli/files.h"
#include "cli/line_editor.h"

namespace rel::cli {
namespace {

constexpr const char* overview = R"text(Type declarations and queries as in a model file:

  component a, b : exponential(500 FIT)
  system pair = a | b
  mttf(pair) as yr

Declaring a name again replaces it. `ans` is the last result. Tab completes, and Ctrl-C stops a computation.

)text";

std::string trimmed(const std::string& text) {
  const std::size_t first = text.find_first_not_of(" \t\r");
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(" \t\r") + 1 - first);
}

std::vector<std::string> paths_like(const std::string& word) {
  const std::string folder = word.substr(0, word.rfind('/') + 1);
  std::vector<std::string> paths;
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::directory_iterator(folder.empty() ? "." : folder, unreadable)) {
    paths.push_back(folder + entry.path().filename().string() + (entry.is_directory(unreadable) ? "/" : ""));
  }
  return paths;
}

class Repl {
 public:
  Repl(Model& model, Terminal& terminal, Reporter& reporter)
      : model_(model), terminal_(terminal), reporter_(reporter) {
    if (isatty(STDIN_FILENO) != 0)
      editor_.emplace(
          [this](const std::string& line, const std::string& word) { return completions(line, word); });
  }

  void run(const std::optional<std::string>& file) {
    if (editor_)
      terminal_.write(
          fmt::format("Rel {}. Type :help for help, and :quit or Ctrl-D to leave.\n", rel_version()));
    if (file) attempt([&] { load(*file); });
    while (!is_over_ && terminal_.write_error() == 0) {
      // At a terminal, Ctrl-C ends only the line or the computation in hand.
      if (editor_) Terminal::forget_interrupt();
      std::optional<std::string> line = read_line();
      if (editor_ && !line) terminal_.write("\n");
      if (editor_ && Terminal::interrupted()) {
        pending_.clear();
      } else if (line) {
        take(*line);
      } else {
        submit();
        is_over_ = true;
      }
    }
    if (editor_) reporter_.forget_status();
  }

 private:
  struct Command {
    std::string_view name;
    std::string_view argument;  // in brackets if it may be left out
    std::string_view help;
    void (Repl::*run)(const std::string&);
  };

  static std::span<const Command> commands() {
    static constexpr auto all = std::to_array<Command>({
        {":help", "[NAME]", "this text, or what a name means", &Repl::help},
        {":list", "", "all declarations", &Repl::list},
        {":load", "FILE", "take a file's declarations, and run its queries", &Repl::load},
        {":reload", "", "read all files again", &Repl::reload},
        {":save", "FILE", "write the declarations and queries as a model", &Repl::save},
        {":quit", "", "leave", &Repl::quit},
    });
    return all;
  }

  std::optional<std::string> read_line() {
    if (editor_) return editor_->read(pending_.empty() ? "rel> " : " ... ");
    return terminal_.read_line();
  }

  void attempt(const std::function<void()>& work) {
    reporter_.attempt(work);
    terminal_.start_afresh();
  }

  void take(const std::string& line) {
    const std::string text = trimmed(line);
    if (const std::string command = pending_.empty() ? command_meant(text) : ""; !command.empty()) {
      attempt([&] { run_command(command); });
      return;
    }
    if (text.size() > 1 && text[0] == ':' && text[1] != ' ') {
      submit();
      attempt([&] { run_command(text); });
      return;
    }
    // The statement before has been entered already; entering it again, longer, replaces it.
    const bool joins =
        text.starts_with('&') || text.starts_with('|') || text.starts_with("∩") || text.starts_with("∪");
    const bool looks_joined = line.starts_with(" ") && text.starts_with('-') && !editor_;
    if (pending_.empty() && (joins || looks_joined)) pending_ = previous_;
    if (source_ending(pending_ + line) == Ending::abandoned) submit();
    pending_ += line + '\n';
    if (source_ending(pending_) != Ending::open) submit();
  }

  // `help`, `help NAME`, `exit` and `quit` need no colon, unless the model has taken the word.
  std::string command_meant(const std::string& text) {
    const std::string word = text.substr(0, text.find_first_of(" \t("));
    if (word != "help" && word != "exit" && word != "quit") return {};
    if (std::ranges::any_of(model_.names(), [&](const Name& name) { return name.name == word; })) return {};
    std::string rest = trimmed(text.substr(word.size()));
    if (rest.starts_with('(') && rest.ends_with(')')) rest = trimmed(rest.substr(1, rest.size() - 2));
    if (word == "help") return ":help " + rest;
    return rest.empty() ? ":quit" : "";
  }

  void submit() {
    const std::string text = std::exchange(pending_, {});
    if (text.find_first_not_of(" \t\r\n") == std::string::npos || Terminal::interrupted()) return;
    if (!trimmed(text).starts_with('#') && !trimmed(text).starts_with("//")) previous_ = text;
    attempt([&] { model_.enter(text, reporter_.results()); });
  }

  void run_command(const std::string& line) {
    const std::string name = line.substr(0, line.find_first_of(" \t"));
    std::string argument = trimmed(line.substr(name.size()));
    if (argument.size() > 1 && argument.starts_with('"') && argument.ends_with('"'))
      argument = argument.substr(1, argument.size() - 2);
    const auto fits = [&](const Command& command) { return command.name.starts_with(name); };
    const auto command = std::ranges::find_if(commands(), fits);
    if (std::ranges::count_if(commands(), fits) != 1) {
      reporter_.add(Status::error, fmt::format("there is no command {}", name), ":help lists the commands");
    } else if (!command->argument.starts_with('[') && argument.empty() != command->argument.empty()) {
      reporter_.add(Status::error, fmt::format("{} {}", command->name,
                                               argument.empty() ? "needs a file" : "takes nothing after it"));
    } else {
      (this->*command->run)(argument);
    }
  }

  void help(const std::string& topic) {
    std::string text;
    const std::vector<Name> names = model_.names();
    for (const Name& name : names) {
      if (name.name == topic && name.kind != "term") text += name.help + '\n';
    }
    // The field's words are found in any letter case, where Rel has no such name itself.
    for (const Name& name : text.empty() ? names : std::vector<Name>()) {
      if (strcasecmp(name.name.c_str(), topic.c_str()) == 0 && name.name.size() > 1) text += name.help + '\n';
    }
    if (topic.empty()) text = overview;
    for (const Command& command : commands()) {
      if (topic.empty() || topic == command.name)
        text +=
            fmt::format("  {:<14}{}\n", fmt::format("{} {}", command.name, command.argument), command.help);
    }
    for (const auto& [kind, heading] : {std::pair("keyword", "Keywords"),
                                        {"attribute", "Attributes of a component"},
                                        {"fn", "Functions"}}) {
      std::set<std::string> listed;
      for (const Name& name : names) {
        if (name.kind == kind) listed.insert(name.name);
      }
      if (topic.empty()) text += fmt::format("\n{}:\n{}", heading, wrapped({listed.begin(), listed.end()}));
    }
    if (text.empty())
      reporter_.add(Status::error, fmt::format("{} is not a name, function or unit", topic),
                    ":help lists the functions, and :list the declarations");
    terminal_.write(text);
  }

  void list(const std::string& /*nothing*/) { terminal_.write(model_.declarations()); }
  void load(const std::string& path) { model_.enter_file(path, reporter_.results()); }
  void reload(const std::string& /*nothing*/) { model_.reload(); }
  void save(const std::string& path) { replace_files({{path, model_.text_for(path)}}); }
  void quit(const std::string& /*nothing*/) { is_over_ = true; }

  std::vector<std::string> completions(const std::string& line, const std::string& word) {
    if (line.starts_with(":load ") || line.starts_with(":save ")) return paths_like(word);
    std::vector<std::string> words{"ans"};
    for (const Command& command : commands()) words.emplace_back(command.name);
    for (const Name& name : model_.names()) {
      if (name.kind != "term") words.push_back(name.name);
    }
    return words;
  }

  Model& model_;
  Terminal& terminal_;
  Reporter& reporter_;
  std::optional<LineEditor> editor_;
  std::string pending_;
  std::string previous_;
  bool is_over_ = false;
};

}  // namespace

void run_repl(Model& model, const std::optional<std::string>& file, Terminal& terminal, Reporter& reporter) {
  Repl(model, terminal, reporter).run(file);
}

}  // namespace rel::cli
