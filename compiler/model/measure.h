// The questions that can be asked of a law.
#pragma once

#include "compiler/support/index.h"

namespace rel::model {

// What a `measure` node asks of the law that is its first operand. The others are listed here;
// `refusal` is a `fail` node for the case that the measure cannot be computed.
enum class Measure : std::uint8_t {
  reliability,           // t
  unreliability,         // t
  reliability_at_age,    // t, age, refusal
  unreliability_at_age,  // t, age, refusal
  density,               // t, refusal
  hazard,                // t, refusal, refusal
  cumulative_hazard,     // t
  log_density,           // t
  peak_hazard,
  mean_life,         // two results: the value, and an estimate of its error
  mean_life_at_age,  // age, refusal. The same two results
  quantile,          // p, 1 - p. The same two results
  draw,              // the same quantile, in closed form where there is one
         // t. Six results for each component of a `life` or `mission`: its F; the whole's F if it has failed,
         // and if
  // it works; their difference; and its F times that difference, and times the first of the two.
  influences,
  // These ask for its state, which repair can make work again. The `period` is that after which all tests
  // recur, and an infinite t is the long run.
  availability,         // t, period. Two results: the chance, and its complement
  unavailability,       // the same
  mean_unavailability,  // t. The same two results
  state_influences,     // t, period. As `influences`
  downtime,             // the span that it is for, period
  frequency,            // t, period, and 1 if only hidden failures count
  failures,             // t, 0, the same
  mean_up_time,         // 0, period
  mean_down_time,
  // Its operands are another measure and the tolerance. Four results: estimate, low, high, and a
  // BoundsOutcome.
  bounds,
  // Its operands are another measure, the runs and the seed. SimulationPlan lists the results.
  simulation,  // stays the last, so that the table below can be checked
};

enum class BoundsOutcome : std::uint8_t { exact, close_enough, too_wide };
// Bounds this close, as high / low - 1, count as the value itself.
constexpr double finest_tolerance = 1e-9;

struct MeasureTraits {
  enum class Concern : std::uint8_t { first_failure, state, long_run };
  // What a simulation of it estimates; `none` if it cannot be simulated.
  enum class Estimate : std::uint8_t {
    none,
    chance,
    chance_of_working,
    time,
    rate
  };  // a rate may be above 1

  Measure id;
  Concern concern;
  Estimate estimate;
};

inline constexpr auto measure_traits = [] {
  using enum MeasureTraits::Concern;
  using enum MeasureTraits::Estimate;
  return std::to_array<MeasureTraits>({
      {Measure::reliability, first_failure, chance_of_working},
      {Measure::unreliability, first_failure, chance},
      {Measure::reliability_at_age, first_failure, chance_of_working},
      {Measure::unreliability_at_age, first_failure, chance},
      {Measure::density, first_failure, none},
      {Measure::hazard, first_failure, none},
      {Measure::cumulative_hazard, first_failure, none},
      {Measure::log_density, first_failure, none},
      {Measure::peak_hazard, first_failure, none},
      {Measure::mean_life, first_failure, time},
      {Measure::mean_life_at_age, first_failure, none},
      {Measure::quantile, first_failure, time},
      {Measure::draw, first_failure, none},
      {Measure::influences, first_failure, none},
      {Measure::availability, state, chance_of_working},
      {Measure::unavailability, state, chance},
      {Measure::mean_unavailability, state, chance},
      {Measure::state_influences, state, none},
      {Measure::downtime, long_run, chance},
      {Measure::frequency, state, rate},
      {Measure::failures, state, rate},
      {Measure::mean_up_time, long_run, time},
      {Measure::mean_down_time, long_run, time},
      {Measure::bounds, first_failure, none},
      {Measure::simulation, first_failure, none},
  });
}();
static_assert(is_in_order(measure_traits, Measure::simulation));

constexpr const MeasureTraits& traits(Measure measure) { return measure_traits[index_of(measure)]; }

}  // namespace rel::model
