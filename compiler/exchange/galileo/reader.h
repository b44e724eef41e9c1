// Reads dynamic fault trees in the Galileo format, as the syntax tree of a model in Rel.
#pragma once

#include "compiler/sema/load/context.h"

namespace rel::syntax::galileo {

bool is_galileo(std::string_view name, std::string_view text);

// If there are errors, the tree has no statements.
std::unique_ptr<File> read(const std::vector<std::shared_ptr<const Source>>& sources,
                           const sema::FileReader& read_file, Diagnostics& diagnostics, const Budget& budget);

}  // namespace rel::syntax::galileo
