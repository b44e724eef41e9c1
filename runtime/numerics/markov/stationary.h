// The stationary distribution of a chain in which every state can reach every other.
#pragma once

#include "runtime/numerics/markov/generator.h"

namespace rel::numerics {

// `likely` is a state that should not be rare. Throws syntax::Failure if no method succeeds.
template <class Scalar>
std::vector<Scalar> stationary(const Generator<Scalar>& chain, std::uint32_t likely, const Budget& budget);

}  // namespace rel::numerics
