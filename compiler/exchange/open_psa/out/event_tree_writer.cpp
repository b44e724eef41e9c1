#include "compiler/exchange/open_psa/out/event_tree_writer.h"

#include <algorithm>
#include <cctype>

#include "compiler/support/stack.h"

namespace rel::sema {
namespace {

class TreeWriter {
 public:
  explicit TreeWriter(const TreeSurroundings& surroundings) : file_(surroundings) {}

  void write(pugi::xml_node root, const Statement& statement, const EventTree& tree) {
    const std::string name(statement.name.text);
    pugi::xml_node initiator = file_.define(root, "define-initiating-event", name, &statement);
    pugi::xml_node element = file_.define(root, "define-event-tree", name + "_tree", nullptr);
    initiator.append_attribute("event-tree") = name_of(element);
    if (const std::optional<Number>& frequency = tree.initiator->frequency) {
      if (initiator.child("attributes").empty()) initiator.append_child("attributes");
      pugi::xml_node note = initiator.child("attributes").append_child("attribute");
      note.append_attribute("name") = "frequency-parameter";
      note.append_attribute("value") = file_.parameter(name + "_frequency", *frequency).c_str();
      if (frequency->shown != nullptr && frequency->shown->name == "1/yr")
        note.append_attribute("type") = "years-1";
    }
    events_.clear();
    for (const std::string& event : events_of(tree)) define_event(element, event);
    for (const std::string& sequence : tree.sequences->names) {
      if (!sequences_.contains(sequence))
        sequences_[sequence] = name_of(file_.define(element, "define-sequence", sequence, nullptr));
    }
    define_branches(element, tree);
    write_path(element.append_child("initial-state"), *tree.start.path);
  }

 private:
  static const char* name_of(pugi::xml_node element) { return element.attribute("name").value(); }

  // The reader puts a label in brackets after the name.
  void define_event(pugi::xml_node tree, const std::string& event) {
    const std::size_t gap = event.find(' ');
    const bool has_label =
        gap != std::string::npos && gap > 0 && event[gap + 1] == '(' && event.ends_with(')');
    pugi::xml_node element =
        file_.define(tree, "define-functional-event", has_label ? event.substr(0, gap) : event, nullptr);
    if (has_label) {
      element.remove_child("label");
      element.append_child("label").text() = event.substr(gap + 2, event.size() - gap - 3).c_str();
    }
    events_[event] = name_of(element);
  }

  // For the forks that several paths lead to.
  void define_branches(pugi::xml_node element, const EventTree& tree) {
    std::vector<const Fork*> forks = forks_of(tree);
    std::map<const Fork*, std::size_t> uses;
    for (const Fork* fork : forks) {
      for (const auto& [state, branch] : fork->paths) ++uses[branch.path->fork()];
    }
    branches_.clear();
    std::ranges::reverse(forks);
    for (const Fork* fork : forks) {
      if (uses[fork] < 2) continue;
      const pugi::xml_node branch = file_.define(element, "define-branch", "branch", nullptr);
      write_fork(branch, *fork);
      branches_[fork] = name_of(branch);
    }
  }

  void write_fork(pugi::xml_node parent, const Fork& fork) {
    pugi::xml_node element = parent.append_child("fork");
    element.append_attribute("functional-event") = events_.at(fork.event).c_str();
    std::set<std::string> states;
    for (auto [state, branch] : fork.paths) {
      std::ranges::replace_if(
          state, [](unsigned char letter) { return letter > 127 || std::isalnum(letter) == 0; }, '_');
      if (std::isdigit(state[0]) != 0) state.insert(0, "_");
      while (!states.insert(state).second) state += '_';
      pugi::xml_node path = element.append_child("path");
      path.append_attribute("state") = state.c_str();
      with_stack([&, next = branch.path.get()] { write_path(path, *next); });
    }
  }

  void write_path(pugi::xml_node parent, const Path& path) {
    for (const Condition& condition : path.conditions) {
      if (const auto* number = std::get_if<Number>(&condition.what)) {
        file_.number(parent.append_child("collect-expression"), *number);
      } else {
        file_.formula(parent.append_child("collect-formula"), condition);
      }
    }
    if (path.fork() == nullptr) {
      parent.append_child("sequence").append_attribute("name") =
          sequences_.at(std::get<std::string>(path.end)).c_str();
    } else if (branches_.contains(path.fork())) {
      parent.append_child("branch").append_attribute("name") = branches_.at(path.fork()).c_str();
    } else {
      write_fork(parent, *path.fork());
    }
  }

  const TreeSurroundings& file_;
  std::map<std::string, std::string> sequences_;  // their names are global
  std::map<std::string, std::string> events_;
  std::map<const Fork*, std::string> branches_;
};

}  // namespace

void write_event_trees(pugi::xml_node root, const std::vector<std::pair<const Statement*, EventTree>>& trees,
                       const TreeSurroundings& surroundings) {
  TreeWriter writer(surroundings);
  for (const auto& [statement, tree] : trees) writer.write(root, *statement, tree);
}

}  // namespace rel::sema
