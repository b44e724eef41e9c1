// `--emit` and `--timings`: each stage of the compiler as text.
#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/declare/components.h"
#include "compiler/views/print_model.h"
#include "runtime/session/session.h"

namespace rel::session {
namespace {

std::string print_timings(const jit::Timings& timings) {
  const auto line = [](std::string_view name, jit::Timings::Clock::rep ticks) {
    return fmt::format(
        "{:<8}{:10.2f} ms", name,
        std::chrono::duration<double, std::milli>(jit::Timings::Clock::duration(ticks)).count());
  };
  std::string text;
  for (std::size_t stage = 0; stage < jit::stage_names.size(); ++stage) {
    text += line(jit::stage_names[stage], timings.ticks[stage]);
    const std::size_t kernels = timings.kernels_compiled;
    text += stage == index_of(jit::Stage::compile)
                ? fmt::format("  ({} kernel{})\n", kernels, kernels == 1 ? "" : "s")
                : "\n";
  }
  return text + line("total", timings.total()) + '\n';
}

}  // namespace

// Shows R(s, t) of everything that the queries measure, with whatever they vary as further inputs.
std::string Session::emit_kernels(std::string_view stage, const std::vector<std::string>& expressions) {
  std::vector<std::pair<std::string, model::NodeId>> subjects;
  {
    const auto note = [&](syntax::Span span, const sema::Law& law) {
      subjects.emplace_back(excerpt(span), law.node);
    };
    const Setting<decltype(context_.on_subject)> listening(context_.on_subject, note);
    prepare(expressions);
    if (expressions.empty()) summarise(context_);
  }
  model::Graph& graph = context_.graph;
  const model::NodeId t = graph.new_variable();
  std::set<std::string> seen;
  std::string text;
  for (const auto& [name, law] : subjects) {
    if (stage == "bdd") {
      const auto structure = make_id<model::StructureId>(graph[law].detail);
      if (graph[law].op != model::Op::life || !seen.insert(std::to_string(index_of(structure))).second)
        continue;
      const std::vector<model::ComponentId> components = context_.structures.components(structure);
      text += name + '\n' +
              logic::print(evaluator_.lowering().catalogue().decomposition(structure),
                           [&](std::size_t i) { return component_name(context_, components[i]); });
      continue;
    }
    model::Nodes inputs = graph.free_variables(law);
    inputs.insert(inputs.begin(), t);
    const kernel::Program program =
        evaluator_
            .extract({graph.make(model::Op::measure, {law, t}, index_of(model::Measure::reliability))},
                     inputs)
            .program;
    if (!seen.insert(fingerprint(program)).second) continue;
    text += fmt::format("{} R({}, t)\n", stage == "llvm" ? ";" : "#", name);
    if (stage == "kernel" || !program.calls.empty()) {
      text += kernel::print(program);
    } else {
      text += codegen::compile(program, fmt::format("rel_kernel_{}", seen.size()), engine_->tuning.code,
                               stage == "llvm" ? codegen::Format::llvm : codegen::Format::assembly)
                  .bytes;
    }
  }
  if (text.empty())
    context_.diagnostics.warn({}, "there is nothing to show",
                              "declare a system, or ask for a measure of a block");
  return text;
}

std::string Session::emit(std::string_view stage, const std::vector<std::string>& expressions) {
  if (stage == "timings") return print_timings(timings());
  std::string text;
  guarded(jit::Stage::lower, [&] {
    if (stage == "bdd" || stage == "kernel" || stage == "llvm" || stage == "asm") {
      text = emit_kernels(stage, expressions);
      return;
    }
    if (stage != "ast" && stage != "model")
      syntax::fail({}, fmt::format("there is no stage {}", stage),
                   "choose ast, model, bdd, kernel, llvm or asm");
    prepare(expressions);
    if (stage == "model") text = print_model(context_);
    for (const auto& file : context_.files) {
      if (stage == "ast" && !file->source->is_library() && !file->statements.empty())
        text += fmt::format("# {}\n{}", file->source->name(), syntax::print(*file));
    }
  });
  return text;
}

}  // namespace rel::session
