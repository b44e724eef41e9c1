// Structures, chains and networks, folded until they fit on a page.
#pragma once

#include "compiler/sema/builtins/builtin.h"

namespace rel::sema {

// Of a block, fault or mission; with chances, if the call has a time.
model::Picture outline_of(const Invocation& call);
// `time` is the argument after the tree, if any.
model::Picture picture_of_tree(const Invocation& call, const std::optional<Operand>& time);
model::Picture sketch_of_chain(Context& context, const Law& chain, Span where);
model::Picture sketch_of_network(Context& context, const Network& network);

}  // namespace rel::sema
