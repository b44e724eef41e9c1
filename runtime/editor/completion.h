// Help while typing: what may come next, and the parameters of the call in hand.
#pragma once

#include "runtime/editor/connection.h"
#include "runtime/editor/cursor.h"

namespace rel::editor {

Json completions(const Cursor& cursor);
Json signature_help(const Cursor& cursor);

}  // namespace rel::editor
