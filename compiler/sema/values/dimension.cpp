#include "compiler/sema/values/dimension.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "compiler/support/index.h"

namespace rel::sema {

double Unit::from_internal_neatly(double x) const {
  const double plain = from_internal(x);
  if ((factor == 1 && zero == 0) || !std::isfinite(plain)) return plain;
  for (const int digits : {12, 15}) {
    const std::string text = fmt::format("{:.{}g}", plain, digits);
    long double written = 0;
    std::from_chars(text.data(), text.data() + text.size(), written);
    if (to_internal(written) == x) return static_cast<double>(written);
  }
  return plain;
}

DimensionId Dimensions::intern(Exponents exponents) {
  while (!exponents.empty() && exponents.back() == 0) exponents.pop_back();
  const auto [entry, added] = ids_.try_emplace(exponents, make_id<DimensionId>(exponents_.size()));
  if (added) exponents_.push_back(std::move(exponents));
  return entry->second;
}

DimensionId Dimensions::new_base(std::string unit_name) {
  base_names_.push_back(std::move(unit_name));
  Exponents exponents(base_names_.size(), 0);
  exponents.back() = 1;
  return bases_.emplace_back(intern(std::move(exponents)));
}

DimensionId Dimensions::combine(DimensionId a, DimensionId b, double power) {
  if (b == DimensionId::none) return a;
  // On this grid, thirds and tenths add up to whole numbers again.
  constexpr double grid = 720720.0 * 100;
  Exponents exponents = exponents_[index_of(a)];
  const Exponents& other = exponents_[index_of(b)];
  exponents.resize(std::max(exponents.size(), other.size()), 0);
  for (std::size_t i = 0; i < other.size(); ++i)
    exponents[i] = std::round((exponents[i] + power * other[i]) * grid) / grid;
  return intern(std::move(exponents));
}

bool Dimensions::is_base(DimensionId id, double power) const {
  const Exponents& exponents = exponents_[index_of(id)];
  return !exponents.empty() && exponents.back() == power &&
         std::ranges::count(exponents, 0.0) + 1 == std::ssize(exponents);
}

Unit Dimensions::standard_unit(DimensionId id) const {
  if (const auto found = derived_.find(id); found != derived_.end()) return found->second;
  const Exponents& exponents = exponents_[index_of(id)];
  std::string above;
  std::string below;
  for (std::size_t i = 0; i < exponents.size(); ++i) {
    const double size = std::abs(exponents[i]);
    const std::string factor = base_names_[i] + (size == 1 ? "" : fmt::format("^{:g}", size));
    if (exponents[i] > 0) above += (above.empty() ? "" : "*") + factor;
    if (exponents[i] < 0) below += "/" + factor;
  }
  return {(above.empty() && !below.empty() ? "1" : above) + below, id};
}

std::string Dimensions::describe(DimensionId id) const {
  static const std::map<std::string, std::string> words{
      {"", "a plain number"}, {"h", "a time"},        {"1/h", "a rate"},  {"m", "a length"},
      {"Pa", "a stress"},     {"K", "a temperature"}, {"A", "a current"}, {"V", "a voltage"},
      {"W", "a power"},       {"J", "an energy"},     {"N", "a force"}};
  const std::string unit = standard_unit(id).name;
  return words.contains(unit) ? words.at(unit) : "a quantity in " + unit;
}

const Unit& Display::unit_for(double value) const {
  const double size = value == 0 || !std::isfinite(value) ? 1 : std::abs(value);
  const auto above = std::ranges::upper_bound(choices, size, {}, &Choice::from);
  return (above == choices.begin() ? above : above - 1)->unit;
}

std::string Display::format(double value, int digits) const {
  const Unit& unit = unit_for(value);
  return format_number(unit.from_internal_neatly(value), digits) + (unit.name.empty() ? "" : " " + unit.name);
}

std::string format_number(double value, int digits) {
  if (value == 0) return "0";
  if (std::abs(value) < 1e15 && std::abs(value) >= 1e6 && value == std::floor(value) &&
      std::fmod(value, 1e6) != 0) {
    return fmt::format("{:.0f}", value);
  }
  std::string text = fmt::format("{:.{}g}", value, digits);
  const std::size_t mark = text.find('e');
  return mark == std::string::npos
             ? text
             : text.substr(0, mark + 1) + std::to_string(std::stoi(text.substr(mark + 1)));
}

}  // namespace rel::sema
