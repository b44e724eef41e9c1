// The law behind mems.notched_beam.

#include <fmt/format.h>

#include <bit>
#include <numbers>

#include "compiler/model/special.h"
#include "compiler/sema/builtins/measures/points.h"
#include "compiler/sema/eval/calls.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {
namespace {

using model::Measure;

constexpr std::string_view purpose = "the strength curve of a beam";

class BeamBuilder {
 public:
  explicit BeamBuilder(const Invocation& call)
      : call_(call),
        context_(call.context),
        graph_(context_.graph),
        x_(graph_.new_variable()),
        y_(graph_.new_variable()) {}

  Law build() {
    const Law strength = law(0, std::nullopt);
    const Law depth = law(2, DimensionId::length);
    const Law angle = law(3, DimensionId::none);
    const Law spacing = law(4, DimensionId::length);
    const std::string& method = expect<Text>(context_, who(6), "a text", call_[6]).value;
    if (method != "full" && method != "simplified")
      fail(call_[6].span, fmt::format("there is no method \"{}\"", method),
           R"(choose "full" or "simplified")");
    const Number length =
        require_domain(context_, expect_quantity(context_, who(1), call_[1], DimensionId::length),
                       model::Domain::positive, who(1), call_[1].span);
    if (value(ask(Measure::reliability, angle, {std::numbers::pi})) > negligible)
      fail(call_[3].span, "the angle of a notch must stay below 180 deg",
           "give its law in degrees: uniform(20 deg, 140 deg)");
    const Term x(graph_, x_);
    const model::NotchedBeam beam{
        x_,
        y_,
        {ask(Measure::reliability, strength, {x}).in(graph_),
         ask(Measure::unreliability, strength, {x}).in(graph_)},
        notch(at_least(at_score(depth, x), 0), at_most(at_least(at_score(angle, {graph_, y_}), 0), flat)),
        {ask(Measure::unreliability, spacing, {x}).in(graph_)},
        finite(0, ask(Measure::draw, strength, {0.5, 0.5})),
        finite(4, {graph_, graph_.result(measure(context_, Measure::mean_life, spacing, {}), 0)}),
        finite(4, ask(Measure::draw, spacing, {1 - 1e-10, 1e-10})),
        finite(1, context_.term(length)),
        method == "simplified"};
    const NodeId function =
        graph_.make(model::Op::function, {x_, hazard_of(context_.oracle.strength(beam)).in(graph_)}, 0,
                    model::uses_renewal);
    return {make_law(graph_, model::Family::from_cumulative_hazard, {function}), strength.axis};
  }

 private:
  static constexpr double negligible = 1e-6;
  static constexpr double flat = std::numbers::pi - 1e-9;

  [[nodiscard]] std::string who(std::size_t position) const {
    return fmt::format("the {} of notched_beam", call_.function.parameters[position].name);
  }
  Term ask(Measure kind, const Law& law, std::initializer_list<Term> arguments) {
    return {graph_, measure(context_, kind, law, arguments)};
  }
  double value(Term number) { return force_shape(context_, context_.number(number), call_.span, purpose); }

  double finite(std::size_t position, Term number) {
    const double found = value(number);
    if (!(found > 0 && found < model::infinity))
      fail(call_[position].span, who(position) + " must be above 0 and finite");
    return found;
  }

  Law law(std::size_t position, std::optional<DimensionId> axis) {
    const Law found = expect<Law>(context_, who(position), "a law", call_[position]);
    if (!found.axis || (axis && found.axis != axis) || graph_.has(found.node, model::has_process))
      throw TypeFailure({syntax::Severity::error, call_[position].span,
                         fmt::format("{} must be the law of {}", who(position),
                                     axis ? context_.dimensions.describe(*axis) : "a stress"),
                         "is a unit missing?"});
    if (value(ask(Measure::unreliability, found, {0})) > negligible && position > 0)
      fail(call_[position].span, who(position) + " has a chance of being negative",
           "a lognormal or gamma law stays positive");
    return found;
  }

  Term at_score(const Law& law, Term score) {
    const auto tail = [](Term z) { return 0.5 * complementary_error(z / std::numbers::sqrt2); };
    return ask(Measure::draw, law, {tail(-score), tail(score)});
  }

  model::Nodes notch(Term depth, Term angle) {
    const Operand& function = call_[5];
    if (!function.value.is_function())
      fail_needs(context_, who(5), "a function", function, "write it as (depth, angle) => ...");
    const Value given = call_function(context_, function,
                                      {{{context_.number(depth, DimensionId::length), function.span}},
                                       {{context_.number(angle), function.span}}},
                                      function.span);
    const Number factor =
        require_domain(context_, expect_quantity(context_, who(5), {given, function.span}, DimensionId::none),
                       model::Domain::positive, who(5), function.span);
    // Whatever else it depends on must have a value by now.
    value({graph_, substitute(graph_, substitute(graph_, factor.node, x_, graph_.constant(0)), y_,
                              graph_.constant(0))});
    // The negligible share of angles past 180 deg must not decide the mean width.
    const Term width = if_less(angle, flat, 2 * depth * call(model::Special::tan, {angle / 2}), 0);
    return {width.in(graph_), factor.node};
  }

  // Finds the stretch by bisection. The first and last are the straight continuations.
  Term hazard_of(const model::HazardCurve& curve) {
    const std::size_t knots = curve.knots.size();
    std::array<std::vector<double>, 5> columns;  // where each stretch starts, and its four coefficients
    for (std::size_t stretch = 0; stretch <= knots; ++stretch) {
      const std::size_t i = stretch == 0 ? 0 : stretch - 1;
      std::array<double, 5> row{curve.knots[i], curve.values[i], curve.slopes[i], 0, 0};
      if (stretch > 0 && stretch < knots) {
        const double width = curve.knots[i + 1] - curve.knots[i];
        const double secant = (curve.values[i + 1] - curve.values[i]) / width;
        row[3] = (3 * secant - 2 * curve.slopes[i] - curve.slopes[i + 1]) / width;
        row[4] = (curve.slopes[i] + curve.slopes[i + 1] - 2 * secant) / (width * width);
      }
      for (std::size_t k = 0; k < row.size(); ++k) columns[k].push_back(row[k]);
    }
    const auto cell = [&](std::size_t column, Term stretch) {
      return Term(graph_, graph_.gather(columns[column], stretch.in(graph_)));
    };
    const Term stress(graph_, x_);
    const Term x = logarithm(at_most(at_least(stress, 1e-300), 1e300));
    Term stretch = 0;
    for (std::size_t step = std::bit_floor(knots); step > 0; step /= 2) {
      const Term further = stretch + static_cast<double>(step);
      stretch = if_less(x, cell(0, further), stretch, further);
    }
    const Term along = x - cell(0, stretch);
    return exponential(fused(fused(fused(cell(4, stretch), along, cell(3, stretch)), along, cell(2, stretch)),
                             along, cell(1, stretch)));
  }

  const Invocation& call_;
  Context& context_;
  model::Graph& graph_;
  NodeId x_;
  NodeId y_;
};

}  // namespace

void add_strength(std::vector<Builtin>& table) {
  table.push_back({"_notched_beam",
                   {{"strength"},
                    {"length", Parameter::each},
                    {"depth"},
                    {"angle"},
                    {"spacing"},
                    {"concentration"},
                    {"method"}},
                   "",
                   [](const Invocation& call) { return BeamBuilder(call).build(); }});
}

}  // namespace rel::sema
