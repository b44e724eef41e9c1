// What a routine needs to know besides numbers. Where a plan holds an `Argument`, the routine has the number.
#pragma once

#include <optional>
#include <variant>

#include "compiler/model/chain.h"
#include "compiler/model/counting_gates.h"
#include "compiler/model/dynamic/tree.h"
#include "compiler/model/dynamic/unfolding.h"
#include "compiler/model/law.h"

namespace rel::model {

using Argument = std::uint32_t;

// The arguments are the time in the current phase, the whole cycles before it, and that phase; the chance
// of each start; and then for each phase its duration and all rates. A test has two places among the rates:
// its first time and its interval. A chain with tests has one phase. If its duration is 0, a cycle is the
// time after which the tests recur.
struct ChainPlan {
  static constexpr Argument elapsed = 0;
  static constexpr Argument cycles = 1;
  static constexpr Argument phase = 2;
  static constexpr Argument first_start = 3;
  // For each class: its chance, the rate at which that rises, and the share of failures in that rate.
  static constexpr std::uint32_t results_for_class = 3;

  // The mean time is that until the class `down`, and is the only result.
  enum class Question : std::uint8_t { at_time, long_run, mean_time };

  Question question = Question::at_time;
  Chain chain;
  std::uint32_t classes = 2;
  std::uint32_t rates = 0;
  // Of a mission: for each phase, the states that fail it. They lead to the last state, which is `down`.
  std::vector<std::vector<bool>> losses;
};

// A time until something happens. It runs `paces[phase]` times as fast as the clock.
struct Timer {
  static constexpr std::uint32_t first_tree = 1U << 30U;  // from here on, a body is one of the plan's trees
  std::optional<std::uint32_t> body;  // maps a cumulative hazard to a time; if none, the pace is a rate
  std::vector<Argument> paces;
};

struct SimulationPlan {
  static constexpr std::uint32_t none = UINT32_MAX;
  // The first arguments. The measure's own follow, and then the phases' durations.
  static constexpr Argument runs = 0;
  static constexpr Argument seed = 1;
  static constexpr Argument first_own = 2;
  static constexpr Argument first_duration = 4;
  // The estimate, its two bounds, and what was seen.
  static constexpr std::uint32_t results = 4;
  enum class Seen : std::uint8_t { no_failure, too_few_parts, heavy_tail, open_order, enough };

  struct Cause {
    Timer life;
    std::uint32_t gate = none;
  };
  struct Item {
    std::vector<Cause> causes;
    std::optional<Timer> repair;
    std::uint32_t crew = none;
    std::uint32_t group = none;
    std::vector<std::pair<Argument, Argument>> tests;  // of each kind: the first, and the interval
  };
  // Of standby or load sharing.
  struct Group {
    std::uint32_t first_item;
    std::uint32_t items;
    std::uint32_t needed;
    std::uint32_t gate;
    bool shares_load;
    std::vector<Argument> stress;  // for each phase: the exponent, or the pace of a waiting unit
    std::vector<Argument> switching;
  };
  struct Machine {
    Chain chain;                               // its transitions are sorted by where they come from
    std::vector<std::vector<Argument>> rates;  // each in each phase
    std::uint32_t gate;
  };

  // A dynamic fault tree, whose life is drawn as a whole.
  struct Tree {
    struct Event {
      std::vector<Timer> causes;
      Argument dormant;
    };
    DynamicTree tree;
    std::vector<Event> events;
    std::vector<Argument> coins;
  };

  Measure measure = Measure::reliability;
  CountingGates counting;
  std::vector<std::uint32_t> requirements;  // a gate for each phase
  bool repeats = false;
  bool counts_only_hidden = false;  // of the failures
  std::vector<Item> items;
  std::vector<Group> groups;
  std::vector<Machine> machines;
  std::vector<Tree> trees;
  std::vector<std::uint32_t> crews;  // their sizes
};

// Bounds on a measure of parts that fail and are repaired at constant rates.
struct BoundsPlan {
  static constexpr Argument time = 0;  // infinite for the long run
  static constexpr Argument tolerance = 1;
  static constexpr Argument first_rate = 2;  // for each part, that of failure and that of repair
  // The estimate, low and high; then for a chance, 1 less each of these.
  static constexpr std::uint32_t results = 6;

  struct Part {
    std::optional<std::uint32_t> gate;  // none if it only competes for its crew
    std::uint32_t crew = 0;             // its number, or 0 if it never waits
    std::uint32_t crew_size = 0;
  };

  Measure measure = Measure::mean_life;  // or R, F, availability or unavailability
  bool is_brief = false;                 // it gives up early
  bool is_coherent = true;
  CountingGates counting;
  std::uint32_t root = 0;
  std::vector<Part> parts;
};

// The best or the worst that the choices of an unfolding can make of it. What is unknown counts as safe for
// the best, and as failed for the worst. The arguments are a time, the rates, and the two chances of each
// coin. The results are the chances that it works and has failed; or else its mean life, twice.
struct ChoicePlan {
  static constexpr Argument time = 0;
  static constexpr Argument first_rate = 1;
  static constexpr std::uint32_t results = 2;

  std::shared_ptr<const Unfolding> unfolding;
  std::uint32_t rates;
  bool is_worst;
  bool asks_for_mean;
};

// A Boolean function's chances, as a sum over some bits of a product of tables. No entry is negative.
// The arguments are the chances that each input is true and false. The results are the same two of the
// function. With `Routine::by`, the first of those is one more argument, and the results are five for each
// input: those two if it is true, those two if it is false, and its Birnbaum factor.
struct EliminationPlan {
  using Bit = std::uint32_t;
  static constexpr std::uint32_t none = UINT32_MAX;
  static constexpr std::uint32_t results_for_input = 5;

  // Where three tables meet, `all` is the conjunction of the other two bits. Each table has one of the three.
  struct Join {
    Bit all;
    Bit first;
    Bit second;
  };
  // An input's chances, given entries, or the product of two earlier tables, summed over the bits that it
  // lacks.
  struct Table {
    std::vector<Bit> bits;  // from the lowest bit of an entry's position up
    std::uint32_t input = none;
    std::vector<double> entries = {};
    std::uint32_t left = none;
    std::uint32_t right = none;
    std::vector<Join> joins = {};
  };
  // To save memory, the work is done once for each setting of some bits.
  struct Slicing {
    std::vector<Bit> bits;
    double bytes = 0;
    double cost = 0;  // in multiplications, or what takes as long
  };

  std::vector<Table> tables;  // the last has one bit, the function's value
  std::uint32_t bits = 0;
  Slicing forward;
  std::optional<Slicing> backward;  // none if that pass would not fit
};

struct Plan : std::variant<ChainPlan, BoundsPlan, ChoicePlan, EliminationPlan, SimulationPlan> {
  using variant::variant;
};

}  // namespace rel::model
