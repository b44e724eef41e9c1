// One history of a system, event by event. A copy goes on independently.
#pragma once

#include "compiler/logic/structure_state.h"
#include "runtime/simulation/draws.h"
#include "runtime/simulation/trees.h"

namespace rel::simulation {

using model::SimulationPlan;

// A plan with its numbers. The slots of the event queue are the causes, then the machines. While an item
// is failed, that of its first cause holds its test or repair.
struct System {
  System(const SimulationPlan& written, std::span<const double> numbers);

  [[nodiscard]] double pace(const model::Timer& timer, std::size_t phase) const {
    return arguments[timer.paces[phase]];
  }
  [[nodiscard]] double duration(std::size_t phase) const {
    return arguments[SimulationPlan::first_duration + phase];
  }
  [[nodiscard]] std::uint32_t cause_count() const { return static_cast<std::uint32_t>(owners.size()); }
  [[nodiscard]] const SimulationPlan::Cause& cause(std::uint32_t slot) const { return *causes[slot]; }

  const SimulationPlan& plan;
  std::span<const double> arguments;
  std::vector<const SimulationPlan::Cause*> causes;
  std::vector<std::uint32_t> owners;        // of the causes
  std::vector<std::uint32_t> first_causes;  // of the items, and one more
};

class Path {
 public:
  // Nothing runs until it begins. It and its copies set the flag of each item that fails.
  Path(const System& system, Draws& draws, std::span<int> has_failed);
  void begin();

  // For a start in the long run: the item fails by this cause at this time (a unit of a group, at once), and
  // the machine is in this state.
  void doom(std::uint32_t item, std::uint32_t cause, double time);
  void put(std::uint32_t machine, std::uint32_t state);
  // The same for an item that is under repair, with this much of it left at a pace of 1.
  void put_in_repair(std::uint32_t cause, double left);

  [[nodiscard]] double now() const { return now_; }
  [[nodiscard]] bool works() const { return state_.works(system_->plan.requirements[phase_]); }
  [[nodiscard]] bool is_intact() const { return failed_items_ == 0; }
  // Of the causes that have constant rates. All else is in the event queue.
  [[nodiscard]] const Hazards& hazards() const { return hazards_; }
  [[nodiscard]] double next_timer() const { return events_.next_time(); }
  [[nodiscard]] double next_event() const { return std::min(events_.next_time(), phase_end_); }

  // Whether the latest failure of an item or machine stays hidden, for a time or for good.
  [[nodiscard]] bool has_failed_unseen() const { return has_failed_unseen_; }
  // The sum of the constant rates of the causes that would fail the system now.
  [[nodiscard]] double critical_rate();

  void strike(std::uint32_t cause, double time);
  void take_next_event();

  // The likelihood of the path so far, over that with which it was drawn. While it is `biased`, switch-overs
  // fail often.
  double weight = 1;
  bool is_biased = false;

 private:
  enum class Status : std::uint8_t { active, spare, doomed, hidden, queued, in_repair, lost };
  static bool can_fail(Status status) { return status == Status::active || status == Status::spare; }
  struct Item {
    Status status = Status::active;
    std::uint32_t cause = 0;                      // of its failure
    std::uint32_t behind = SimulationPlan::none;  // in its crew's queue
  };
  struct Crew {
    std::uint32_t idle = 0;
    std::uint32_t first = SimulationPlan::none;
    std::uint32_t last = SimulationPlan::none;
  };
  // A timer that stands still keeps the age that it has left.
  struct Clock {
    double pace = 0;
    double left = never;
  };

  void wind(std::uint32_t slot, double age, double pace);
  void set_pace(std::uint32_t slot, double pace);
  [[nodiscard]] double stress(std::uint32_t item) const;
  void renew(std::uint32_t item);
  void follow_stress(std::uint32_t item);
  void stop(std::uint32_t item);
  void leave_group(std::uint32_t item, Status was);
  void set_active(std::uint32_t group, std::uint32_t count);
  void hand_in(std::uint32_t item);
  void start_repair(std::uint32_t item);
  void end_repair(std::uint32_t item);
  void schedule_machine(std::uint32_t machine);
  void move_machine(std::uint32_t machine);
  void next_phase();

  const System* system_;
  Draws* draws_;
  std::span<int> has_failed_;
  logic::StructureState state_;
  EventQueue events_;
  Hazards hazards_;
  std::vector<Clock> clocks_;
  std::vector<Item> items_;
  std::vector<Crew> crews_;
  std::vector<std::uint32_t> active_;  // in each group
  std::vector<std::uint32_t> states_;  // of the machines
  std::uint32_t failed_items_ = 0;
  bool has_failed_unseen_ = false;
  double now_ = 0;
  std::size_t phase_ = 0;
  double phase_end_ = never;
};

}  // namespace rel::simulation
