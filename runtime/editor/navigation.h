// What a name is, where it is declared and used, and how to give it another.
#pragma once

#include "runtime/editor/connection.h"
#include "runtime/editor/cursor.h"

namespace rel::editor {

// The same in all models that read its file.
struct Place {
  std::string identity;
  std::uint32_t offset;
  auto operator<=>(const Place&) const = default;
};

// A model, by the path of its main file.
using Models = std::map<std::string, std::shared_ptr<const Names>>;

Json hover(const Cursor& cursor);
Json outline(const Cursor& cursor);

// Nothing for what the user's files do not declare.
std::optional<Place> declaration_at(const Cursor& cursor);
// With the declaration itself.
std::map<Place, syntax::Span> references_to(const Place& declaration, const Models& models);

// Both throw a Refusal that says why the name cannot be changed, or not to that.
syntax::Span name_to_change(const Cursor& cursor);
std::map<Place, syntax::Span> places_to_rename(const Place& declaration, const std::string& written,
                                               const Models& models, const Texts& texts);

}  // namespace rel::editor
