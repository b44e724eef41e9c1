// The formats other than Rel's own in which models are read and written.
#pragma once

#include "compiler/sema/builtins/context.h"
#include "compiler/sema/load/loader.h"

namespace rel::exchange {

struct Format {
  std::string_view extension;  // without its dot; it names the format in `rel convert`
  std::string_view title;
  sema::Importer importer;
  // Refuses what would change an answer, and warns of the rest that is lost, `queries` among it. May be null.
  std::string (*write)(sema::Context& context, const std::vector<const syntax::Statement*>& queries);
};

std::span<const Format> formats();
std::span<const sema::Importer> importers();

// That of a file with this name or this text; null if it is Rel.
const Format* format_of(std::string_view path, std::string_view text);

// A page as text in Rel, which can be edited.
sema::Page in_rel(sema::Page page, const sema::FileReader& read_file, const Budget& budget);

}  // namespace rel::exchange
