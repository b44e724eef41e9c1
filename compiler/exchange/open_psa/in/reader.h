// Open-PSA Model Exchange Format to syntax trees (docs/open-psa.md).
#pragma once

#include <memory>
#include <vector>

#include "compiler/sema/load/context.h"
#include "compiler/support/budget.h"
#include "compiler/syntax/ast.h"
#include "compiler/syntax/diagnostic.h"

namespace rel::syntax::open_psa {

// No model in Rel starts as XML does. An empty file goes by its name.
bool is_xml(std::string_view name, std::string_view text);

// The sources make one model, whose spans lie in the XML. Its queries are the top gates' probabilities.
// Throws Failure if a source is not XML at all; after other errors, it returns no statements.
std::unique_ptr<File> read(const std::vector<std::shared_ptr<const Source>>& sources,
                           const sema::FileReader& read_file, Diagnostics& diagnostics, const Budget& budget);

}  // namespace rel::syntax::open_psa
