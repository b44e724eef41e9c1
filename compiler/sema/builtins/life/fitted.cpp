// Fits a form to data, and makes laws and records of the result.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "compiler/model/distribution_functions.h"
#include "compiler/sema/builtins/life/fit.h"
#include "compiler/sema/builtins/life/likelihood.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/units.h"

namespace rel::sema {
namespace {

using Outcome = model::Peak::Outcome;

[[noreturn]] void explain(Context& context, const LawForm& form, const model::Peak& peak, Span where) {
  if (peak.outcome == Outcome::impossible)
    fail(where,
         "the law makes these data impossible, at its starting values and at all others that were tried",
         "start nearer the data: a location or a lower bound must lie below the first failure");
  if (form.has_one_peak)
    fail(where,
         "these data cannot identify the law: its likelihood keeps rising as a parameter goes to 0 or "
         "infinity",
         "it takes more failures at known times, or a family with fewer parameters");
  std::vector<std::string_view> names;
  names.reserve(peak.culprits.size());
  for (const std::size_t culprit : peak.culprits) names.push_back(form.parameters[culprit].name);
  const std::size_t first = peak.culprits[0];
  const std::string value = display_of(context, form.parameters[first].formula).format(peak.values[first], 4);
  switch (peak.outcome) {
    case Outcome::unbounded:
      fail(
          where,
          fmt::format("the likelihood is unbounded: it grows without limit as {} goes to {}, and has no peak",
                      names[0], value),
          fmt::format(
              "the law can crowd onto single failures. Give {} a value of your own, or fit a simpler law",
              names[0]));
    case Outcome::at_edge:
      fail(
          where,
          fmt::format("the best {} lies on the boundary of its range: the likelihood rises all the way to {}",
                      names[0], value),
          fmt::format("the data need no such parameter, or set it no limit. Give {} a value of your own, or "
                      "fit a simpler law",
                      names[0]));
    case Outcome::no_effect:
      fail(where,
           fmt::format("these data cannot identify {}: the likelihood does not change with it",
                       fmt::join(names, " and ")),
           "remove it from the function's arguments, or add data in which it plays a part");
    case Outcome::confounded:
    case Outcome::found:
    case Outcome::impossible: break;
  }
  fail(where,
       fmt::format("these data cannot tell {} apart: a change in one is made up for by the rest",
                   fmt::join(names, " and ")),
       "give one of them a value of your own, or add data, such as another level of a stress");
}

}  // namespace

Fits& fits_of(Context& context) {
  if (!context.fits) context.fits = std::make_shared<Fits>();
  return *context.fits;
}

NodeId form_variable(Context& context, std::size_t number) {
  model::Nodes& variables = fits_of(context).variables;
  while (variables.size() <= number) variables.push_back(context.graph.new_variable());
  return variables[number];
}

double score_of(const Invocation& call, std::size_t position) {
  double level = 0.9;
  if (call.has(position)) {
    level =
        force_shape(call.context,
                    expect_quantity(call.context, call.subject(position), call[position], DimensionId::none),
                    call[position].span, "the bounds of a fit");
    if (!(level > 0 && level < 1))
      fail(call[position].span, "a confidence is above 0 and below 1", "write it as 90 %");
  }
  return model::normal_quantile((1 + level) / 2, (1 - level) / 2);
}

Fit fit_form(Context& context, LawForm form, LifeData data, double score, Span where) {
  const model::Likelihood likelihood = likelihood_of(context, form, data);
  Fits& fits = fits_of(context);
  const auto kind_of = [](const Number& kind) {
    return fmt::format("{} {} {};", index_of(kind.dimension), index_of(kind.reading), fmt::ptr(kind.shown));
  };
  std::pair key(likelihood, kind_of(data.time));
  for (const auto& [name, column] : data.stresses) key.second += name + kind_of(column.kind);
  if (!fits.known.contains(key)) {
    model::Peak peak;
    try {
      peak = context.oracle.maximise(likelihood);
    } catch (const syntax::Failure& failure) {
      throw syntax::Failure(failure.diagnostic.seen_from(where));
    }
    if (peak.outcome != Outcome::found) explain(context, form, peak, where);
    fits.known.emplace(key,
                       std::make_shared<Fitted>(Fitted{form, std::move(data), likelihood, std::move(peak)}));
  }
  Fit fit{fits.known.at(key), score, {}};
  const model::Nodes variables = fits.vary ? fits.vary(fit.fitted) : model::Nodes();
  for (std::size_t i = 0; i < form.parameters.size(); ++i)
    fit.values.push_back(fits.vary ? context.term(variables[i]) : fit.fitted->peak.values[i]);
  fit.fields = std::move(form.fields);
  return fit;
}

NodeId formula_at(Context& context, const Fitted& fitted, NodeId formula, const std::vector<Term>& stresses,
                  const std::vector<Term>& values) {
  model::Graph& graph = context.graph;
  for (std::size_t i = 0; i < values.size(); ++i)
    formula = substitute(graph, formula, fitted.likelihood.variables[i], values[i].in(graph));
  for (std::size_t i = 0; i < stresses.size(); ++i)
    formula = substitute(graph, formula, fitted.form.stresses[i], stresses[i].in(graph));
  return formula;
}

// Only a law of numbers is marked, so that `confidence` can tell if it has missed one.
Law law_of(Context& context, const Fit& fit, const std::vector<Term>& stresses) {
  model::Graph& graph = context.graph;
  Law law = fit.fitted->form.law;
  const model::Node node = graph[law.node];
  model::Nodes operands = graph.copy_operands(law.node);
  for (NodeId& operand : operands) operand = formula_at(context, *fit.fitted, operand, stresses, fit.values);
  const auto mark =
      static_cast<model::Traits>(fit.values[0].constant() ? model::uses_likelihood : model::Trait());
  law.node = graph.make(node.op, operands, node.detail,
                        static_cast<model::Traits>((node.traits & model::has_process) | mark));
  return law;
}

std::optional<std::pair<double, double>> bounds_of(Context& context, const Fit& fit, NodeId formula) {
  Fitted& fitted = *fit.fitted;
  if (const auto known = fitted.bounds.find({formula, fit.score}); known != fitted.bounds.end())
    return known->second;
  const auto found = context.oracle.extremes(
      formula, {{&fitted.likelihood, &fitted.peak, fitted.likelihood.variables}}, fit.score);
  if (found) fitted.bounds.emplace(std::pair(formula, fit.score), *found);
  return found;
}

// A field that depends on a stress is there only once that is given.
Fields fields_of(Context& context, const Fit& fit, std::string_view wanted) {
  model::Graph& graph = context.graph;
  const Fitted& fitted = *fit.fitted;
  Fields fields;
  const auto add = [&](std::string name, NodeId node, const Number& kind = {}) {
    fields.names.push_back(std::move(name));
    fields.values.emplace_back(Number{node, kind.dimension, kind.reading, kind.shown});
  };
  const auto estimate = [&](double value) { return graph.estimate(value, model::uses_likelihood); };
  for (const auto& [name, number] : fit.fields) {
    std::vector<Term> stresses;
    if (std::ranges::any_of(fitted.form.stresses,
                            [&](NodeId stress) { return graph.depends_on(number.node, stress); })) {
      if (!fit.stresses) continue;
      for (const Number& stress : *fit.stresses)
        stresses.emplace_back(force_shape(context, stress, fit.span, "the bounds of a fit"));
    }
    const NodeId value = formula_at(context, fitted, number.node, stresses, fit.values);
    add(name, graph.is_closed(value) ? estimate(force(context, {value}, fit.span, name)) : value, number);
    std::pair ends(-model::infinity, model::infinity);
    if (wanted.empty() || wanted == name + "_low" || wanted == name + "_high")
      ends = bounds_of(context, fit, formula_at(context, fitted, number.node, stresses)).value_or(ends);
    const auto [low, high] = ends;
    add(name + "_low", estimate(low), number);
    add(name + "_high", estimate(high), number);
  }
  add("loglik", estimate(fitted.peak.height));
  add("aic", estimate(2 * (static_cast<double>(fitted.peak.values.size()) - fitted.peak.height)));
  return fields;
}

}  // namespace rel::sema
