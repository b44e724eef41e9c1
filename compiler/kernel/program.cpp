#include "compiler/kernel/program.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/model/special.h"
#include "compiler/support/id_map.h"
#include "compiler/support/stack.h"

namespace rel::kernel {
namespace {

using model::NodeId;
using model::Nodes;
using model::Op;

constexpr double points_of_a_search = 150;
constexpr double points_of_a_rule = 24;
constexpr double points_of_a_plan = 1e5;

class Extractor {
 public:
  Extractor(const model::Graph& graph, const Nodes& inputs, const KnownValues& known)
      : graph_(graph), inputs_(inputs), known_(known) {
    program_.inputs = static_cast<std::uint32_t>(inputs.size());
    for (std::uint32_t column = 0; column < inputs.size(); ++column) columns_.emplace(inputs[column], column);
  }

  Extraction run(const Nodes& outputs) {
    for (const NodeId output : outputs) program_.outputs.push_back(value_of(output));
    program_.uniforms = static_cast<std::uint32_t>(uniforms_.size());
    return {std::move(program_), std::move(uniforms_), std::move(results_)};
  }

 private:
  std::uint32_t emit(const Instruction& instruction) {
    program_.instructions.push_back(instruction);
    return static_cast<std::uint32_t>(program_.instructions.size() - 1);
  }

  template <class Item>
  static std::uint32_t append(std::vector<Item>& items, Item item) {
    items.push_back(std::move(item));
    return static_cast<std::uint32_t>(items.size() - 1);
  }

  [[nodiscard]] bool is_uniform(NodeId id) const {
    if (inputs_.empty()) return graph_[id].op == Op::constant || known_.contains(id);
    return graph_[id].op != Op::fail && std::ranges::none_of(graph_.free_variables(id), [&](NodeId variable) {
             return inputs_.size() == 1 ? variable == inputs_[0] : columns_.contains(variable);
           });
  }

  // Depth first, so that a value is made close to its first use and equal shapes give equal programs.
  std::uint32_t value_of(NodeId id) {
    id = value_behind(graph_, id);
    if (const std::uint32_t* found = values_.find(id)) return *found;
    const std::uint32_t value = with_stack([&] { return translate(id); });
    return values_[id] = value;
  }

  std::uint32_t translate(NodeId id) {
    if (is_uniform(id)) return emit({Op::constant, append(uniforms_, id)});
    const model::Node node = graph_[id];
    if (node.op == Op::variable) return emit({Op::variable, columns_.at(id)});
    if (node.op == Op::routine) return translate_routine(id);
    Instruction instruction{node.op, node.detail};
    std::ranges::transform(graph_.operands(id), instruction.operands.begin(),
                           [&](NodeId operand) { return value_of(operand); });
    if (node.op == Op::gather) instruction.detail = append(program_.tables, graph_.table(id));
    if (node.op == Op::fail) instruction.detail = append(program_.sites, graph_.site(id));
    if (node.op == Op::result) return results_.emplace_back(id, emit(instruction)).second;
    if (node.op != Op::survival && node.op != Op::failure) return emit(instruction);
    const auto [pair, is_new] = survivals_.try_emplace(instruction.operands[0]);
    if (is_new) {
      *pair = emit({Op::survival, 0, instruction.operands});
      emit({Op::failure, 0, {*pair}});
    }
    return *pair + (node.op == Op::failure ? 1 : 0);
  }

  std::uint32_t translate_routine(NodeId id) {
    const model::Routine routine = graph_.routine(id);
    const auto operands = graph_.operands(id);
    const auto arguments = operands.subspan(1 + routine.bodies);
    Call call{routine, {}, {}, {}, points_of_a_search};
    if (routine.plan) call.expected_points = points_of_a_plan;
    if (routine.method == model::Method::unit_integral) call.expected_points = points_of_a_rule;
    if (routine.method == model::Method::tabulated || routine.method == model::Method::renewal ||
        routine.use == model::Routine::Use::last_resort)
      call.expected_points = 0;
    if (traits(routine.method).kind == model::MethodTraits::Kind::over_list)
      call.expected_points = graph_.constant_value(arguments[0]).value_or(1);
    for (const NodeId argument : arguments) call.arguments.push_back(value_of(argument));
    const std::size_t together = routine.plan ? 1 : routine.bodies;
    for (std::size_t first = 1; first <= routine.bodies; first += together) {
      const auto formulas = operands.subspan(first, together);
      Extraction body = extract(graph_, {formulas.begin(), formulas.end()}, {operands[0]});
      call.bodies.push_back(std::move(body.program));
      for (const NodeId capture : body.uniforms) call.captures.push_back(value_of(capture));
    }
    return emit({Op::routine, append(program_.calls, std::move(call))});
  }

