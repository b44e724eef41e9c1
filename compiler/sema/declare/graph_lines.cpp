#include "compiler/sema/declare/graph_lines.h"

#include "compiler/sema/declare/components.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/support/limits.h"
#include "compiler/support/stack.h"
#include "compiler/syntax/encoding.h"

namespace rel::sema {
namespace {

class Unroller {
 public:
  Unroller(DeclareContext& context, Scope outside, const std::function<void(const GraphLine&)>& take)
      : context_(context), outside_(std::move(outside)), take_(take) {}

  void run(const std::vector<Statement>& lines, const Scope& scope) {
    check_each(context_, lines.size(), [&](std::size_t position) {
      const Statement& line = lines[position];
      if (line.kind == syntax::StatementKind::loop) {
        with_stack([&] { repeat(line, scope); });
        return;
      }
      GraphLine found{line, scope, {}};
      for (const syntax::Expr* place : line.places) found.places.push_back(name_of(*place, scope));
      take_(found);
    });
  }

 private:
  std::string name_of(const syntax::Expr& place, const Scope& scope) {
    const auto* name = place.parenthesised ? nullptr : place.as<syntax::Name>();
    const bool is_bare = name != nullptr && find_local(scope, name->text) == find_local(outside_, name->text);
    return is_bare ? std::string(name->text) : place_name(context_, evaluate_operand(context_, place, scope));
  }

  void repeat(const Statement& loop, const Scope& scope) {
    const Operand list = evaluate_operand(context_, *loop.extent.value, scope);
    const std::size_t size = size_of(context_, "for", list);
    rounds_ += size;
    if (rounds_ > limits::transitions)
      syntax::fail_at_limit(list.span, "the loops of a chain or network are limited to " +
                                           std::to_string(limits::transitions) + " rounds");
    for (std::size_t position = 0; position < size; ++position) {
      context_.graph.budget().check_interrupt();
      const Scope inner =
          with_local(context_, scope, loop.extent.name.text, element_of(context_, list.value, position));
      const bool is_kept =
          loop.value == nullptr ||
          force(context_, expect_truth(context_, "a filter", evaluate_operand(context_, *loop.value, inner)),
                loop.value->span, "a filter") != 0;
      if (is_kept) run(loop.members, inner);
    }
  }

  DeclareContext& context_;
  Scope outside_;
  const std::function<void(const GraphLine&)>& take_;
  std::size_t rounds_ = 0;
};

}  // namespace

void for_each_line(DeclareContext& context, Declared declared,
                   const std::function<void(const GraphLine&)>& take) {
  const Scope scope = scope_of(context, declared.frame);
  Unroller(context, scope, take).run(declared.statement->members, scope);
}

std::string place_name(DeclareContext& context, const Operand& operand) {
  if (const auto* text = operand.value.as<Text>()) {
    if (text->value.empty()) fail(operand.span, "the name of a node or state cannot be empty");
    return syntax::plain_name(text->value);
  }
  if (const auto* block = operand.value.as<Block>();
      block != nullptr && context.structures[block->structure].gate == model::Gate::component)
    return component_name(context, make_id<model::ComponentId>(context.structures[block->structure].detail));
  if (!operand.value.is<Number>())
    fail_needs(context, "a node or state", "a name in quotes or a whole number", operand,
               operand.value.is_list() ? "" : "write it as \"" + excerpt(operand.span) + "\"");
  return std::to_string(force_whole(context, operand, "a node or state"));
}

}  // namespace rel::sema
