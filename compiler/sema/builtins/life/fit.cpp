// fit(family, table) and law_at(fit, temperature)

#include "compiler/sema/builtins/life/fit.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/units.h"

namespace rel::sema {
namespace {

using Family = model::LifeTest::Family;
using model::Estimate;

// In the order of Family.
struct Form {
  model::Family law;
  std::string_view name;
  std::string_view scale;
  std::string_view shape;
};
constexpr auto forms = std::to_array<Form>({{model::Family::exponential, "exponential", "mean", ""},
                                            {model::Family::weibull, "weibull", "scale", "shape"},
                                            {model::Family::lognormal, "lognormal", "median", "sigma"},
                                            {model::Family::loglogistic, "loglogistic", "scale", "shape"},
                                            {model::Family::gamma, "gamma", "scale", "shape"},
                                            {model::Family::normal, "normal", "mean", "sd"}});

model::Fitted maximise(Context& context, const LifeData& data, std::optional<double> stress, Span where) {
  if (const std::optional<model::Fitted> found = context.oracle.fit(data.test, stress)) return *found;
  fail(where,
       "these data cannot identify the law: its likelihood keeps rising as a parameter goes to 0 or infinity",
       "it takes more failures at known times, or a family with fewer parameters");
}

Record record_of(Context& context, std::shared_ptr<const Fit> fit) {
  const model::LifeTest& test = fit->data->test;
  const Number& time = fit->data->time;
  const Form& form = forms[index_of(test.family)];
  const model::Fitted fitted =
      !fit->temperature ? fit->fitted
                        : maximise(context, *fit->data,
                                   inverse_thermal_energy(force_shape(context, *fit->temperature, fit->span,
                                                                      "the bounds of a fit")),
                                   fit->span);
  Fields fields;
  const auto add = [&](std::string name, double value, Number kind = {}) {
    fields.names.push_back(std::move(name));
    fields.values.emplace_back(Number{context.graph.estimate(value, model::uses_likelihood), kind.dimension,
                                      kind.reading, kind.shown});
  };
  const auto add_bounded = [&](std::string_view name, const Estimate& estimate, Number kind = {}) {
    add(std::string(name), estimate.value, kind);
    add(fmt::format("{}_low", name), estimate.low, kind);
    add(fmt::format("{}_high", name), estimate.high, kind);
  };
  const bool has_scale = !test.has_stress || fit->temperature;
  if (has_scale && test.family == Family::exponential)
    add_bounded("rate", {1 / fitted.scale.value, 1 / fitted.scale.high, 1 / fitted.scale.low},
                {{}, context.dimensions.inverse(time.dimension)});
  if (form.shape == "shape") add_bounded(form.shape, fitted.shape);
  if (has_scale) add_bounded(form.scale, fitted.scale, time);
  if (form.shape == "sigma") add_bounded(form.shape, fitted.shape);
  if (form.shape == "sd" && has_scale) add_bounded(form.shape, fitted.shape, {{}, time.dimension});
  if (test.has_stress) {
    const Unit& electron_volt = find_unit(context, context.library, {"eV", {}});
    add_bounded("ea", fitted.slope, {{}, electron_volt.dimension, Reading::plain, &electron_volt});
  }
  add("loglik", fitted.log_likelihood);
  add("aic", 2 * ((form.shape.empty() ? 1 : 2) + (test.has_stress ? 1 : 0) - fitted.log_likelihood));
  fields.fit = std::move(fit);
  return {std::make_shared<const Fields>(std::move(fields))};
}

Value fitted_law(Context& context, Fit fit, Term stress) {
  Law law = law_of(context, fit, stress);
  law.fit = std::make_shared<const Fit>(std::move(fit));
  return law;
}

Value fit(const Invocation& call) {
  Context& context = call.context;
  const auto* family = call[0].value.as<BuiltinFunction>();
  const auto* const form = std::ranges::find(forms, family != nullptr ? family->name : "", &Form::name);
  if (form == forms.end())
    fail_needs(context, "fit", "the name of a family", call[0],
               "write exponential, weibull, lognormal, loglogistic, gamma or normal, without quotes");
  model::LifeTest test{make_id<Family>(static_cast<std::size_t>(form - forms.begin())), {}};
  if (call.has(2)) {
    test.confidence =
        force_shape(context, expect_quantity(context, call.subject(2), call[2], DimensionId::none),
                    call[2].span, "the bounds of a fit");
    if (!(test.confidence > 0 && test.confidence < 1))
      fail(call[2].span, "a confidence is above 0 and below 1", "write it as 90 %");
  }
  if (call.has(3)) {
    const auto* model = call[3].value.as<Closure>();
    if (model == nullptr || model->name != "arrhenius" || model->scope.frame != context.library)
      fail(call[3].span, "the only stress model is the library's arrhenius", "write stress = arrhenius");
    test.has_stress = true;
  }
  const auto data = std::make_shared<const LifeData>(read_life_data(call, 1, std::move(test)));
  Fit made{data, maximise(context, *data, {}, call[1].span)};
  if (!data->test.has_stress) return fitted_law(context, std::move(made), 0);
  if (made.fitted.slope.value < 0)
    context.diagnostics.warn(
        call.span, "in these data life grows with temperature, so the activation energy is negative");
  return record_of(context, std::make_shared<const Fit>(std::move(made)));
}

Value law_at(const Invocation& call) {
  Context& context = call.context;
  const auto* record = call[0].value.as<Record>();
  if (record == nullptr || !record->fields->fit || !record->fields->fit->data->test.has_stress)
    fail_needs(context, "law_at", "a fit with a stress model", call[0],
               "write fit(family, data, stress = arrhenius); a fit without one is a law already");
  const Number kelvins = require_domain(
      context, expect_quantity(context, call.subject(1), call[1], DimensionId::temperature, true),
      model::Domain::positive, "an absolute temperature", call[1].span);
  const Fit& whole = *record->fields->fit;
  return fitted_law(context, {whole.data, whole.fitted, kelvins, call.span},
                    inverse_thermal_energy(1) / context.term(kelvins));
}

}  // namespace

Law law_of(Context& context, const Fit& fit, Term stress) {
  const Family family = fit.data->test.family;
  const Form& form = forms[index_of(family)];
  const Term factor =
      fit.data->test.has_stress ? exponential(fit.fitted.slope.value * (stress - fit.fitted.stress)) : 1;
  const Term scale = factor * fit.fitted.scale.value;
  const Term shape = fit.fitted.shape.value;
  std::vector<Term> arguments{scale, family == Family::normal ? factor * shape : shape};
  if (form.shape == "shape") arguments = {shape, scale};
  if (family == Family::weibull) arguments.emplace_back(0);
  if (family == Family::exponential) arguments = {1 / scale};
  model::Nodes operands;
  for (const Term argument : arguments) operands.push_back(argument.in(context.graph));
  return {context.graph.make(model::Op::law, operands, model::family_index(form.law), model::uses_likelihood),
          fit.data->time.dimension, fit.data->time.reading};
}

Value Context::as_record(const Value& value) {
  const auto* law = value.as<Law>();
  return law != nullptr && law->fit ? record_of(*this, law->fit) : value;
}

void add_fit(std::vector<Builtin>& table) {
  table.push_back(
      {"fit",
       {{"family"}, {"table"}, {"confidence", Parameter::optional}, {"stress", Parameter::optional}},
       "The likeliest law for the columns time, failed, count and since; also a record with bounds.",
       fit});
  table.push_back({"law_at",
                   {{"fit"}, {"temperature", Parameter::each}},
                   "The law at a temperature, of a fit with stress = arrhenius.",
                   law_at});
}

}  // namespace rel::sema
