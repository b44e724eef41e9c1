// The events and parameters that some documents define, with their scopes and their names in Rel.
#pragma once

#include <array>
#include <deque>
#include <map>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include "compiler/exchange/open_psa/in/documents.h"
#include "compiler/support/budget.h"
#include "compiler/syntax/ast.h"

namespace rel::syntax::open_psa {

struct Definition {
  enum class Kind : std::uint8_t { gate, basic_event, house_event, parameter, group };

  Kind kind;
  Element element;
  std::string_view scope;             // the path of its fault tree or component
  std::string_view name;              // in Rel
  const Definition* group = nullptr;  // of a member of a common-cause group
  bool is_used = false;
  bool is_undeclared = false;  // an event that is only referred to; `element` is its first reference
};

// What a common-cause group holds, in any order.
struct GroupParts {
  Element members;
  Element distribution;
  Element factors;  // or a single <factor>
};
GroupParts parts_of_group(const Element& group);

// The attribute, which can be written as a name in Rel.
std::string_view checked_name(const Element& element, const char* attribute = "name");

class Definitions {
 public:
  Definitions(File& file, Documents& documents, const Budget& budget)
      : file_(file), documents_(documents), budget_(budget) {}

  void collect(const Element& root, Diagnostics& diagnostics);
  // Defines the basic events that gates refer to and no document declares.
  void add_undeclared(Diagnostics& diagnostics);
  // After all documents have been collected: Rel has one namespace, where Open-PSA has several.
  void name_all();

  std::deque<Definition>& all() { return all_; }
  // The definitions with this tag that are no event or parameter, such as the event trees.
  [[nodiscard]] std::vector<Element> others(std::string_view tag) const;
  // The tests of initiating and functional events, in event trees, rules and parameters.
  [[nodiscard]] const std::vector<Element>& tests() const { return tests_; }
  Definition& find(const Element& reference, std::string_view scope, bool is_parameter,
                   const char* attribute = "name");
  // `wish`, with underscores after it if that is taken.
  std::string_view new_name(std::string wish);

 private:
  using Index = std::unordered_map<std::string_view, Definition*>;

  void collect_in(const Element& container, std::string_view scope, bool is_private,
                  Diagnostics& diagnostics);
  void add(const Element& element, std::string_view scope, bool is_private, Diagnostics& diagnostics);
  void note_tests(const Element& definition);
  Definition& define(Definition::Kind kind, const Element& element, std::string_view scope, bool is_private);
  [[nodiscard]] Definition* look_up(std::string_view name, std::string_view scope, bool is_parameter) const;
  [[nodiscard]] std::string hint_for(std::string_view name, bool is_parameter) const;
  std::string_view keep(std::string text) { return file_.names.emplace_back(std::move(text)); }

  File& file_;
  Documents& documents_;
  const Budget& budget_;
  std::deque<Definition> all_;
  std::vector<Element> others_;
  std::vector<Element> tests_;
  // Of events, then of parameters. A private one is there by its whole path.
  std::array<Index, 2> by_name_;
  // By their paths. Fault trees and components may go on in another file, so each file has its own.
  std::map<std::pair<const Source*, std::string>, Span> containers_;
  std::map<std::string, Span> groups_;
  bool has_private_ = false;
  std::unordered_set<std::string_view> taken_{"mission_time", "open_psa"};
};

}  // namespace rel::syntax::open_psa
