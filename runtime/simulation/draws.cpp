#include "runtime/simulation/draws.h"

#include <cmath>

namespace rel::simulation {

namespace {

// Layers of equal area that cover exp(-x). The lowest holds the tail too.
struct Ziggurat {
  static constexpr std::size_t layers = 256;
  static constexpr double tail = 7.69711747013104972;

  Ziggurat() {
    const double area = (tail + 1) * std::exp(-tail);
    for (std::size_t i = 2; i < layers; ++i)
      widths[i] = -std::log(std::exp(-widths[i - 1]) + area / widths[i - 1]);
  }

  std::array<double, layers + 1> widths{tail + 1, tail};
};

}  // namespace

Draws::Draws(const model::SimulationPlan& plan, std::span<const double> arguments,
             std::span<const jit::Kernel> bodies, const double* captures, std::span<const AgeTable> tables) {
  for (const model::SimulationPlan::Tree& tree : plan.trees) trees_.emplace_back(tree, arguments);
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

// By the ziggurat of Marsaglia and Tsang (2000): most draws fall inside one of its layers, and need no
// logarithm.
void Draws::refill_hazards() {
  static const Ziggurat ziggurat;
  for (double& hazard : hazards_) {
    for (;;) {
      const std::uint64_t bits = model::scramble(key_, counter_++);
      const std::size_t layer = bits % Ziggurat::layers;
      hazard = (static_cast<double>(bits >> 12U) + 0.5) * 0x1p-52 * ziggurat.widths[layer];
      if (hazard < ziggurat.widths[layer + 1]) break;
      if (layer == 0) {
        hazard = Ziggurat::tail - std::log(uniform());
        break;
      }
      if (std::lerp(std::exp(-ziggurat.widths[layer]), std::exp(-ziggurat.widths[layer + 1]), uniform()) <
          std::exp(-hazard))
        break;
    }
  }
  hazards_left_ = hazards_.size();
}

void Draws::refill(Source& source) {
  std::array<double, 64> hazards{};
  std::array<std::size_t, hazards.size()> places{};  // of those that the table lacks
  std::size_t lacking = 0;
  source.ready.resize(hazards.size());
  for (std::size_t place = 0; place < hazards.size(); ++place) {
    hazards[lacking] = exponential();
    source.ready[place] = source.table.age(hazards[lacking]);
    if (!std::isfinite(source.ready[place])) places[lacking++] = place;
  }
  const double* times = lacking > 0 ? source.law.evaluate(std::span(hazards).first(lacking)) : nullptr;
  for (std::size_t i = 0; i < lacking; ++i) {
    if (std::isnan(times[i])) source.law.explain(hazards[i], 0);
    source.ready[places[i]] = times[i];
  }
}

}  // namespace rel::simulation
