// solve(x == target, param, low, high)
#include <fmt/core.h>

#include "compiler/sema/builtins/sensitivity/varied.h"
#include "compiler/sema/eval/caveats.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/what_if.h"
#include "compiler/sema/values/arithmetic.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/units.h"

namespace rel::sema {
namespace {

class Equation {
 public:
  Equation(const Invocation& call, Declared param, Number unknown)
      : call_(call), context_(call.context), variable_(unknown.node), unknown_(unknown) {
    const Written& written = *call.written[0];
    const auto* chain = written.expr->as<syntax::Operation>();
    if (chain == nullptr || chain->links[0].op != syntax::Operator::equal) {
      fail(written.expr->span, "solve needs an equation",
           "write solve(R(s, 1 yr) == 0.99, lambda, 1 FIT, 1000 FIT)");
    }
    // The derivative of a root needs that of the equation by its unknown.
    if (is_being_differentiated(context_)) unknown.node = context_.graph.new_tag(variable_);
    World world = new_world(context_);
    override_param(context_, world, param, call[1].span, {unknown, call[1].span});
    const std::array sides{chain->first, chain->links[0].operand};
    for (std::size_t i = 0; i < 2; ++i) {
      sides_[i] = {evaluate_in(context_, world, call.span,
                               [&] { return evaluate(context_, *sides[i], written.scope); }),
                   sides[i]->span};
      expect_number(context_, "solve", sides_[i]);
    }
    common_kind(context_, "==", sides_[0], sides_[1]);
    check_all_read(context_, world, "the equation");
    excess_ = precise_difference(context_, side(0), side(1));
  }

  Number root(Number low, const Number& high) {
    const Term from = at(excess_, low);
    const Term to = at(excess_, high);
    const auto accept = [&](Term good, Term bad) {
      return provided(from, provided(to, if_less(0, from, if_less(0, to, bad, good),
                                                 if_less(from, 0, if_less(to, 0, bad, good), good))));
    };
    const Number is_inside = context_.truth(accept(1, 0));
    if (context_.graph.is_closed(is_inside.node) && force(context_, is_inside, call_.span, "solve") == 0)
      fail_outside(low, high);
    low = guard(context_, low, accept, call_.span,
                "the target is not between the values at the two ends of the bracket", "widen the bracket");
    const model::Nodes operands{variable_, excess_.in(context_.graph), low.node, high.node};
    const NodeId routine =
        context_.graph.routine({model::Method::solve, 1}, operands, model::uses_root_finding);
    bind_caveats(context_, [&](NodeId code) {
      return substitute(context_.graph, code, variable_, context_.graph.result(routine, 0));
    });
    return {context_.graph.result(routine, 0), unknown_.dimension, unknown_.reading, nullptr, std::nullopt,
            context_.graph.result(routine, 1)};
  }

 private:
  [[nodiscard]] Number side(std::size_t which) const { return *sides_[which].value.as<Number>(); }
  Term at(Term formula, const Number& point) {
    return context_.term(substitute(context_.graph, formula.in(context_.graph), variable_, point.node));
  }

  std::string show(Number number, const Number& point) {
    number.node = at(context_.term(number), point).in(context_.graph);
    return display_of(context_, number).format(force(context_, number, call_.span, "solve"), 10);
  }

  [[noreturn]] void fail_outside(const Number& low, const Number& high) {
    const std::size_t moving = context_.graph.depends_on(side(0).node, variable_) ? 0 : 1;
    const bool both_move = context_.graph.depends_on(side(1 - moving).node, variable_);
    const auto end = [&](const Number& point) {
      return fmt::format("{}{} at {} = {}", show(side(moving), point),
                         both_move ? " against " + show(side(1), point) : "", excerpt(call_[1].span),
                         show(unknown_, point));
    };
    fail(call_.span,
         fmt::format("the bracket does not contain the target {}: {} is {} and {}",
                     excerpt(sides_[1 - moving].span), excerpt(sides_[moving].span), end(low), end(high)),
         "widen the bracket, or check that the target can be reached at all");
  }

  const Invocation& call_;
  Context& context_;
  NodeId variable_;
  Number unknown_;
  std::array<Operand, 2> sides_;
  Term excess_;
};

Value solve(const Invocation& call) {
  Context& context = call.context;
  const Declared param = expect_param(call, 1);
  const Number nominal = param_number(call, 1, param);
  const auto end = [&](std::size_t position) {
    const Number given =
        expect_quantity(context, call.subject(position), call[position], nominal.dimension, true);
    return require_domain(context, given, model::Domain::finite, call.subject(position), call[position].span);
  };
  const Number low = end(2);
  Number high = end(3);
  const auto accept = [&, top = context.term(high)](Term good, Term bad) {
    return if_less(context.term(low), top, good, bad);
  };
  high = guard(context, high, accept, call[3].span,
               "the high end of the bracket must be above the low one, but it is {}");
  return Equation(call, param, {context.graph.new_variable(), nominal.dimension, nominal.reading})
      .root(low, high);
}

}  // namespace

void add_solve(std::vector<Builtin>& table) {
  table.push_back({"solve",
                   {{"equation", Parameter::lazy}, {"param", Parameter::lazy}, {"low"}, {"high"}},
                   "The param's value between low and high at which x == target.",
                   solve});
}

}  // namespace rel::sema
