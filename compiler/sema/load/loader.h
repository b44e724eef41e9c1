// Parses a model's files and imports, and registers their names before anything is evaluated.
#pragma once

#include "compiler/sema/load/context.h"
#include "compiler/syntax/parse.h"

namespace rel::sema {

// A part of a model, in UTF-8.
struct Page {
  std::string name;
  std::string text;
};

// Equal for all paths of one file.
std::string identity_of(const std::string& path);

// To UTF-8, up to the limit on a file's size.
std::string decode(const std::string& name, std::string bytes);

// Reads from the file system, up to the limit on a file's size.
std::string read_from_disk(const std::string& path);

// The text of a file. A problem is an error at `where`.
std::string read_text(const FileReader& read_file, const std::string& path, Span where);

// `path` as seen from the file that `where` is in.
std::string path_beside(Span where, const std::string& path);

// Parses text that is not a part of the model, such as a query from the command line.
const syntax::File& parse_text(LoadContext& context, std::string name, std::string text,
                               syntax::Content content = syntax::Content::statements);

// Fills `context.library`.
void load_library(LoadContext& context);

// Fills `context.model`, and returns the queries and asserts of the pages.
// With `has_service_life`, the param mission_time is declared if the model has no such name.
std::vector<const Statement*> load_model(LoadContext& context, const std::vector<Page>& pages,
                                         bool has_service_life);

}  // namespace rel::sema
