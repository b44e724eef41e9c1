#include "runtime/simulation/draws.h"

#include <cmath>

namespace rel::simulation {

Draws::Draws(std::span<const jit::Kernel> bodies, const double* captures, std::span<const AgeTable> tables) {
  std::size_t first = 0;
  for (const jit::Kernel& body : bodies) {
    sources_.emplace_back(body, tables[sources_.size()]).law.capture(captures, first);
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
  std::array<std::size_t, hazards.size()> places{};  // of those that the table lacks
  std::size_t lacking = 0;
  source.ready.resize(hazards.size());
  for (std::size_t place = 0; place < hazards.size(); ++place) {
    hazards[lacking] = exponential();
    if (const std::optional<double> known = source.table.age(hazards[lacking])) {
      source.ready[place] = *known;
    } else {
      places[lacking++] = place;
    }
  }
  const double* times = lacking > 0 ? source.law.evaluate(std::span(hazards).first(lacking)) : nullptr;
  for (std::size_t i = 0; i < lacking; ++i) {
    if (std::isnan(times[i])) source.law.explain(hazards[i], 0);
    source.ready[places[i]] = times[i];
  }
}

}  // namespace rel::simulation
