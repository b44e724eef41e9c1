// The attributes of a basic event, as a law and the attributes of a component. Time is in hours.
#pragma once

#include "compiler/exchange/galileo/text.h"
#include "compiler/exchange/galileo/values.h"

namespace rel::syntax::galileo {

struct Event {
  const Expr* law = nullptr;
  std::size_t stages = 1;       // of an Erlang law that is not repaired
  const Expr* stage = nullptr;  // the law of each
  std::optional<Named> dormant = {};
  std::optional<Named> mttr = {};
};

class EventReader {
 public:
  EventReader(File& file, const Params& params, Diagnostics& diagnostics)
      : file_(file), params_(params), diagnostics_(diagnostics) {}

  Event read(const Element& element);

 private:
  const Expr* take(std::string_view key);
  const Expr* take_partner(std::string_view key, const Expr* of);
  [[nodiscard]] const Expr* with_unit(const Expr* value, UnitFactor unit) const;
  void read_rate(const Expr* rate, Event& event);
  void refuse_rest();

  File& file_;
  const Params& params_;
  Diagnostics& diagnostics_;
  std::map<std::string_view, const Attribute*> open_;  // those of the event that nothing has taken yet
  bool has_warned_of_interval_ = false;
};

}  // namespace rel::syntax::galileo
