// The language server (docs/editors.md).
#pragma once

#include "runtime/editor/connection.h"
#include "runtime/formats/printer.h"

namespace rel::editor {

// Until the client exits or its messages end. Throws a Failure if it has not shut the server down first.
void serve(const Read& read, const formats::Write& write);

}  // namespace rel::editor
