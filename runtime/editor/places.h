// Files and places as the protocol writes them: URIs, and lines with columns in UTF-16.
#pragma once

#include "compiler/syntax/source.h"
#include "runtime/editor/connection.h"

namespace rel::editor {

// What is no file, such as a text that was never saved, keeps its URI as its path.
std::string path_of(const std::string& uri);
std::string uri_of(const std::string& path);

Json position_of(const syntax::Source& source, std::uint32_t offset);
Json range_of(syntax::Span span);
// A position past the end of its line or text stands for that end.
std::uint32_t offset_of(const syntax::Source& source, const Json& position);

// Without backticks.
std::string_view name_in(syntax::Span span);

}  // namespace rel::editor
