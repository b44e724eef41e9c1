// Functions that make lists, and that reduce them to one number.
#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/eval/calls.h"
#include "compiler/sema/values/arithmetic.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/event_trees.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

using model::Method;

Term combine(Method method, Term a, Term b) {
  if (method == Method::sum) return a + b;
  if (method == Method::product) return a * b;
  return provided(b, method == Method::minimum ? at_most(a, b) : at_least(a, b));
}

// The result has the dimension and reading of the elements.
Number reduce(const Invocation& call, Method method, const Operand& list) {
  Context& context = call.context;
  const std::size_t size = size_of(context, call.name(), list);
  const std::optional<Series> series =
      list.value.is<Series>() || size > 64 ? as_series(context, list.value) : std::nullopt;
  if (size == 0) {
    if (method == Method::minimum || method == Method::maximum || call.name() == "mean")
      fail(list.span, fmt::format("{} needs at least one element, but this list is empty", call.name()));
    if (method == Method::product) return context.number(1);
    return {context.graph.constant(0), series ? series->element.dimension : DimensionId::none,
            series ? Reading::plain : Reading::zero};
  }
  const Number kind = expect_number(
      context, call.name(), {series ? series->element : element_of(context, list.value, 0), list.span});
  NodeId total{};
  if (series) {
    const model::Nodes operands{context.graph.position(), kind.node,
                                context.graph.constant(static_cast<double>(size))};
    total = context.graph.result(context.graph.routine({method, 1}, operands), 0);
  } else {
    std::vector<Term> terms;
    for (const Operand& element : elements_of(context, call.name(), list))
      terms.push_back(context.term(expect_number(context, call.name(), element)));
    total = fold_pairwise(std::move(terms), [&](Term a, Term b) {
              return combine(method, a, b);
            }).in(context.graph);
  }
  return {total, kind.dimension, kind.reading, kind.shown};
}

Value total(const Invocation& call, Method method) {
  if (const auto* list = call[0].value.as<List>(); method == Method::sum && list != nullptr &&
                                                   !list->elements->empty() &&
                                                   is_sequence(list->elements->front()))
    return sum_of_sequences(call.context, "sum", elements_of(call.context, "sum", call[0]));
  Number result = reduce(call, method, call[0]);
  if (result.reading == Reading::celsius)
    fail(call[0].span, fmt::format("Celsius temperatures have no {}", call.name()),
         "convert them with `as K`");
  if (method == Method::sum) return result;
  const auto size = static_cast<double>(size_of(call.context, call.name(), call[0]));
  return Number{result.node, call.context.dimensions.combine(DimensionId::none, result.dimension, size)};
}

Value mean(const Invocation& call) {
  Context& context = call.context;
  const Value& value = call[0].value;
  const auto* list = value.as<List>();
  if (value.is<Block, Law, Mission>() ||
      (list != nullptr && !list->elements->empty() && list->elements->front().is<Block, Law, Mission>())) {
    return call_builtin(context, "mttf", {{call[0]}}, call.span);
  }
  Number result = reduce(call, Method::sum, call[0]);
  result.node =
      (context.term(result) / static_cast<double>(size_of(context, "mean", call[0]))).in(context.graph);
  return result;
}

Value extreme(const Invocation& call, Method method) {
  if (call.arguments.size() == 1) return reduce(call, method, call[0]);
  return broadcast(call.context, call.spread(0), [&](const std::vector<Operand>& numbers) {
    for (const Operand& number : numbers) common_kind(call.context, call.name(), numbers[0], number);
    return reduce(call, method, {make_list(call.context, numbers), call.span});
  });
}

Value spaced(const Invocation& call, bool is_geometric) {
  Context& context = call.context;
  std::array ends{expect_number(context, call.name(), call[0]), expect_number(context, call.name(), call[1])};
  Number element = common_kind(context, call.name(), call[0], call[1]);
  for (std::size_t i = 0; i < 2; ++i) {
    ends[i] = require_domain(context, ends[i], is_geometric ? model::Domain::positive : model::Domain::finite,
                             fmt::format("an end of {}", call.name()), call[i].span);
  }
  const std::int64_t size = force_whole(context, call[2], "the number of points");
  check_list_size(static_cast<double>(size), call[2].span);
  const Term from = context.term(ends[0]);
  const Term to = context.term(ends[1]);
  if (size < 2 && !(size == 1 && from.same_as(to)))
    fail(call[2].span, fmt::format("{} needs at least 2 points, one for each end", call.name()));
  const Term i = context.term(context.graph.position());
  const auto last = static_cast<double>(size - 1);
  const Term inside =
      is_geometric ? from * ratio_power(to, from, i / last) : fused(to - from, i, from * last) / last;
  element.node = if_equal(i, 0, from, if_equal(i, last, to, inside)).in(context.graph);
  return Series{element, static_cast<std::size_t>(size)};
}

}  // namespace

void add_list_functions(std::vector<Builtin>& table) {
  using Call = const Invocation&;
  const std::vector<Parameter> ends{{"from"}, {"to"}, {"n"}};
  table.insert(
      table.end(),
      {
          {"len",
           {{"list"}},
           "The number of elements of a list, or of rows of a table.",
           [](Call call) {
             return call.context.number(static_cast<double>(size_of(call.context, "len", call[0])));
           }},
          {"sum", {{"list"}}, "The sum of a list.", [](Call call) { return total(call, Method::sum); }},
          {"product",
           {{"list"}},
           "The product of a list.",
           [](Call call) { return total(call, Method::product); }},
          {"mean", {{"list"}}, "The average of a list of numbers; of a block or law, its mttf.", mean},
          {"min",
           {{"list", Parameter::rest}},
           "The smallest of a list, or of several numbers.",
           [](Call call) { return extreme(call, Method::minimum); }},
          {"max",
           {{"list", Parameter::rest}},
           "The largest of a list, or of several numbers.",
           [](Call call) { return extreme(call, Method::maximum); }},
          {"linspace", ends, "n numbers at equal distances, both ends included.",
           [](Call call) { return spaced(call, false); }},
          {"geomspace", ends, "n numbers in equal ratios, both ends included.",
           [](Call call) { return spaced(call, true); }},
      });
}

}  // namespace rel::sema
