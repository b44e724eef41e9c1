// derivative and sensitivity.
#include <fmt/core.h>

#include <algorithm>

#include "compiler/model/process.h"
#include "compiler/sema/builtins/sensitivity/varied.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/ranking.h"
#include "compiler/support/stack.h"

namespace rel::sema {
namespace {

Value derivative(const Invocation& call) {
  Context& context = call.context;
  const Declared param = expect_param(call, 1);
  const DimensionId by = param_number(call, 1, param).dimension;
  const std::string name = param_name(context, param);
  const NodeId tag = context.graph.new_tag(context.graph.constant(0));
  bool was_read = false;
  Variation variation;
  variation.param = [&](Declared other, const std::function<Value()>& plain) -> Value {
    if (other != param) return plain();
    was_read = true;
    return perturbed(context, expect_number(context, "derivative", {plain(), call[1].span}), 1, tag);
  };
  variation.on_shaping = [&](NodeId found, std::string_view purpose) {
    if (found != tag) return;
    fail(call[1].span,
         fmt::format("{} shapes the structure ({}), so there is no derivative by it", name, purpose),
         "compare its values with a sweep");
  };
  const Operand x = evaluate_varied(call, variation);
  if (!was_read) {
    context.diagnostics.warn(
        call[1].span, fmt::format("nothing in {} reads {}, so the derivative is 0", excerpt(x.span), name));
  }
  return broadcast(context, {x}, [&](const std::vector<Operand>& one) {
    const Number number = expect_number(context, "derivative", one[0]);
    return context.number(gradient(context, number, {tag})[0],
                          context.dimensions.combine(number.dimension, by, -1));
  });
}

// Gives each param and component that an expression reads a tag, for a relative change of it.
class Inputs {
 public:
  struct Input {
    std::string name;
    std::string_view kind;
    NodeId tag;
  };

  explicit Inputs(Context& context) : context_(context) {}

  Variation variation() {
    return {[this](Declared param, const std::function<Value()>& plain) { return vary(param, plain()); },
            [this](model::ComponentId component, const Law& law) { return vary(component, law); },
            [this](NodeId tag, std::string_view /*purpose*/) { shaping_.insert(tag); }};
  }

  // The params first, and each kind in the order of declaration.
  std::vector<Input> list(Span where) {
    std::vector<std::pair<Declared, NodeId>> params(params_.begin(), params_.end());
    std::ranges::sort(params, {}, [](const auto& entry) {
      return std::pair(entry.first.statement->span.begin, entry.second);
    });
    std::vector<Input> inputs;
    for (const auto& [param, tag] : params) {
      const std::string name = param_name(context_, param);
      if (shaping_.contains(tag)) {
        context_.diagnostics.warn(where,
                                  fmt::format("{} shapes the structure, so it has no elasticity", name),
                                  "compare its values with a sweep");
      } else {
        inputs.push_back({name, "param", tag});
      }
    }
    for (const auto& [component, tag] : components_)
      inputs.push_back({component_name(context_, component), "component", tag});
    return inputs;
  }

 private:
  template <class Map, class Key>
  NodeId tag_for(Map& tags, Key key) {
    if (!tags.contains(key)) tags.emplace(key, context_.graph.new_tag(context_.graph.constant(0)));
    return tags.at(key);
  }

  // The elements of a list change together.
  Value vary(Declared param, const Value& value) {
    if (!value.is<Number>() && !is_list_of_numbers(value)) return value;
    return broadcast(context_, {{value, param.statement->name.span}}, [&](const std::vector<Operand>& one) {
      const Number number = *one[0].value.as<Number>();
      return number.reading == Reading::truth
                 ? number
                 : perturbed(context_, number, context_.term(number), tag_for(params_, param));
    });
  }

  Law vary(model::ComponentId component, const Law& law) {
    const NodeId factor = perturbed(context_, context_.number(1), 1, tag_for(components_, component)).node;
    return {with_hazard_scaled(law.node, factor), law.axis, law.reading, law.modes};
  }

