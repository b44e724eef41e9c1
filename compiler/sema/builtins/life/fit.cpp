// fit and law_at.

#include "compiler/sema/builtins/life/fit.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "compiler/sema/builtins/life/families.h"
#include "compiler/sema/builtins/life/function_form.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

Record record_of(Context& context, std::shared_ptr<const Fit> fit, std::string_view wanted = {}) {
  Fields fields = fields_of(context, *fit, wanted);
  fields.fit = std::move(fit);
  return {std::make_shared<const Fields>(std::move(fields))};
}

Value fitted_law(Context& context, Fit fit, const std::vector<Term>& stresses) {
  Law law = law_of(context, fit, stresses);
  law.fit = std::make_shared<const Fit>(std::move(fit));
  return law;
}

std::pair<LawForm, LifeData> form_by_name(const Invocation& call) {
  Context& context = call.context;
  const auto* function = call[0].value.as<BuiltinFunction>();
  const std::optional<model::Family> family = family_named(function != nullptr ? function->name : "");
  if (!family)
    fail_needs(
        context, "fit", "the name of a family, or a function that gives a law", call[0],
        "write exponential, weibull, lognormal, loglogistic, gamma or normal, without quotes; or declare "
        "fn wear(shape = 2, scale = 1000 h) = weibull(shape, scale)");
  if (call.has(3)) {
    const auto* model = call[3].value.as<Closure>();
    if (model == nullptr || model->name != "arrhenius" || model->scope.frame != context.library)
      fail(call[3].span, "the only stress model by name is the library's arrhenius",
           "write stress = arrhenius; for any other, fit a function of the stresses");
  }
  const TestTable table = life_table(call, 1, {"temperature"});
  table.warn_of_repeated_units();
  LifeData data = read_life_data(table, {call.has(3) || table.has("temperature") || table.has("temperature 2")
                                             ? std::vector<std::string>{"temperature"}
                                             : std::vector<std::string>(),
                                         *family == model::Family::normal});
  if (!call.has(3) && !data.stresses.empty()) {
    check_for_failures(data, call[1].span);
    if (const auto [least, most] = std::ranges::minmax(data.stresses[0].column.values); least < most)
      fail(call[1].span, "these data are from several temperatures, which one law would mix up",
           "add stress = arrhenius, or keep the rows of one temperature");
    data.stresses.clear();
  }
  LawForm form = form_of_family(context, *family, data, call[1].span);
  return {std::move(form), std::move(data)};
}

// The checks in the law stay the same from one query to the next, so that its fit is found again.
Fit fit_of(const Invocation& call) {
  Context& context = call.context;
  const double score = score_of(call, 2);
  const bool is_function = call[0].value.is<Closure>();
  if (is_function && call.has(3))
    fail(call[3].span, "a function has its own stress model",
         "give it an argument for each column that it needs");
  auto [form, data] = [&] {
    const Setting<decltype(context.guards)> lasting(context.guards, fits_of(context).guards);
    auto made = is_function ? form_of_function(call) : form_by_name(call);
    fits_of(context).guards = context.guards;
    return made;
  }();
  return fit_form(context, std::move(form), std::move(data), score, call[1].span);
}

Value fit(const Invocation& call) {
  Context& context = call.context;
  Fit made = fit_of(call);
  if (made.fitted->form.stresses.empty()) return fitted_law(context, std::move(made), {});
  if (call.has(3) && made.fitted->peak.values.back() < 0)
    context.diagnostics.warn(
        call.span, "in these data life grows with temperature, so the activation energy is negative");
  return record_of(context, std::make_shared<const Fit>(std::move(made)));
}

// In the order of the fit's stresses. A single one needs no name.
std::vector<Operand> stresses_given(const Invocation& call, const std::vector<LifeData::Stress>& wanted) {
  std::vector<std::string> names(wanted.size());
  std::ranges::transform(wanted, names.begin(), &LifeData::Stress::name);
  const std::vector<std::string> given =
      !call.names.empty() ? call.names
                          : std::vector<std::string>{wanted.size() == 1 ? names[0] : "temperature"};
  if (!std::ranges::is_permutation(names, given))
    fail(call.span,
         fmt::format("the law of this fit depends on {}, so law_at needs just that",
                     fmt::join(names, " and ")),
         fmt::format("write law_at({}, {} = ...)", excerpt(call[0].span), fmt::join(names, " = ..., ")));
  std::vector<Operand> operands;
  operands.reserve(names.size());
  for (const std::string& name : names)
    operands.push_back(call[1 + static_cast<std::size_t>(std::ranges::find(given, name) - given.begin())]);
  return operands;
}

Value law_at(const Invocation& call) {
  Context& context = call.context;
  const auto* record = call[0].value.as<Record>();
  if (record == nullptr || !record->fields->fit || record->fields->fit->fitted->form.stresses.empty())
    fail_needs(context, "law_at", "a fit with a stress model", call[0],
               "write fit(family, data, stress = arrhenius); a fit without one is a law already");
  const Fit& whole = *record->fields->fit;
  const std::vector<LifeData::Stress>& wanted = whole.fitted->data.stresses;
  return broadcast(context, stresses_given(call, wanted), [&](const std::vector<Operand>& given) {
    Fit fit{whole.fitted, whole.score, whole.values, whole.fields, {}, call.span};
    std::vector<Number>& numbers = fit.stresses.emplace();
    std::vector<Term> terms;
    for (std::size_t i = 0; i < given.size(); ++i) {
      const Number& kind = wanted[i].column.kind;
      const std::string subject = fmt::format("the {} of law_at", wanted[i].name);
      Number number =
          kind.reading == Reading::truth
              ? expect_truth(context, subject, given[i])
              : expect_quantity(context, subject, given[i], kind.dimension,
                                kind.reading == Reading::celsius || wanted[i].name == "temperature");
      if (wanted[i].name == "temperature")
        number = require_domain(context, number, model::Domain::positive, "an absolute temperature",
                                given[i].span);
      terms.push_back(context.term(numbers.emplace_back(number)));
    }
    return fitted_law(context, std::move(fit), terms);
  });
}

}  // namespace

Value Context::as_record(const Value& value, std::string_view field) {
  const auto* law = value.as<Law>();
  return law != nullptr && law->fit ? record_of(*this, law->fit, field) : value;
}

void add_fit(std::vector<Builtin>& table) {
  table.push_back(
      {"fit",
       {{"family"}, {"table"}, {"confidence", Parameter::optional}, {"stress", Parameter::optional}},
       "The likeliest law of a family, or of a function that gives laws; also a record with bounds.",
       fit});
  table.push_back({"law_at",
                   {{"fit"}, {"temperature"}},
                   "The law at a temperature, of a fit with stress = arrhenius.",
                   law_at});
  table.push_back({"law_at",
                   {{"fit"}, {"stresses", Parameter::any_names}},
                   "The law of a fitted function, with a value for each column that it takes.",
                   law_at});
}

}  // namespace rel::sema
