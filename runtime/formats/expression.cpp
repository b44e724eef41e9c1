// A result as Rel source, so that it can be used again.
#include <fmt/core.h>

#include <cmath>

#include "runtime/formats/printer.h"

namespace rel::formats {
namespace {

constexpr std::size_t most_elements = 1000;

std::string literal(const Datum& datum, std::size_t i) {
  const double value = datum.numbers[i];
  if (datum.is_truth) return value != 0 ? "true" : "false";
  if (std::isinf(value)) return value > 0 ? "(1 / 0)" : "(-1 / 0)";
  if (datum.unit.name.empty() && !datum.complements.empty() && std::isnormal(datum.complements[i]) &&
      std::abs(datum.complements[i]) < 1e-3) {
    return fmt::format("(1 - {})", datum.complements[i]);
  }
  // A literal cannot be subnormal.
  const std::string digits = value != 0 && !std::isnormal(value)
                                 ? fmt::format("({} * 2^-100)", value * 0x1p100)
                                 : fmt::format("{}", value);
  return datum.unit.zero != 0 ? digits + " " + datum.unit.name : digits;
}

// Each factor gets a literal of its own, so that no name of the model can be taken for a unit.
std::string unit_factors(const sema::Unit& unit) {
  std::string factors;
  if (unit.zero != 0 || unit.name.empty()) return factors;
  for (const char letter : unit.name.starts_with('1') ? unit.name.substr(1) : "*" + unit.name) {
    factors += letter == '*' || letter == '/' ? fmt::format(" {} 1 ", letter) : std::string{letter};
  }
  return factors;
}

}  // namespace

std::optional<std::string> to_expression(const Datum& datum) {
  // A Celsius value is reported in kelvins, but must come back as what it was.
  if (const sema::Unit* scale = datum.display.choices.empty() ? nullptr : &datum.display.choices.back().unit;
      scale != nullptr && scale->zero != datum.unit.zero) {
    Datum celsius = datum;
    celsius.unit = *scale;
    for (double& number : celsius.numbers) number = scale->from_internal_neatly(number);
    return to_expression(celsius);
  }
  if (datum.kind == Datum::Kind::number)
    return fmt::format("({}{})", literal(datum, 0), unit_factors(datum.unit));
  if (datum.kind != Datum::Kind::numbers || datum.numbers.size() > most_elements) return {};
  std::string elements;
  for (std::size_t i = 0; i < datum.numbers.size(); ++i) elements += (i == 0 ? "" : ", ") + literal(datum, i);
  return fmt::format("([{}]{})", elements, unit_factors(datum.unit));
}

}  // namespace rel::formats
