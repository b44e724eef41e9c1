#include "runtime/simulation/draws.h"

#include <cmath>

namespace rel::simulation {

Draws::Draws(std::span<const jit::Kernel> bodies, const double* captures) {
  std::size_t first = 0;
  for (const jit::Kernel& body : bodies) {
    sources_.emplace_back(body).law.capture(captures, first);
    first += body.uniforms();
  }
}

void Draws::start(double seed, std::uint64_t block) {
  key_ = model::scramble(model::scramble(1, model::to_bits(seed)), block);
  counter_ = hazards_left_ = 0;
  for (Source& source : sources_) source.ready.clear();
}

void Draws::refill_hazards() {
  for (double& hazard : hazards_) hazard = -std::log(uniform());
  hazards_left_ = hazards_.size();
}

void Draws::refill(Source& source) {
  std::array<double, 64> hazards{};
  for (double& hazard : hazards) hazard = exponential();
  const double* times = source.law.evaluate(hazards);
  for (std::size_t i = 0; i < hazards.size(); ++i) {
    if (std::isnan(times[i])) source.law.explain(hazards[i], 0);
  }
  source.ready.assign(times, times + hazards.size());
}

}  // namespace rel::simulation
