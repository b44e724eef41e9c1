// Where any chain ends up, and how long it takes. Both come from stationary distributions.
#pragma once

#include "runtime/numerics/markov/generator.h"

namespace rel::numerics {

template <class Scalar>
std::vector<Scalar> long_run(const Generator<Scalar>& chain, const std::vector<Scalar>& start,
                             const Budget& budget);

// Until it first is in a target state. It may be infinite.
template <class Scalar>
Scalar mean_time(const Generator<Scalar>& chain, const std::vector<Scalar>& start,
                 const std::vector<bool>& is_target, const Budget& budget);

}  // namespace rel::numerics
