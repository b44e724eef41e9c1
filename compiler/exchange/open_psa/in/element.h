// An XML element that knows its place in the source, and refuses what its reader does not expect.
#pragma once

#include <initializer_list>
#include <optional>
#include <pugixml.hpp>
#include <vector>

#include "compiler/syntax/diagnostic.h"

namespace rel::syntax::open_psa {

class Element {
 public:
  Element(pugi::xml_node node, const Source& source) : node_(node), source_(&source) {}

  [[nodiscard]] std::string_view tag() const;
  // Of the opening tag.
  [[nodiscard]] Span span() const;
  [[nodiscard]] const void* identity() const { return node_.internal_object(); }

  void allow_attributes(std::initializer_list<std::string_view> names) const;
  [[nodiscard]] std::optional<std::string_view> find(const char* attribute) const;
  [[nodiscard]] std::string_view get(const char* attribute) const;
  [[nodiscard]] long double number(const char* attribute) const;
  [[nodiscard]] std::size_t count(const char* attribute) const;
  [[nodiscard]] bool truth(const char* attribute) const;

  // Without labels and <attributes>, which only describe.
  [[nodiscard]] std::vector<Element> children(std::size_t fewest = 0, std::size_t most = SIZE_MAX) const;
  // Those two, on one line.
  [[nodiscard]] std::string description() const;

  // The <attribute> of this name among its <attributes>.
  [[nodiscard]] std::optional<Element> note(const char* name) const;

  [[nodiscard]] bool is_root() const { return tag() == "opsa-mef" || tag() == "open-psa"; }
  [[nodiscard]] bool is_include() const { return tag() == "include" || tag().ends_with(":include"); }

  [[noreturn]] void refuse(std::string_view expected) const;

 private:
  pugi::xml_node node_;
  const Source* source_;
};

inline bool is_test(std::string_view tag) {
  return tag == "test-initiating-event" || tag == "test-functional-event";
}

// Reads no other file, and expands no entity that the document declares.
class Document {
 public:
  explicit Document(const Source& source);

  [[nodiscard]] Element root() const { return {document_.document_element(), source_}; }

 private:
  const Source& source_;
  pugi::xml_document document_;
};

}  // namespace rel::syntax::open_psa
