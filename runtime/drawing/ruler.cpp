#include "runtime/drawing/ruler.h"

#include <algorithm>
#include <cmath>

#include "compiler/model/distribution_functions.h"
#include "compiler/sema/values/dimension.h"

namespace rel::drawing {

using sema::format_number;
using Scale = model::Axis::Scale;

Ruler::Ruler(Scale scale, double low, double high, int count) : scale_(scale) {
  // What differs only by rounding is drawn as level.
  if (high - low <= 1e-13 * std::max(std::abs(low), std::abs(high)) + 1e-300) {
    const double room =
        low == 0 ? 1 : 0.1 * std::min(std::abs(low), is_of_chances(scale) ? 1 - low : INFINITY);
    std::tie(low, high) = std::pair(low == 0 ? 0 : low - room, std::abs(high - 1) < 1e-12 ? 1 : high + room);
  }
  start_ = stretched(low);
  end_ = stretched(high);
  if (is_of_chances(scale)) {
    rule_chances(count);
  } else if (scale == Scale::logarithmic && high >= 8 * low) {
    rule_decades(low, high, count);
  } else {
    rule_evenly(low, high, count);
  }
}

Ruler Ruler::of(const model::Chart& chart, bool is_x, int count) {
  double low = INFINITY;
  double high = -low;
  for (const model::Curve& curve : chart.curves) {
    for (const double value : is_x ? curve.x : curve.y)
      std::tie(low, high) = std::pair(std::min(low, value), std::max(high, value));
  }
  const Scale scale = (is_x ? chart.x : chart.y).scale;
  return {scale, scale == Scale::linear && !is_x && low > 0 && low < high / 4 ? 0 : low, high, count};
}

double Ruler::stretched(double value) const {
  switch (scale_) {
    case Scale::linear: return value;
    case Scale::logarithmic: return std::log10(value);
    case Scale::weibull: return std::log(-std::log1p(-value));
    case Scale::normal: return model::normal_quantile(value, 1 - value);
    case Scale::logistic: return std::log(value / (1 - value));
  }
  __builtin_unreachable();
}

void Ruler::rule_evenly(double low, double high, int count) {
  const double least = high / count - low / count;
  const double decade = std::pow(10, std::floor(std::log10(least)));
  const double step = decade * (least <= decade ? 1 : least <= 2 * decade ? 2 : least <= 5 * decade ? 5 : 10);
  // An end moves out to a tick only if that is near.
  double first = std::ceil(low / step - 0.3);
  double last = std::floor(high / step + 0.3);
  first -= first * step - low > 0.6 * step ? 1 : 0;
  last += high - last * step > 0.6 * step ? 1 : 0;
  if (scale_ != Scale::linear) first = std::max(first, 1.0);
  start_ = stretched(std::min(low, first * step));
  end_ = stretched(std::max(high, std::isfinite(last * step) ? last * step : high));
  const int digits =
      std::min(16, 2 + static_cast<int>(std::log10(std::max({std::abs(first), std::abs(last), 1.0}))));
  for (int i = 0; i <= static_cast<int>(last - first); ++i) {
    const double value = (first + i) * step + 0.0;
    if (std::isfinite(value)) ticks_.push_back({share(value), format_number(value, std::max(digits, 6))});
  }
}

void Ruler::rule_decades(double low, double high, int count) {
  const auto first = static_cast<int>(std::floor(start_));
  const auto last = static_cast<int>(std::floor(end_ + 1e-9));
  const int stride = 1 + (last - first) / (count + 1);
  for (int decade = first; decade <= last; ++decade) {
    for (const int digit : {1, 2, 5}) {
      const double value = digit * std::pow(10, decade);
      if (decade % stride == 0 && value >= low * (1 - 1e-9) && value <= high * (1 + 1e-9) &&
          (digit == 1 || 3 * (end_ - start_) <= count + 1))
        ticks_.push_back({share(value), format_number(value, 6)});
    }
  }
  if (ticks_.size() < 2) ticks_ = {{0, format_number(low, 2)}, {1, format_number(high, 2)}};
}

// The rounder values go first, and keep others at a distance.
void Ruler::rule_chances(int count) {
  for (const double chance : {0.5,  0.1,  0.9,  0.01, 0.99, 1e-3, 0.999, 1e-4, 0.9999, 1e-5,
                              1e-6, 1e-7, 1e-8, 0.05, 0.2,  0.02, 0.3,   0.7,  0.95,   0.8}) {
    const double own = share(chance);
    if (own > -1e-9 && own < 1 + 1e-9 && std::ranges::none_of(ticks_, [&](const Tick& other) {
          return std::abs(other.share - own) < 0.5 / count;
        }))
      ticks_.push_back({own, format_number(100 * chance, 6) + " %"});
  }
}

}  // namespace rel::drawing
