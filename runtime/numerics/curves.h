// Functions of one variable, evaluated many points at a time.
#pragma once

#include <cstddef>
#include <span>

namespace rel::numerics {

class Curves {
 public:
  Curves() = default;
  Curves(const Curves&) = delete;
  Curves& operator=(const Curves&) = delete;
  virtual ~Curves() = default;

  [[nodiscard]] virtual std::size_t count() const = 0;
  // Returns one row of `points.size()` values for each curve, valid until the next call.
  // A value is NaN where a curve is undefined.
  virtual const double* evaluate(std::span<const double> points) = 0;
  // Throws the reason why a curve is undefined at a point.
  [[noreturn]] virtual void explain(double point, std::size_t curve) = 0;
};

}  // namespace rel::numerics
