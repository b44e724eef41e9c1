#include "compiler/sema/builtins/life/families.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/units.h"

namespace rel::sema {
namespace {

using model::Family;
using model::infinity;
using model::LifeRow;

struct FamilyNames {
  Family law;
  std::string_view name;
  std::string_view scale;
  std::string_view shape;
};
constexpr auto families = std::to_array<FamilyNames>({{Family::exponential, "exponential", "mean", ""},
                                                      {Family::weibull, "weibull", "scale", "shape"},
                                                      {Family::lognormal, "lognormal", "median", "sigma"},
                                                      {Family::loglogistic, "loglogistic", "scale", "shape"},
                                                      {Family::gamma, "gamma", "scale", "shape"},
                                                      {Family::normal, "normal", "mean", "sd"}});

constexpr double boltzmann = 1.380649e-23;

void check_identifiable(Family family, const LifeData& data, Span where) {
  check_for_failures(data, where);
  if (!data.stresses.empty()) {
    std::set<double> all;
    std::set<double> with_failures;
    for (std::size_t row = 0; row < data.rows.size() && with_failures.size() < 2; ++row) {
      all.insert(data.stresses[0].column.values[row]);
      if (data.rows[row].high < infinity) with_failures.insert(data.stresses[0].column.values[row]);
    }
    if (with_failures.size() < 2)
      fail(where,
           fmt::format("{} from one temperature, so they cannot identify an activation energy",
                       all.size() < 2 ? "these data are" : "the failures are all"),
           "fit that temperature alone, and assume one: accelerated(law, 1 / arrhenius(0.7 eV, use, test))");
  }
  const double latest_start = std::ranges::max(data.rows, {}, &LifeRow::low).low;
  if (latest_start == -infinity)
    fail(where, "all units had failed when they were first seen, so the data cannot identify a law");
  if (family != Family::exponential && latest_start <= std::ranges::min(data.rows, {}, &LifeRow::high).high)
    fail(where,
         "all failures may have come at one time, with no unit lasting longer, so the data cannot identify a "
         "spread",
         "fit an exponential law, which has one parameter");
}

struct Moments {
  double mean;
  double deviation;
  double latest;
};

// Of the times at which the rows were seen, or of their logarithms.
Moments moments_of(const LifeData& data, bool of_logarithms) {
  std::vector<double> times;
  times.reserve(data.rows.size());
  Moments found{0, 0, -infinity};
  double units = 0;
  for (const LifeRow& row : data.rows) {
    const double time = std::isinf(row.low)    ? row.high
                        : std::isinf(row.high) ? row.low
                                               : (row.low + row.high) / 2;
    found.latest = std::max(found.latest, times.emplace_back(of_logarithms ? std::log(time) : time));
    found.mean += row.count * times.back();
    units += row.count;
  }
  found.mean /= units;
  for (std::size_t row = 0; row < times.size(); ++row)
    found.deviation += data.rows[row].count * std::pow(times[row] - found.mean, 2);
  found.deviation = std::max(std::sqrt(found.deviation / units), 1e-6 * std::abs(found.mean) + 1e-300);
  return found;
}

// The scale, and then any shape.
std::vector<double> starts_of(Family family, const LifeData& data) {
  const auto [mean, deviation, latest] = moments_of(data, family != Family::normal);
  if (family == Family::normal) return {mean, deviation};
  const double shape = std::min(1 / deviation, 5 / (latest - mean));
  if (family == Family::exponential) return {std::exp(std::max(mean, latest - 5))};
  if (family == Family::gamma)
    return {std::exp(std::max(mean - 2 * std::log(shape), latest - 5 - 2 * std::log(1 + shape))),
            shape * shape};
  return {std::exp(mean), family == Family::lognormal ? deviation : shape};
}

}  // namespace

std::optional<Family> family_named(std::string_view name) {
  const auto* const found = std::ranges::find(families, name, &FamilyNames::name);
  return found != families.end() ? std::optional(found->law) : std::nullopt;
}

void check_for_failures(const LifeData& data, Span where) {
  if (std::ranges::all_of(data.rows, [](const LifeRow& row) { return std::isinf(row.high); }))
    fail(where, "these data have no failures, so they cannot identify a law",
         "rate_bound(exposure, failures = 0, confidence = 90 %) gives a bound on a constant rate");
}

LawForm form_of_family(Context& context, Family family, const LifeData& data, Span where) {
  check_identifiable(family, data, where);
  model::Graph& graph = context.graph;
  const FamilyNames& names = *std::ranges::find(families, family, &FamilyNames::law);
  const Number& time = data.time;
  LawForm form{.law = {},
               .parameters = {},
               .starts = starts_of(family, data),
               .stresses = {},
               .fields = {},
               .has_one_peak = true};
  const auto parameter = [&](std::string_view name, Number kind, model::Domain domain) {
    kind = {form_variable(context, form.parameters.size()), kind.dimension, kind.reading, kind.shown};
    form.parameters.push_back({std::string(name), kind});
    return context.term(require_domain(context, kind, domain, name, {}));
  };
  const bool is_normal = family == Family::normal;
  const Number spread{{}, is_normal ? time.dimension : DimensionId::none};
  Term scale = parameter(names.scale, time, is_normal ? model::Domain::any : model::Domain::positive);
  Term shape = names.shape.empty() ? 1 : parameter(names.shape, spread, model::Domain::positive);
  if (!data.stresses.empty()) {
    const Unit& electron_volt = find_unit(context, context.library, {"eV", {}});
    const Term energy =
        parameter("ea", {{}, electron_volt.dimension, Reading::plain, &electron_volt}, model::Domain::any);
    form.starts.push_back(0);
    form.stresses = {form_variable(context, form.parameters.size())};
    const auto [coldest, hottest] = std::ranges::minmax(data.stresses[0].column.values);
    const Term factor = exponential(energy / boltzmann *
                                    (1 / context.term(form.stresses[0]) - (1 / coldest + 1 / hottest) / 2));
    scale = factor * scale;
    if (is_normal) shape = factor * shape;
  }
  const auto field = [&](std::string_view name, Term formula, const Number& kind) {
    form.fields.push_back({std::string(name), {formula.in(graph), kind.dimension, kind.reading, kind.shown}});
  };
  if (family == Family::exponential)
    field("rate", 1 / scale, {{}, context.dimensions.inverse(time.dimension)});
  if (names.shape == "shape") field(names.shape, shape, spread);
  field(names.scale, scale, time);
  if (names.shape == "sigma" || names.shape == "sd") field(names.shape, shape, spread);
  if (!data.stresses.empty()) form.fields.push_back(form.parameters.back());
  model::Nodes operands{scale.in(graph), shape.in(graph)};
  if (names.shape == "shape") std::swap(operands[0], operands[1]);
  if (family == Family::weibull) operands.push_back(graph.constant(0));
  if (family == Family::exponential) operands = {(1 / scale).in(graph)};
  form.law = {make_law(graph, family, operands), time.dimension, time.reading};
  return form;
}

}  // namespace rel::sema
