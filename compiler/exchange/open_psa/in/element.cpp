#include "compiler/exchange/open_psa/in/element.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <map>

#include "compiler/support/limits.h"
#include "compiler/syntax/encoding.h"

namespace rel::syntax::open_psa {
namespace {

constexpr std::string_view spaces = " \t\r\n";

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(spaces);
  return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(spaces) + 1 - first);
}

Span at_offset(const Source& source, std::ptrdiff_t offset) {
  const auto at =
      static_cast<std::uint32_t>(std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(source.text())));
  return {&source, at, at};
}

void check_depth(pugi::xml_node root, const Source& source) {
  std::size_t depth = 0;
  for (pugi::xml_node node = root; !node.empty();) {
    if (!node.first_child().empty()) {
      if (++depth > limits::nesting) {
        fail_at_limit(at_offset(source, node.offset_debug()),
                      fmt::format("nesting is limited to {} levels", limits::nesting),
                      "define the inner parts as gates or parameters");
      }
      node = node.first_child();
      continue;
    }
    for (; !node.empty() && node.next_sibling().empty(); --depth) node = node.parent();
    node = node.next_sibling();
  }
}

bool is_character_reference(std::string_view name) {
  const bool is_hex = name.starts_with("#x");
  name.remove_prefix(is_hex ? 2 : 1);
  std::uint32_t code = 0;
  const auto [end, problem] = std::from_chars(name.begin(), name.end(), code, is_hex ? 16 : 10);
  return problem == std::errc() && end == name.end() && code != 0 && code <= 0x10FFFF &&
         (code < 0xD800 || code >= 0xE000);
}

// The parser would leave an entity that it does not know in the text.
void check_entities(const Source& source) {
  using Ends = std::pair<std::string_view, std::string_view>;
  constexpr std::array<Ends, 3> verbatim{{{"<!--", "-->"}, {"<![CDATA[", "]]>"}, {"<?", "?>"}}};
  constexpr std::array<std::string_view, 5> predefined{"amp", "lt", "gt", "quot", "apos"};
  const std::string_view text = source.text();
  if (text.find('&') == std::string_view::npos) return;
  for (std::size_t at = 0; at < text.size(); ++at) {
    for (const auto& [opening, closing] : verbatim) {
      if (text[at] == '<' && text.substr(at).starts_with(opening))
        at = std::min(text.find(closing, at + opening.size()), text.size() - 1);
    }
    if (text[at] != '&') continue;
    const std::size_t end = text.find_first_of("; \t\r\n&<>\"'", at + 1);
    if (end == std::string_view::npos || text[end] != ';') continue;
    const std::string_view name = text.substr(at + 1, end - at - 1);
    if (name.starts_with('#') ? is_character_reference(name) : std::ranges::count(predefined, name) > 0)
      continue;
    const Span where{&source, static_cast<std::uint32_t>(at), static_cast<std::uint32_t>(end + 1)};
    fail(where, fmt::format("the entity {} is not defined", where.text()),
         "write its text in place; an ampersand is &amp;");
  }
}

// Whether a DOCTYPE has more than spaces and comments between its square brackets.
bool has_declarations(std::string_view doctype) {
  std::size_t at = doctype.find_first_of("[\"'");
  while (at != std::string_view::npos && doctype[at] != '[') {
    const std::size_t closing = doctype.find(doctype[at], at + 1);
    at = closing == std::string_view::npos ? closing : doctype.find_first_of("[\"'", closing + 1);
  }
  if (at == std::string_view::npos) return false;
  std::string_view rest = trimmed(doctype.substr(at + 1));
  while (rest.starts_with("<!--") && rest.find("-->") != std::string_view::npos)
    rest = trimmed(rest.substr(rest.find("-->") + 3));
  return rest != "]";
}

}  // namespace

std::string_view Element::tag() const {
  const std::string_view name = node_.name();
  return name == "mission-time" ? "system-mission-time" : name;
}

Span Element::span() const {
  Span span = at_offset(*source_, node_.offset_debug() - 1);
  span.end = static_cast<std::uint32_t>(
      std::min(source_->text().find('>', span.begin), source_->text().size() - 1) + 1);
  return span;
}

void Element::allow_attributes(std::initializer_list<std::string_view> names) const {
  for (const pugi::xml_attribute attribute : node_.attributes()) {
    const std::string_view name = attribute.name();
    if (name.starts_with("xmlns") || name.starts_with("xsi:") || name.starts_with("xml:")) continue;
    if (std::ranges::find(names, name) == names.end())
      fail(span(), fmt::format("<{}> has no attribute {}", tag(), name), suggest(name, names));
    if (node_.attribute(attribute.name()) != attribute)
      fail(span(), fmt::format("the attribute {} is given twice", name));
  }
}

std::optional<std::string_view> Element::find(const char* attribute) const {
  const pugi::xml_attribute found = node_.attribute(attribute);
  return found.empty() ? std::nullopt : std::optional(trimmed(found.value()));
}

std::string_view Element::get(const char* attribute) const {
  const std::string_view value = find(attribute).value_or("");
  if (value.empty()) fail(span(), fmt::format("<{}> needs the attribute {}", tag(), attribute));
  return value;
}

