// A law that was fitted to data. The built-in families and the user's functions are fitted in the same way.
#pragma once

#include "compiler/sema/builtins/life/life_data.h"

namespace rel::sema {

// A law as a formula in variables: one for each parameter, and one for each stress of the data.
struct LawForm {
  struct Field {
    std::string name;
    Number formula;
  };

  Law law;
  std::vector<Field> parameters;
  std::vector<double> starts;
  model::Nodes stresses;
  std::vector<Field> fields;  // of the record, each with bounds
  bool has_one_peak = false;
};

// It is the same in all worlds that have the same law and data.
struct Fitted {
  LawForm form;
  LifeData data;
  model::Likelihood likelihood;
  model::Peak peak;
  std::map<std::pair<NodeId, double>, std::pair<double, double>> bounds = {};  // by formula and score
};

struct Fit {
  std::shared_ptr<Fitted> fitted;
  double score;              // the normal quantile for its confidence
  std::vector<Term> values;  // of the parameters: numbers, or variables inside `confidence`
  std::vector<LawForm::Field> fields = {};
  std::optional<std::vector<Number>> stresses = std::nullopt;  // of a law_at
  Span span = {};
};

struct Fits {
  model::Nodes variables;  // all forms share them, so that equal forms are one formula
  std::map<std::pair<NodeId, std::string>, NodeId> guards;
  // By their formulas, and by the names and kinds of their columns.
  std::map<std::pair<model::Likelihood, std::string>, std::shared_ptr<Fitted>> known;
  // Inside `confidence`: the variables that stand for the parameters of a fit.
  std::function<model::Nodes(const std::shared_ptr<Fitted>&)> vary;
};

Fits& fits_of(Context& context);
// Different for different numbers.
NodeId form_variable(Context& context, std::size_t number);

// Refuses data that cannot identify the law, at `where`.
Fit fit_form(Context& context, LawForm form, LifeData data, double score, Span where);

// The formula at these stresses. With `values`, those take the place of the parameters.
NodeId formula_at(Context& context, const Fitted& fitted, NodeId formula, const std::vector<Term>& stresses,
                  const std::vector<Term>& values = {});
Law law_of(Context& context, const Fit& fit, const std::vector<Term>& stresses);
// If one field is `wanted`, only its bounds are found.
Fields fields_of(Context& context, const Fit& fit, std::string_view wanted = {});

// Of a formula in the parameters. Nothing if it has no slope by them.
std::optional<std::pair<double, double>> bounds_of(Context& context, const Fit& fit, NodeId formula);

// The normal quantile for the argument of a call, which is a two-sided confidence, or else for 90 %.
double score_of(const Invocation& call, std::size_t position);

}  // namespace rel::sema
