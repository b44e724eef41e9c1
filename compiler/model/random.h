// Counter-based random numbers: each is a function of its seed and place, whatever the order of computing.
#pragma once

#include <cstdint>

namespace rel::model {

// The output function of SplitMix64 (Steele, Lea and Flood, 2014).
inline std::uint64_t scramble(std::uint64_t key, std::uint64_t counter) {
  std::uint64_t x = key + (counter + 1) * 0x9E3779B97F4A7C15ULL;
  x = (x ^ (x >> 30U)) * 0xBF58476D1CE4E5B9ULL;
  x = (x ^ (x >> 27U)) * 0x94D049BB133111EBULL;
  return x ^ (x >> 31U);
}

// The independent Latin hypercubes among which the samples are shared out, in turn.
constexpr unsigned hypercube_replicates = 32;

// Coordinate `dimension` of point `sample`, in (0, 1). All arguments are whole numbers.
double hypercube_point(double sample, double samples, double seed, double dimension);

}  // namespace rel::model