long double Element::number(const char* attribute) const {
  const std::string_view text = get(attribute);
  long double value = 0;
  const auto [end, problem] =
      std::from_chars(text.begin() + (text.starts_with('+') ? 1 : 0), text.end(), value);
  if (problem != std::errc() || end != text.end() || !std::isfinite(value))
    fail(span(), fmt::format("\"{}\" is not a finite number", text), "numbers look like 0.01 or 1e-6");
  return value;
}

std::size_t Element::count(const char* attribute) const {
  const long double value = number(attribute);
  if (value < 0 || value > 1e15L || value != std::floor(value))
    fail(span(), fmt::format("{} must be a whole number, zero or more", attribute));
  return static_cast<std::size_t>(value);
}

bool Element::truth(const char* attribute) const {
  const std::string_view text = get(attribute);
  if (text != "true" && text != "false" && text != "1" && text != "0")
    fail(span(), fmt::format("\"{}\" is neither true nor false", text));
  return text == "true" || text == "1";
}

std::vector<Element> Element::children(std::size_t fewest, std::size_t most) const {
  std::vector<Element> found;
  for (const pugi::xml_node child : node_.children()) {
    if (child.type() != pugi::node_element) {
      fail(at_offset(*source_, child.offset_debug()), fmt::format("<{}> holds elements, not text", tag()),
           "a number is written <float value=\"0.01\"/>, and a description in a <label>");
    }
    if (const std::string_view name = child.name(); name != "label" && name != "attributes")
      found.emplace_back(child, *source_);
  }
  if (found.size() < fewest || found.size() > most) {
    const std::string wanted = fewest == most     ? std::to_string(fewest)
                               : most == SIZE_MAX ? fmt::format("at least {}", fewest)
                                                  : fmt::format("{} to {}", fewest, most);
    fail(span(), fmt::format("<{}> needs {} inside it, but has {}", tag(), wanted, found.size()));
  }
  return found;
}

std::string Element::description() const {
  std::string text;
  for (const pugi::xml_node piece : node_.child("label").children()) text += piece.value();
  text = std::string(trimmed(text));
  for (const pugi::xml_node item : node_.child("attributes").children()) {
    text += fmt::format("{}{}: {}", text.empty() ? "" : "; ", item.attribute("name").value(),
                        item.attribute("value").value());
  }
  std::ranges::replace_if(
      text, [](char letter) { return static_cast<unsigned char>(letter) < ' '; }, ' ');
  text.erase(std::unique(text.begin(), text.end(), [](char a, char b) { return a == ' ' && b == ' '; }),
             text.end());
  return text;
}

std::optional<Element> Element::note(const char* name) const {
  const pugi::xml_node found = node_.child("attributes").find_child_by_attribute("attribute", "name", name);
  return found.empty() ? std::nullopt : std::optional(Element(found, *source_));
}

void Element::refuse(std::string_view expected) const {
  static const std::map<std::string_view, std::string_view> unsupported{
      {"define-consequence", "consequences"},
      {"define-consequence-group", "consequences"},
      {"define-initiating-event-group", "groups of initiating events"},
      {"set-gate", "instructions that change a gate"},
      {"set-basic-event", "instructions that change a basic event"},
      {"set-parameter", "instructions that change a parameter"},
      {"define-extern-library", "external libraries"},
      {"define-extern-function", "external libraries"},
      {"extern-function", "external libraries"}};
  if (unsupported.contains(tag())) {
    fail(span(), fmt::format("<{}> is not supported: Rel reads no {}", tag(), unsupported.at(tag())),
         "remove it to ask about the rest of the model");
  }
  if (is_include())
    fail(span(), fmt::format("<{}> can only stand among definitions", tag()),
         "define what it holds as a gate or a parameter, and refer to that");
  fail(span(), fmt::format("{} is needed here, not <{}>", expected, tag()));
}

Document::Document(const Source& source) : source_(source) {
  if (trimmed(source.text()).empty())
    fail(at_offset(source, 0), "this file is empty", "export the model again");
  if (const std::string encoding = unknown_encoding(source.text()); !encoding.empty())
    fail(at_offset(source, 0), fmt::format("the encoding {} is not known", encoding),
         "save the file as UTF-8");
  const pugi::xml_parse_result result = document_.load_buffer(
      source.text().data(), source.text().size(),
      pugi::parse_default | pugi::parse_doctype | pugi::parse_fragment, pugi::encoding_utf8);
  if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
  if (!result)
    fail(at_offset(source, result.offset),
         fmt::format("this is not well-formed XML: {}", result.description()));
  if (const std::size_t zero = source.text().find('\0'); zero != std::string_view::npos)
    fail(at_offset(source, static_cast<std::ptrdiff_t>(zero)), "XML cannot hold a zero byte");
  for (const pugi::xml_node node : document_.children()) {
    const Span where = at_offset(source, node.offset_debug());
    if (node.type() != pugi::node_doctype) {
      if (node != document_.document_element())
        fail(where, "a file holds one <opsa-mef>, and nothing beside it");
    } else if (has_declarations(node.value())) {
      fail(where, "entities and other declarations in a DOCTYPE are not supported, and never loaded",
           "write their text in place");
    }
  }
  if (document_.document_element().empty()) fail(at_offset(source, 0), "there is no <opsa-mef> in this file");
  check_entities(source);
  check_depth(document_.document_element(), source);
}

}  // namespace rel::syntax::open_psa
