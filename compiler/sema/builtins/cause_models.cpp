// The models that can follow `common_cause [...] :`.
#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

Value cause_model(const Invocation& call, CauseModel::Kind kind, const std::vector<Operand>& factors) {
  Context& context = call.context;
  CauseModel made{kind, {}, {}};
  for (const Operand& factor : factors) {
    made.factors.push_back(require_domain(context,
                                          expect_quantity(context, call.name(), factor, DimensionId::none),
                                          model::Domain::probability, "a factor", factor.span));
  }
  return made;
}

Value with_split(const Invocation& call, Value made) {
  const std::size_t last = call.function.parameters.size() - 1;
  if (call.has(last))
    std::get<CauseModel>(made).split = expect<Text>(call.context, "split", "a text", call[last]).value;
  return made;
}

Value beta_factor(const Invocation& call) {
  Value made = cause_model(call, CauseModel::Kind::beta, {call[0]});
  if (call.has(1))
    std::get<CauseModel>(made).diagnosed =
        cause_model(call, CauseModel::Kind::beta, {call[1]}).as<CauseModel>()->factors[0];
  return with_split(call, made);
}

// The factors come first, and any that are left out must be the last ones.
Value greek_letters(const Invocation& call) {
  std::size_t count = call.function.parameters.size() - 1;
  while (!call.has(count - 1)) --count;
  std::vector<Operand> factors;
  factors.reserve(count);
  for (std::size_t i = 0; i < count; ++i) factors.push_back(call[i]);
  return with_split(call, cause_model(call, CauseModel::Kind::greek_letters, factors));
}

Value shares(const Invocation& call, CauseModel::Kind kind) {
  Context& context = call.context;
  Value made = cause_model(call, kind, elements_of(context, call.name(), call[0]));
  std::vector<Number>& factors = std::get<CauseModel>(made).factors;
  Term sum = 0;
  for (const Number& factor : factors) sum = sum + context.term(factor);
  // Published factors are rounded, and only their ratios count.
  const auto accept = [&](Term good, Term bad) { return if_less(magnitude(sum - 1), 1e-3, good, bad); };
  const Term checked =
      context.term(guard(context, context.number(sum), accept, call[0].span,
                         std::string(kind == CauseModel::Kind::alpha ? "the alpha" : "the phi") +
                             " factors must sum to 1, but they sum to {}"));
  factors[0].node = provided(checked, context.term(factors[0])).in(context.graph);
  return with_split(call, made);
}

}  // namespace

void add_cause_models(std::vector<Builtin>& table) {
  const Parameter split{"split", Parameter::optional | Parameter::needs_name};
  std::vector<Parameter> letters{{"beta"}};
  for (const char* letter : {"gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa"})
    letters.push_back({letter, Parameter::optional});
  letters.push_back(split);
  table.push_back(
      {"beta_factor",
       {{"beta"}, {"diagnosed", Parameter::optional | Parameter::needs_name}, split},
       "A share beta of each member's failures takes the whole group; diagnosed ones may have their own.",
       beta_factor});
  table.push_back(
      {"mgl", letters,
       "Multiple Greek letters: each is the chance that a shared failure takes at least one more member.",
       greek_letters});
  table.push_back({"alpha_factor",
                   {{"alphas"}, split},
                   "The shares of failure events that take 1, 2, ... members, for non-staggered testing.",
                   [](const Invocation& call) { return shares(call, CauseModel::Kind::alpha); }});
  table.push_back({"phi_factor",
                   {{"phis"}, split},
                   "Open-PSA's direct model: each event that takes k members has the k-th share.",
                   [](const Invocation& call) { return shares(call, CauseModel::Kind::phi); }});
}

}  // namespace rel::sema
