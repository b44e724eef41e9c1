#include "compiler/sema/builtins/life/function_form.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/builtins/life/families.h"
#include "compiler/sema/declare/subject.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {
namespace {

class FunctionForm {
 public:
  explicit FunctionForm(const Invocation& call)
      : call_(call),
        context_(call.context),
        function_(*call[0].value.as<Closure>()),
        table_(life_table(call, 1, columns())) {}

  std::pair<LawForm, LifeData> run() {
    table_.warn_of_repeated_units();
    const std::vector<Argument> typical = at_start();
    if (form_.parameters.empty())
      fail(call_[0].span,
           fmt::format("{} has no argument with a default, so there is nothing to fit",
                       excerpt(call_[0].span)),
           "give each parameter its starting value, as in fn wear(shape = 2, scale = 1000 h) = "
           "weibull(shape, scale)");
    const Law first = law_for(typical);
    const DimensionId axis = table_.numbers("time").kind.dimension;
    if (first.axis && *first.axis != axis)
      throw TypeFailure(
          {syntax::Severity::error, call_[1].span,
           fmt::format("the column time holds {}, but the life of this law is {}",
                       context_.dimensions.describe(axis), context_.dimensions.describe(*first.axis)),
           "give the starting values the unit of the times; a header gives that in brackets, as in time "
           "[h]"});
    LifeDemands demands = vary(typical);
    demands.allows_negative_times = properties_of(context_.graph, first.node).reaches_below_zero;
    form_.fields = form_.parameters;
    LifeData data = read_life_data(table_, demands);
    check_for_failures(data, call_[1].span);
    return {std::move(form_), std::move(data)};
  }

 private:
  [[nodiscard]] std::vector<std::string> columns() const {
    std::vector<std::string> names;
    for (const auto& [name, start] : function_.lambda->parameters) {
      if (start == nullptr) names.emplace_back(name.text);
    }
    return names;
  }

  Number median_of(const syntax::Name& name) {
    if (!table_.has(name.text))
      fail(call_[1].span,
           fmt::format("{} has no column {}, which {} takes", excerpt(call_[1].span), name.text,
                       excerpt(call_[0].span)),
           fmt::format("an argument without a default takes the column of its name; to fit {0}, give it a "
                       "default, or else pass "
                       "table(time = ..., failed = ..., {0} = ...)",
                       name.text));
    auto [values, kind] = table_.numbers(name.text);
    if (name.text == "time") std::erase(values, 0.0);
    std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
    return {context_.graph.constant(values.empty() ? 1 : values[values.size() / 2]), kind.dimension,
            kind.reading, kind.shown};
  }

  // A default may use the arguments before it. There, a column stands for its median.
  std::vector<Argument> at_start() {
    std::vector<Argument> arguments;
    Scope scope = function_.scope;
    for (const auto& [name, start] : function_.lambda->parameters) {
      Number number = start == nullptr ? median_of(name)
                                       : expect_number(context_, "a starting value",
                                                       evaluate_operand(context_, *start, scope));
      if (start != nullptr) {
        const Span where = start->span.source->is_library() ? call_[0].span : start->span;
        const double value = form_.starts.emplace_back(force(context_, number, where, "a starting value"));
        if (std::isinf(value)) fail(where, "a starting value must be finite");
        if (name.text == "loglik" || name.text == "aic")
          fail(name.span, "the record of a fit has a field of this name already");
        number = {context_.graph.constant(value), number.dimension,
                  number.reading == Reading::zero ? Reading::plain : number.reading, number.shown};
        form_.parameters.push_back({std::string(name.text), number});
      }
      scope = with_local(context_, scope, name.text, number);
      arguments.push_back({{number, name.span}});
    }
    return arguments;
  }

  Law law_for(const std::vector<Argument>& arguments) {
    const Operand result{call_function(context_, call_[0], arguments, call_[0].span), call_[0].span};
    if (!result.value.is<Law>())
      throw TypeFailure({syntax::Severity::error, call_[0].span,
                         fmt::format("fit needs a function that gives a law, but this one gives {}",
                                     describe(context_, result.value)),
                         "as in fn wear(shape = 2, scale = 1000 h) = weibull(shape, scale)"});
    Law law = expect_life_law(context_, "fit", result);
    law.fit = nullptr;
    return law;
  }

  // Makes the law of variables. A column that only defaults use is no stress.
  LifeDemands vary(std::vector<Argument> arguments) {
    model::Graph& graph = context_.graph;
    const std::vector<syntax::Named>& written = function_.lambda->parameters;
    const auto number = [&](std::size_t i) -> Number& {
      return std::get<Number>(arguments[i].operand.value);
    };
    for (std::size_t i = 0, next = 0; i < written.size(); ++i) {
      number(i).node = written[i].value != nullptr
                           ? form_.parameters[next].formula.node = form_variable(context_, next)
                           : form_variable(context_, written.size() + 1 + i);
      next += written[i].value != nullptr ? 1 : 0;
    }
    try {
      form_.law = law_for(arguments);
    } catch (const NeedsValue& need) {
      if (std::ranges::find_first_of(need.variables, fits_of(context_).variables) == need.variables.end())
        throw;
      fail(call_[0].span,
           "a parameter or a column decides the shape of this law, as a number of units does, so it cannot "
           "be fitted",
           "fit each such number in turn, and compare their aic");
    }
    LifeDemands demands;
    model::Nodes others = graph.free_variables(form_.law.node);
    for (std::size_t i = 0; i < written.size(); ++i) {
      const std::string_view name = written[i].name.text;
      if (std::erase(others, number(i).node) == 0 || written[i].value != nullptr) continue;
      if (name == "time" || name == "failed" || name == "count" || name == "since")
        fail(call_[0].span,
             fmt::format("a law cannot depend on the column {}, which is what it is to explain", name),
             "only a default may use it, for a starting value");
      demands.stresses.emplace_back(name);
      form_.stresses.push_back(number(i).node);
    }
    if (!others.empty()) force(context_, {others[0]}, call_.span, "a fit");
    note_shaping(context_, {form_.law.node}, "the law of a fit");
    return demands;
  }

  const Invocation& call_;
  Context& context_;
  const Closure& function_;
  TestTable table_;
  LawForm form_;
};

}  // namespace

std::pair<LawForm, LifeData> form_of_function(const Invocation& call) { return FunctionForm(call).run(); }

}  // namespace rel::sema
