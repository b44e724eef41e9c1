#include "compiler/model/random.h"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "compiler/model/elementary.h"

namespace rel::model {
namespace {

// A Feistel network, applied until it lands below `size`. The final shift makes each stratum exactly
// as likely as any other, so that estimates are unbiased however small the network is.
std::uint64_t permute(std::uint64_t index, std::uint64_t size, std::uint64_t key) {
  constexpr std::uint64_t rounds = 4;
  const auto half = static_cast<unsigned>(std::bit_width(size - 1) + 1) / 2;
  const std::uint64_t mask = (std::uint64_t{1} << half) - 1;
  do {
    for (std::uint64_t round = 0; round < rounds; ++round) {
      const std::uint64_t right = index & mask;
      index = (right << half) | (((index >> half) ^ scramble(key, right * rounds + round)) & mask);
    }
  } while (index >= size);
  return (index + scramble(~key, 0) % size) % size;
}

}  // namespace

double hypercube_point(double sample, double samples, double seed, double dimension) {
  // The spare lanes of a kernel's last vector may hold anything.
  if (!(sample >= 0 && sample < samples)) return 0.5;
  const auto position = static_cast<std::uint64_t>(sample);
  const std::uint64_t replicate = position % hypercube_replicates;
  const std::uint64_t size = (static_cast<std::uint64_t>(samples) - replicate - 1) / hypercube_replicates + 1;
  const std::uint64_t key = scramble(scramble(scramble(0, to_bits(seed)), to_bits(dimension)), replicate);
  const auto stratum = static_cast<double>(permute(position / hypercube_replicates, size, key));
  const double within = (static_cast<double>(scramble(~key, position + 1) >> 12U) + 0.5) * 0x1p-52;
  return std::min((stratum + within) / static_cast<double>(size), 1 - 0x1p-53);
}

}  // namespace rel::model
