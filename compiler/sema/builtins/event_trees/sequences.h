// The measures of sequences and their sums.
#pragma once

#include "compiler/sema/builtins/builtin.h"

namespace rel::sema {

// A term of a sum, and what its chance is multiplied by.
struct Share {
  SequenceSum::Term term;
  Term weight;  // its factor, times its initiating event's frequency where that is asked for
};
struct Shares {
  std::vector<Share> terms;
  Number kind;  // of the weighted sum
};

// Whether a sum has terms that follow different initiating events, so that only their frequencies add up.
bool has_several_initiators(const SequenceSum& sum);
bool has_frequencies(const SequenceSum& sum);
// Of the first argument.
SequenceSum sum_asked_about(const Invocation& call);
Shares shares_of(const Invocation& call, const SequenceSum& sum, bool with_frequencies);

// The same call, about one term.
Invocation about_term(const Invocation& call, const Block& sequence);

// Whether some sequence of the tree changes with time, and has no long run.
bool needs_time(Context& context, const Operand& tree);

// Of the first argument, at the time in the second.
Number chance_of_sequence(const Invocation& call, bool of_occurring);
Number frequency_of_sequence(const Invocation& call);
// `measure` is linear in the chance of its subject.
Number summed_over_terms(const Invocation& call, bool with_frequencies,
                         const std::function<Number(const Invocation&)>& measure);

}  // namespace rel::sema
