// confidence(x, level)
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/sema/builtins/life/fit.h"
#include "compiler/sema/builtins/sensitivity/varied.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

// Evaluates x anew, with variables for the parameters of each fit that it reads.
class Confidence {
 public:
  explicit Confidence(const Invocation& call)
      : call_(call), context_(call.context), score_(score_of(call, 1)) {}

  Value run() {
    const Operand x = [&] {
      const Setting<decltype(Fits::vary)> varying(
          fits_of(context_).vary,
          [this](const std::shared_ptr<Fitted>& fitted) { return variables_for(fitted); });
      return evaluate_varied(call_, {[](Declared, const std::function<Value()>& plain) { return plain(); }});
    }();
    if (!x.value.is_list()) return of_number(x);
    std::vector<Value> records;
    for (const Operand& element : elements_of(context_, "confidence", x))
      records.push_back(of_number(element));
    return make_list(context_, std::move(records), call_.span);
  }

 private:
  model::Nodes variables_for(const std::shared_ptr<Fitted>& fitted) {
    const auto known = std::ranges::find(fits_, &fitted->peak, &model::FitInUse::peak);
    if (known != fits_.end()) return known->variables;
    model::Nodes variables(fitted->peak.values.size());
    std::ranges::generate(variables, [&] { return context_.graph.new_variable(); });
    return fits_.emplace_back(model::FitInUse{&fitted->likelihood, &fitted->peak, std::move(variables)})
        .variables;
  }

  double at_peak(NodeId formula, Span where) {
    for (const model::FitInUse& fit : fits_) {
      for (std::size_t i = 0; i < fit.variables.size(); ++i)
        formula = substitute(context_.graph, formula, fit.variables[i],
                             context_.graph.estimate(fit.peak->values[i], model::uses_likelihood));
    }
    return force_shape(context_, {formula}, where, "the bounds of confidence");
  }

  std::vector<model::FitInUse> fits_read(const Number& x, Span where) {
    const model::Graph& graph = context_.graph;
    if (graph.has(x.node, model::uses_likelihood))
      fail(where,
           fmt::format(
               "{} uses a bound, the loglik or the aic of a fit, and those have no uncertainty of their own",
               excerpt(where)),
           "use the fitted law, or its parameters");
    std::vector<model::FitInUse> read;
    std::ranges::copy_if(fits_, std::back_inserter(read), [&](const model::FitInUse& fit) {
      return std::ranges::any_of(fit.variables,
                                 [&](NodeId variable) { return graph.depends_on(x.node, variable); });
    });
    if (read.empty())
      fail(where, fmt::format("{} reads no fit, so it has no confidence bounds", excerpt(where)),
           "confidence carries the uncertainty of data through fit; for params with a law of their own, use "
           "uncertainty");
    return read;
  }

  // A chance near 1 is bounded by its complement, which has the digits.
  Value of_number(const Operand& given) {
    model::Graph& graph = context_.graph;
    const Number x = expect_number(context_, "confidence", given);
    const std::vector<model::FitInUse> read = fits_read(x, given.span);
    double estimate = at_peak(x.node, given.span);
    const model::Traits methods = context_.oracle.methods(x.node);
    if ((methods & model::uses_simulation) != 0)
      fail(given.span, "confidence needs an exact result, but this one comes from simulation");
    const bool is_turned = x.complement && estimate > 0.5 && estimate < 1.5;
    const NodeId subject = is_turned ? x.complement.value_or(x.node) : x.node;
    if (is_turned) estimate = at_peak(subject, given.span);
    const auto found = context_.oracle.extremes(subject, read, score_);
    if (!found)
      fail(given.span,
           fmt::format(
               "{} does not change smoothly with the fitted parameters here, so its bounds cannot be found",
               excerpt(given.span)),
           "a count, a rounded or infinite value, or a chance of exactly 0 has no slope; ask about a number "
           "that it follows from");
    auto [low, high] = *found;
    if (const bool is_chance =
            x.complement && x.dimension == DimensionId::none && estimate >= 0 && estimate <= 1 && low >= 0;
        is_chance && std::isinf(high))
      high = 1;
    if (std::isinf(low) || std::isinf(high) || low == 0)
      context_.diagnostics.warn(
          call_.span,
          fmt::format("at this level the data set no limit on one side of {}", excerpt(given.span)),
          "it takes more failures, or a law with fewer parameters");
    if (is_turned) std::swap(low, high);
    Fields fields{{"estimate", "low", "high"}, {}};
    for (const double value : {estimate, low, high}) {
      const auto node = [&](double own) {
        return graph.gather({own}, graph.constant(0),
                            static_cast<model::Traits>(methods | model::uses_likelihood));
      };
      Number number{node(is_turned ? 1 - value : value), x.dimension, x.reading, x.shown};
      if (is_turned) number.complement = node(value);
      fields.values.emplace_back(number);
    }
    return make_record(std::move(fields));
  }

  const Invocation& call_;
  Context& context_;
  double score_;
  std::vector<model::FitInUse> fits_;
};

}  // namespace

void add_confidence(std::vector<Builtin>& table) {
  table.push_back(
      {"confidence",
       {{"x", Parameter::lazy}, {"level", Parameter::optional}},
       "Likelihood-ratio bounds on a result, over all fits that it reads, as the record estimate, low, high.",
       [](const Invocation& call) { return Confidence(call).run(); }});
}

}  // namespace rel::sema
