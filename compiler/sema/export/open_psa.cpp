#include "compiler/sema/export/open_psa.h"
namespace rel::sema {
std::string to_open_psa(Context&, const std::vector<const Statement*>&) { return {}; }
}  // namespace rel::sema
