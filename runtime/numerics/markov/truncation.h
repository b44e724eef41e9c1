// The likeliest states of a repairable system whose whole chain is too large, and bounds on what happens
// in the others. docs/large-systems.md has the proofs.
#pragma once

#include <span>

#include "compiler/logic/structure_state.h"
#include "compiler/model/plan.h"
#include "compiler/support/intern_table.h"
#include "runtime/numerics/markov/generator.h"

namespace rel::numerics {

// A failure that the chain does not follow is an exit. The system is home while nothing awaits repair.
class Truncation {
 public:
  enum class Aim : std::uint8_t {
    first_failure,
    long_run,  // parts without repair have failed before it begins
    state_at_time,
  };

  // Expected values for each unit of time in the first state, until it is reached again or the chain is left.
  struct Cycle {
    double up = 0;  // time
    double down = 0;
    double failures = 0;
    // Upper bounds on what follows the exits, until the system is home.
    double risk = 0;  // of a failure; or for the other aims, the time that it is down
    double absence = 0;
    bool is_endless = false;  // it can come to a state from which it never fails
  };

  // The states that follow those of `chain()`. After a harmless exit it comes back to the first state without
  // having failed.
  enum Sink : std::uint8_t { failed, lost, harmless, sinks };

  // `rates` as in BoundsPlan. States that take much longer than `horizon` to reach do not matter.
  Truncation(const model::BoundsPlan& plan, std::span<const double> rates, Aim aim, double horizon,
             const Budget& budget);

  // A share of about `precision` of the paths that count is left unfinished, and taken for exits.
  Cycle solve(double precision, double most_work);
  // Follows the exits that added most to the risk in the last solution. False if it could follow none.
  bool grow(double most_work);

  [[nodiscard]] Generator<double> chain() const;
  [[nodiscard]] bool is_down(std::size_t state) const { return states_[state].is_down; }
  [[nodiscard]] std::size_t size() const { return states_.size(); }
  // Whether it works, if that is the same in all states.
  [[nodiscard]] std::optional<bool> constant_state() const { return constant_state_; }
  [[nodiscard]] bool has_exits() const { return exits_ > 0; }
  [[nodiscard]] bool has_lasting_failures() const { return has_lasting_failures_; }
  [[nodiscard]] bool has_queues() const { return has_queues_; }
  [[nodiscard]] double longest_repair() const { return longest_repair_; }
  // So far, in units of roughly a nanosecond.
  [[nodiscard]] double work() const { return work_; }

 private:
  // Sorted by crew. Within a crew, those under repair are sorted, and then comes the queue.
  using Failed = std::vector<std::uint32_t>;

  struct Part : model::BoundsPlan::Part {
    double failure_rate;
    double repair_rate;
    double repair_time;          // 0 without repair
    double neighbours_rate = 0;  // at least that of the parts which its failure can make fatal
  };
  struct State {
    std::uint32_t era = 0;      // which parts without repair have failed; 0 for none
    std::uint32_t lasting = 0;  // how many of those
    std::uint32_t pending = 0;  // repairs
    bool is_down = false;
    double backlog = 0;  // the sum of their mean times
    double rate = 0;     // of all its transitions
    double fatal_rate = 0;
    double exit_rate = 0;
  };
  // What the failure of one more part is to a state.
  enum Step : std::uint8_t { no_exit, exit_up, exit_down };
  class Flows;

  void find_neighbours();
  void bound_absences();
  [[nodiscard]] double absence(double backlog, std::size_t pending) const;
  // Of a state that is left out, whose `fatal_rate` may be too high.
  [[nodiscard]] double risk(const State& state) const;
  // Calls `take(part, risk)`.
  template <class Take>
  void for_each_exit(std::size_t state, Take take) const;

  [[nodiscard]] std::span<const std::uint32_t> failed_in(std::size_t state) const;
  void sort_workshop(Failed& parts, std::uint32_t member) const;
  std::uint32_t find(const Failed& parts);
  void describe(std::uint32_t state);
  void follow(std::uint32_t state, std::uint32_t part);
  void turn(std::uint32_t part, std::int32_t change);

  const model::BoundsPlan& plan_;
  Aim aim_;
  const Budget& budget_;
  logic::StructureState structure_;
  std::vector<Part> parts_;
  double fading_ = 0;  // the rate at which later times cease to matter
  double total_rate_ = 0;
  double lasting_rate_ = 0;  // of the parts without repair
  double load_ = 0;          // the repair time that failures bring in a unit of time, at most
  double longest_repair_ = 0;
  bool has_lasting_failures_ = false;
  bool has_queues_ = false;
  std::optional<bool> constant_state_;
  std::vector<double> absences_;  // by the number of pending repairs

  std::vector<State> states_;
  std::vector<std::uint32_t> pool_;
  std::vector<std::size_t> ends_{0};
  InternTable known_;
  std::map<Failed, std::uint32_t> eras_{{{}, 0}};
  std::vector<Step> steps_;  // for each state and part
  std::vector<Generator<double>::Arc> arcs_;
  std::size_t exits_ = 0;
  std::vector<double> times_;  // in each state, in the last solution
  double work_ = 0;
  double work_for_state_ = 0;
};

}  // namespace rel::numerics
