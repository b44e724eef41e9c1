// An axis with its range and ticks.
#pragma once

#include "compiler/model/picture.h"

namespace rel::drawing {

class Ruler {
 public:
  struct Tick {
    double share;
    std::string label;
  };

  // It covers `low` to `high`, with at most about `count` ticks.
  Ruler(model::Axis::Scale scale, double low, double high, int count);
  // Along the x or the y of a chart.
  static Ruler of(const model::Chart& chart, bool is_x, int count);

  // From 0 at the start to 1 at the end.
  [[nodiscard]] double share(double value) const {
    return (stretched(value) / 2 - start_ / 2) / (end_ / 2 - start_ / 2);
  }
  [[nodiscard]] const std::vector<Tick>& ticks() const { return ticks_; }

 private:
  [[nodiscard]] double stretched(double value) const;
  void rule_evenly(double low, double high, int count);
  void rule_decades(double low, double high, int count);
  void rule_chances(int count);

  model::Axis::Scale scale_;
  double start_;
  double end_;
  std::vector<Tick> ticks_;
};

}  // namespace rel::drawing
