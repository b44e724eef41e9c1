// Counter-based random numbers: each is a function of its seed and place, whatever the order of computing.
#pragma once

namespace rel::model {

// The independent Latin hypercubes among which the samples are shared out, in turn.
constexpr unsigned hypercube_replicates = 32;

// Coordinate `dimension` of point `sample`, in (0, 1). All arguments are whole numbers.
double hypercube_point(double sample, double samples, double seed, double dimension);

}  // namespace rel::model