  // A law with inner states has no one hazard, so the factor goes to each thing in it that fails.
  NodeId with_hazard_scaled(NodeId law, NodeId factor) {
    model::Graph& graph = context_.graph;
    model::Nodes operands = graph.copy_operands(law);
    const auto scale = [&](NodeId& part) {
      part = with_stack([&] { return with_hazard_scaled(part, factor); });
    };
    if (graph[law].op == model::Op::chain) {
      const model::Chain& chain = context_.structures.chain(graph[law].detail).chain;
      for (const model::Transition& transition : chain.transitions) {
        if (chain.classes[transition.from] == model::Chain::up &&
            chain.classes[transition.to] == model::Chain::down)
          operands[transition.rate] =
              (context_.term(operands[transition.rate]) * context_.term(factor)).in(graph);
      }
    } else if (is_family(graph, law, model::Family::repaired)) {
      scale(operands[index_of(model::Repaired::life)]);
      NodeId& failed = operands[index_of(model::Repaired::initially_failed)];
      const Term hazard = model::cumulative_hazard({1 - context_.term(failed), context_.term(failed)});
      failed = derived(context_.term(failed),
                       model::from_cumulative_hazard(times(hazard, context_.term(factor))).failed)
                   .in(graph);
    } else if (has_inner_parts(law)) {
      for (NodeId& operand : operands) {
        if (is_law(graph, operand)) scale(operand);
      }
    } else {
      return make_law(graph, scaled_hazard_, {law, factor});
    }
    return graph.remake(law, operands);
  }

  [[nodiscard]] bool has_inner_parts(NodeId law) const {
    const model::Graph& graph = context_.graph;
    if (!is_law(graph, law) || is_family(graph, law, model::Family::over_time) ||
        is_family(graph, law, model::Family::mode))
      return false;
    return graph[law].op == model::Op::life || graph.has(law, model::has_process) ||
           std::ranges::any_of(graph.operands(law), [&](NodeId part) {
             return with_stack([&] { return has_inner_parts(part); });
           });
  }

  Context& context_;
  std::uint32_t scaled_hazard_ = model::family_index(model::Family::weakest_link);
  DeclaredMap<NodeId> params_;
  std::map<model::ComponentId, NodeId> components_;
  std::set<NodeId> shaping_;
};

Value sensitivity(const Invocation& call) {
  Context& context = call.context;
  Inputs found(context);
  const Operand operand = evaluate_varied(call, found.variation());
  const Number x = expect_number(context, "sensitivity", operand);
  const std::vector<Inputs::Input> inputs = found.list(call.span);
  if (inputs.empty()) {
    fail(operand.span,
         fmt::format("{} reads no param and no component, so it is sensitive to nothing",
                     excerpt(operand.span)),
         "declare its inputs with param");
  }
  const Term size = magnitude(context.term(x));
  const auto accept = [&](Term good, Term bad) {
    return if_less(0, size, if_less(size, model::infinity, good, bad), bad);
  };
  const Term divisor = context.term(
      guard(context, x, accept, operand.span,
            fmt::format("{} is {{}}, so a relative change of it has no meaning", excerpt(operand.span)),
            "use derivative(x, param)"));
  model::Nodes tags;
  for (const Inputs::Input& input : inputs) tags.push_back(input.tag);
  const std::vector<Term> slopes = gradient(context, x, tags);
  std::array<std::vector<Value>, 3> cells;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    cells[0].emplace_back(Text{inputs[i].name});
    cells[1].emplace_back(Text{std::string(inputs[i].kind)});
    cells[2].emplace_back(context.number(1 / divisor * slopes[i]));
  }
  return ranked_table(
      context,
      {{"input", "kind", "elasticity"},
       {list_of(std::move(cells[0])), list_of(std::move(cells[1])), list_of(std::move(cells[2]))}},
      2, call.span);
}

}  // namespace

void add_sensitivity(std::vector<Builtin>& table) {
  const Parameter x{"x", Parameter::lazy};
  table.push_back({"derivative",
                   {x, {"param", Parameter::lazy}},
                   "The exact derivative of a number by a param, with its unit.",
                   derivative});
  table.push_back({"sensitivity",
                   {x},
                   "A table of d ln x / d ln input for each param and component, largest first.",
                   sensitivity});
}

}  // namespace rel::sema
