// Dimensions, units, and the ways to show a quantity.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace rel::sema {

// The library declares these dimensions first, in this order.
enum class DimensionId : std::uint32_t { none, time, length, stress, temperature, current };

// A number x of this unit is x * factor + zero in the units that Rel computes in.
struct Unit {
  std::string name;
  DimensionId dimension = DimensionId::none;
  long double factor = 1;
  long double zero = 0;

  [[nodiscard]] double to_internal(long double x) const { return static_cast<double>(x * factor + zero); }
  [[nodiscard]] double from_internal(double x) const { return static_cast<double>((x - zero) / factor); }
  // The same, but a number that was written with up to 15 digits comes back as it was written.
  [[nodiscard]] double from_internal_neatly(double x) const;
};

class Dimensions {
 public:
  Dimensions() { intern({}); }

  DimensionId new_base(std::string unit_name);
  // a times b^power
  DimensionId combine(DimensionId a, DimensionId b, double power = 1);
  DimensionId inverse(DimensionId a) { return combine(DimensionId::none, a, -1); }
  [[nodiscard]] const std::vector<DimensionId>& bases() const { return bases_; }
  // Whether it is one of the bases, or the inverse of one, such as a rate.
  [[nodiscard]] bool is_base(DimensionId id, double power = 1) const;

  // Gives a derived dimension, such as that of the volt, the unit to be reported in.
  void name_derived(const Unit& unit) { derived_[unit.dimension] = unit; }
  [[nodiscard]] Unit standard_unit(DimensionId id) const;
  // "a time", "a plain number", ...
  [[nodiscard]] std::string describe(DimensionId id) const;

 private:
  using Exponents = std::vector<double>;  // of the bases, without trailing zeros
  DimensionId intern(Exponents exponents);

  std::vector<std::string> base_names_;
  std::vector<DimensionId> bases_;
  std::vector<Exponents> exponents_;
  std::map<Exponents, DimensionId> ids_;
  std::map<DimensionId, Unit> derived_;
};

// The units in which people like to read one kind of quantity.
struct Display {
  struct Choice {
    double from;  // the smallest magnitude for this unit, in internal units
    Unit unit;
  };
  std::vector<Choice> choices;  // ascending; the first also serves below its range

  [[nodiscard]] const Unit& unit_for(double value) const;
  [[nodiscard]] std::string format(double value, int digits = 7) const;
};

// With up to `digits` significant digits, and exponents as a model writes them: 1.5e-7.
std::string format_number(double value, int digits = 7);

}  // namespace rel::sema