  const model::Graph& graph_;
  const Nodes& inputs_;
  const KnownValues& known_;
  Program program_;
  Nodes uniforms_;
  decltype(Extraction::results) results_;
  std::unordered_map<NodeId, std::uint32_t> columns_;
  IdMap<NodeId, std::uint32_t> values_;
  IdMap<std::uint32_t, std::uint32_t> survivals_;  // by their hazard
};

std::string list_values(std::span<const std::uint32_t> values) {
  std::string text;
  for (const std::uint32_t value : values) text += fmt::format(" %{}", value);
  return text;
}

void print(const Program& program, const std::string& indent, std::string& out) {
  for (std::size_t index = 0; index < program.instructions.size(); ++index) {
    const Instruction& instruction = program.instructions[index];
    out += fmt::format("{}%{} = ", indent, index);
    if (instruction.op == Op::routine) {
      const Call& call = program.calls[instruction.detail];
      out += fmt::format("{}{}, with the uniforms{}, of\n", traits(call.routine.method).name,
                         list_values(call.arguments), list_values(call.captures));
      for (const Program& body : call.bodies) print(body, indent + "    ", out);
      continue;
    }
    if (instruction.op == Op::special) {
      out += definition(make_id<model::Special>(instruction.detail)).name;
    } else {
      out += traits(instruction.op).name;
      if (!is_arithmetic(instruction.op)) out += fmt::format(" {}", instruction.detail);
    }
    out += list_values(std::span(instruction.operands).first(operand_count(instruction))) + '\n';
  }
  out += fmt::format("{}output{}\n", indent, list_values(program.outputs));
}

}  // namespace

unsigned operand_count(const Instruction& instruction) {
  return instruction.op == Op::special ? definition(make_id<model::Special>(instruction.detail)).arity
                                       : traits(instruction.op).operands;
}

Extraction extract(const model::Graph& graph, const Nodes& outputs, const Nodes& inputs,
                   const KnownValues& known) {
  return with_stack([&] { return Extractor(graph, inputs, known).run(outputs); });
}

Program without_last_resorts(Program program) {
  if (!std::ranges::all_of(program.calls, [](const Call& call) {
        return call.routine.use == model::Routine::Use::last_resort;
      }))
    return program;
  for (Instruction& instruction : program.instructions) {
    if (instruction.op == Op::result) instruction = {Op::negate, 0, instruction.operands};
    if (instruction.op != Op::routine) continue;
    instruction = {Op::fail,
                   static_cast<std::uint32_t>(program.sites.size()),
                   {program.calls[instruction.detail].arguments[0]}};
    program.sites.emplace_back([](double) {
      return syntax::Diagnostic(syntax::Severity::limit, {}, "this point needs the library");
    });
  }
  program.calls.clear();
  return program;
}

std::size_t code_size(const Program& program) {
  std::size_t size = 4 * program.outputs.size();
  for (const Instruction& instruction : program.instructions) size += traits(instruction.op).cost;
  return size;
}

std::string fingerprint(const Program& program) {
  std::vector<std::uint32_t> words{program.inputs, static_cast<std::uint32_t>(program.outputs.size())};
  words.reserve(2 + program.outputs.size() + 6 * program.instructions.size());
  words.insert(words.end(), program.outputs.begin(), program.outputs.end());
  for (const Instruction& instruction : program.instructions) {
    words.insert(words.end(), {index_of(instruction.op), instruction.detail});
    words.insert(words.end(), instruction.operands.begin(),
                 instruction.operands.begin() + operand_count(instruction));
  }
  return {reinterpret_cast<const char*>(words.data()), words.size() * sizeof(std::uint32_t)};
}

std::string print(const Program& program) {
  std::string text;
  print(program, "  ", text);
  return text;
}

}  // namespace rel::kernel
