// Draws lives of a dynamic fault tree. Where an order is open, it is taken at random.
#pragma once

#include <span>

#include "compiler/logic/dynamic/stepper.h"
#include "compiler/model/plan.h"

namespace rel::simulation {

class Draws;

class TreeLife {
 public:
  TreeLife(const model::SimulationPlan::Tree& plan, std::span<const double> arguments);

  double draw(Draws& draws);
  // In any draw so far.
  [[nodiscard]] bool has_met_open_order() const { return has_met_open_order_; }

 private:
  using Index = logic::dynamic::Index;

  // An event's age is used up at its pace. One that stands still keeps the age that it has left.
  struct Clock {
    Index event;
    bool is_steady;  // nothing changes its pace
    double pace = 0;
    double left = 0;
    double due = 0;
  };

  bool fail(Index event);
  bool fire_one(Draws& draws);
  void set_pace(Clock& clock, double now);

  const model::SimulationPlan::Tree& plan_;
  std::span<const double> arguments_;
  logic::dynamic::Stepper stepper_;
  logic::dynamic::Pick pick_;
  logic::dynamic::State blank_;
  logic::dynamic::State state_;
  logic::dynamic::State trial_;
  logic::dynamic::Indices struck_at_start_;
  std::vector<Clock> clocks_;
  bool has_met_open_order_ = false;
};

}  // namespace rel::simulation
