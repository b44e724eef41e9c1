// The states of a dynamic fault tree, and the step in which one event fails. Chains and simulations share it.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "compiler/logic/dynamic/links.h"

namespace rel::logic::dynamic {

enum class Status : std::uint8_t {
  working,
  failed,
  safe,     // it can never fail
  ignored,  // it no longer has an effect on any output
};

constexpr std::size_t most_spares = 4095;

// Of a node. That of a dependency is `working` until its coin is tossed, and then `failed` if it hits.
struct Cell {
  std::uint16_t bits = 0;

  [[nodiscard]] Status status() const { return static_cast<Status>(bits & 3U); }
  [[nodiscard]] bool is(Status wanted) const { return status() == wanted; }
  [[nodiscard]] bool is_taken() const { return (bits & taken) != 0; }
  [[nodiscard]] bool is_active() const { return (bits & active) != 0; }
  // Of a spare gate: the position of an input.
  [[nodiscard]] std::size_t in_use() const { return bits >> 4U; }
  [[nodiscard]] bool is_available() const { return !is_taken() && (is(Status::working) || is(Status::safe)); }

  void set(Status now) {
    bits = static_cast<std::uint16_t>((now == Status::safe ? bits & taken : 0U) | static_cast<unsigned>(now));
  }
  void take() { bits |= taken; }
  void activate() { bits |= active; }
  void use(std::size_t position) { bits = static_cast<std::uint16_t>((bits & 15U) | position << 4U); }

  auto operator<=>(const Cell&) const = default;

 private:
  static constexpr std::uint16_t taken = 4;
  static constexpr std::uint16_t active = 8;
};

// A cell for each node, and then for each dependency.
using State = std::vector<Cell>;

// Chooses one of so many spare gates, which then claims before the others.
using Pick = std::function<std::size_t(std::size_t count)>;

class Stepper {
 public:
  explicit Stepper(DynamicTree given);

  // Nothing has failed, and no gate has looked at its inputs.
  [[nodiscard]] State blank() const;
  // With `none` for the event, all gates look at their inputs. Returns false if a restriction forbids the
  // step.
  bool step(State& state, Index event, const Pick& pick);

  // The events that dependencies are about to fail, or would if their coins hit.
  struct Pending {
    Indices certain;
    Indices possible;
    Index untossed = none;  // one dependency
  };
  [[nodiscard]] Pending pending(const State& state) const;
  // The certain ones for which it cannot matter that they fail first.
  Indices commuting(const Pending& pending);

  const DynamicTree tree;
  const Links links;

 private:
  void decide(State& state, Index node, Status status);
  [[nodiscard]] Status judge(const State& state, const DynamicTree::Node& gate) const;
  [[nodiscard]] std::optional<std::size_t> next_spare(const State& state, Index gate) const;
  void claim(State& state, Index gate);
  void claim_in_turn(State& state, Indices& gates, const Pick& pick);
  void wake(State& state, Index input) const;
  [[nodiscard]] bool obeys(const State& state, const DynamicTree::Restriction& restriction) const;
  // For each gate or restriction that notices an order: the input by which it is reached, or none for
  // several.
  using Ports = std::map<Index, Index>;
  const Ports& watchers(Index event);

  std::vector<std::uint64_t> ranks_;      // the order of updating; the node is in the low half
  std::vector<std::uint64_t> agenda_;     // a heap of those
  std::vector<std::uint64_t> failed_in_;  // for each node, the number of a step
  std::uint64_t steps_ = 0;
  Indices claiming_;
  Indices
      watcher_of_;  // for each gate that notices an order, a number that it shares with those that it acts on
  std::vector<std::optional<Ports>> watchers_;
};

}  // namespace rel::logic::dynamic
