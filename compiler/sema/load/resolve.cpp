#include "compiler/sema/load/resolve.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/load/unit_names.h"
#include "compiler/sema/load/vocabulary.h"
#include "compiler/support/stack.h"
#include "compiler/syntax/unparse.h"

namespace rel::sema {
namespace {

using syntax::Expr;
using syntax::Name;
using syntax::Named;
using Kind = syntax::StatementKind;

// A name such as `P-101 A` is shown with the backticks that it needs.
std::string suggest_name(std::string_view name, const std::vector<std::string_view>& declared) {
  std::string close = syntax::suggest(name, declared);
  for (const std::string_view other : declared) {
    const bool is_ascii = std::ranges::all_of(other, [](unsigned char letter) { return letter < 0x80; });
    if (is_ascii && close == fmt::format("did you mean {}?", other))
      return fmt::format("did you mean {}?", syntax::quoted_name(other));
  }
  return close;
}

class Resolver {
 public:
  Resolver(LoadContext& context, const std::vector<std::string_view>& inputs)
      : context_(context), frame_(context.model) {
    for (const std::string_view input : inputs) locals_.push_back({input, {}});
  }

  // Returns whether all is well.
  bool run(const Statement& statement) {
    check(statement);
    return is_sound_;
  }

 private:
  void check(const Statement& statement) {
    if (!statement.name.text.empty()) context_.note_mention(statement.name.span, statement.name.span);
    if (statement.kind == Kind::unit && !context_.notes_mentions) return;
    // The errors of a unit are found where it is defined.
    const Setting<bool> quiet(is_quiet_, statement.kind == Kind::unit);
    const Setting<bool> sense(is_in_fault_,
                              statement.kind == Kind::fault || statement.kind == Kind::dependency);
    const std::size_t outer = locals_.size();
    check(statement.extent.value);
    if (!statement.extent.name.text.empty()) add_local(statement.extent.name);
    check(statement.value);
    check(statement.spread);
    for (const Named& attribute : statement.attributes) check(attribute.value);
    for (const auto& [target, value] : statement.conditions) {
      if (target->span.text() != "requires") check(target);
      check(value);
    }
    for (const Statement& member : statement.members) {
      if (statement.kind != Kind::assembly) check(member);
    }
    // A bare name is a node or state, declared by being there.
    for (const Expr* place : statement.places) {
      const Name* bare = place->parenthesised ? nullptr : place->as<Name>();
      if (bare == nullptr) check(place);
      if (bare != nullptr && context_.notes_mentions) note_place(*bare);
    }
    bind(statement.parameters);
    if (statement.kind == Kind::assembly && context_.assemblies.contains(&statement)) {
      Frame inner{context_.assemblies.at(&statement), frame_, {}};
      const Setting<Frame*> inside(frame_, &inner);
      for (const Statement& member : statement.members) check(member);
    }
    locals_.resize(outer);
  }

  void add_local(const Name& name) {
    context_.note_mention(name.span, name.span);
    locals_.push_back(name);
  }

  [[nodiscard]] const Name* local(std::string_view name) const {
    const auto found = std::ranges::find(locals_.rbegin(), locals_.rend(), name, &Name::text);
    return found != locals_.rend() ? &*found : nullptr;
  }

  // A call passes over what cannot be a function, so that a component may be called R.
  [[nodiscard]] const Statement* declaration(std::string_view name, bool is_called = false) const {
    for (const Frame* frame = frame_; frame != nullptr; frame = frame->outer) {
      const auto found = frame->names->declarations.find(name);
      if (found == frame->names->declarations.end()) continue;
      const Kind kind = found->second->kind;
      if (!is_called || kind == Kind::function || kind == Kind::assembly ||
          ((kind == Kind::let || kind == Kind::broken) && !context_.is_builtin(name)))
        return found->second;
    }
    return nullptr;
  }

  void note_name(const Name& name, bool is_called) {
    const Name* own = is_called && context_.is_builtin(name.text) ? nullptr : local(name.text);
    const Statement* declared = declaration(name.text, is_called);
    context_.note_mention(name.span, own != nullptr        ? own->span
                                     : declared != nullptr ? declared->name.span
                                                           : Span());
  }

  // It may be the variable of a loop, or a node that is a component.
  void note_place(const Name& name) {
    const Statement* declared = declaration(name.text);
    if (local(name.text) != nullptr || (declared != nullptr && declared->kind == Kind::component))
      note_name(name, false);
  }

  void note_unit(const Name& name) {
    for (const Frame* frame = frame_; frame != nullptr && context_.notes_mentions; frame = frame->outer) {
      if (const auto found = frame->names->units.find(name.text); found != frame->names->units.end())
        context_.note_mention(name.span, found->second->name.span);
    }
  }

  // Evaluation notes these too, but it does not reach a function that nothing calls.
  void note_arguments(const Name& callee, const std::vector<Named>& arguments) {
    const Statement* function = local(callee.text) == nullptr ? declaration(callee.text, true) : nullptr;
    if (function == nullptr) return;
    const auto note = [&](const std::vector<Named>& parameters) {
      for (const Named& argument : arguments) {
        for (const Named& parameter : parameters) {
          if (parameter.name.text == argument.name.text)
            context_.note_mention(argument.name.span, parameter.name.span);
        }
      }
    };
    note(function->parameters);
    if (const auto* lambda = function->value != nullptr ? function->value->as<syntax::Lambda>() : nullptr)
      note(lambda->parameters);
  }

  // A parameter's default may use those before it. An axis of a sweep that names a param is that param.
  void bind(const std::vector<Named>& names, bool are_axes = false) {
    const auto outer = static_cast<std::ptrdiff_t>(locals_.size());
    for (const Named& item : names) {
      if (!are_axes) check(item.value);
      if (std::ranges::find(locals_.begin() + outer, locals_.end(), item.name.text, &Name::text) !=
          locals_.end()) {
        report(item.name.span, fmt::format("{} is named twice", item.name.text), "rename one of them");
      }
      const Statement* swept =
          are_axes && local(item.name.text) == nullptr ? declaration(item.name.text) : nullptr;

      const Span declared =
          swept != nullptr && swept->kind == Kind::param ? swept->name.span : item.name.span;
      context_.note_mention(item.name.span, declared);
      locals_.push_back({item.name.text, declared});
    }
  }

  void check(const Expr* expr) {
    if (expr == nullptr) return;
    const std::size_t outer = locals_.size();
    with_stack([&] { std::visit([&](const auto& node) { check_node(*expr, node); }, expr->node); });
    locals_.resize(outer);
  }

  template <class Node>
  void check_node(const Expr& expr, const Node& /*node*/) {
    for (const Expr* child : children(expr)) check(child);
  }

  void check_node(const Expr& /*expr*/, const Name& name) { check_name(name, false); }

  void check_node(const Expr& /*expr*/, const syntax::Literal& literal) {
    if (literal.unit) check_unit(literal.unit->name);
  }

  void check_node(const Expr& /*expr*/, const syntax::As& as) {
    check(as.value);
    for (const syntax::UnitFactor& factor : as.unit) check_unit(factor.name);
  }

  void check_node(const Expr& /*expr*/, const syntax::Operation& chain) {
    check(chain.first);
    for (std::size_t i = 0; i < chain.links.size(); ++i) {
      const std::optional<syntax::UnitFactor> factor = unit_continuation(chain, i);
      const Setting<bool> divisor(may_be_unit_, factor.has_value());
      if (!factor || !is_unit(frame_, factor->name.text)) {
        check(chain.links[i].operand);
      } else if (context_.notes_mentions) {
        const Statement* other = declaration(factor->name.text);
        if (local(factor->name.text) != nullptr ||
            (other != nullptr && (other->kind == Kind::param || other->kind == Kind::let)))
          note_name(factor->name, false);
        note_unit(factor->name);
      }
    }
  }

  void check_node(const Expr& /*expr*/, const syntax::Call& call) {
    if (const auto* name = call.callee->as<Name>()) {
      check_name(*name, true);
      if (context_.notes_mentions) note_arguments(*name, call.arguments);
    } else {
      check(call.callee);
    }
    for (const Named& argument : call.arguments) check(argument.value);
  }

  void check_node(const Expr& /*expr*/, const syntax::Lambda& lambda) {
    bind(lambda.parameters);
    check(lambda.body);
  }

  void check_node(const Expr& /*expr*/, const syntax::Comprehension& loop) {
    check(loop.source);
    add_local(*loop.variable);
    check(loop.element);
    check(loop.filter);
  }

  void check_node(const Expr& /*expr*/, const syntax::Sweep& sweep) {
    for (std::size_t i = 0; i < sweep.axes.size(); ++i) {
      const Setting<std::span<const Named>> before(earlier_axes_, std::span(sweep.axes).first(i));
      check(sweep.axes[i].value);
    }
    bind(sweep.axes, true);
    for (const Named& column : sweep.columns) check(column.value);
  }

  void check_unit(const Name& name) {
    note_unit(name);
    try {
      if (!is_unit(frame_, name.text)) fail_unknown_unit(frame_, name);
    } catch (const syntax::Failure& failure) {
      report(name.span, failure.diagnostic.message, failure.diagnostic.hint);
    } catch (const Poisoned&) {
      is_sound_ &= is_quiet_;
    }
  }

  void check_name(const Name& name, bool is_called) {
    if (!is_called &&
        std::ranges::any_of(earlier_axes_, [&](const Named& axis) { return axis.name.text == name.text; })) {
      context_.diagnostics.warn(name.span, fmt::format("this list does not follow the swept {}", name.text),
                                "a sweep takes all combinations of lists that are made before it starts");
    }
    if (context_.notes_mentions) note_name(name, is_called);
    if (local(name.text) != nullptr || is_quiet_) return;
    bool is_incomplete = false;
    for (const Frame* frame = frame_; frame != nullptr; frame = frame->outer) {
      if (frame->names->declarations.contains(name.text)) return;
      is_incomplete |= frame->names->is_incomplete;
    }
    if (context_.is_builtin(name.text)) return;
    is_sound_ = false;
    if (is_incomplete || context_.diagnostics.is_full()) return;
    report(name.span,
           fmt::format(fmt::runtime(is_called ? "there is no function {}" : "{} is not declared"), name.text),
           advice(name, is_called));
  }

  [[nodiscard]] std::string advice(const Name& unknown, bool is_called) const {
    const std::string_view name = unknown.text;
    const std::string written = excerpt(unknown.span);
    std::vector<std::string_view> own(locals_.size());
    std::ranges::transform(locals_, own.begin(), &Name::text);
    std::vector<std::string_view> given = is_called ? context_.builtin_names() : decltype(given)();
    for (const Frame* frame = frame_; frame != nullptr; frame = frame->outer) {
      for (const auto& [declared, statement] : frame->names->declarations) {
        if (!is_called || statement->kind == Kind::function || statement->kind == Kind::assembly)
          (frame == context_.library ? given : own).push_back(declared);
      }
    }
    for (std::vector<std::string_view>* names : {&own, &given}) {
      if (!name.starts_with('_'))
        std::erase_if(*names, [](std::string_view other) { return other.starts_with('_'); });
    }
    // A word of the field says more than a likeness of spelling, unless the model has it in other letter
    // case.
    const bool is_own =
        std::ranges::any_of(own, [&](std::string_view other) { return same_word(name, other); });
    if (std::string hint = is_own || !is_called || !is_in_fault_ ? "" : fault_hint(name); !hint.empty())
      return hint;
    if (std::string hint = is_own ? "" : field_hint(name, is_called); !hint.empty()) return hint;
    if (std::string close = suggest_name(name, own); !close.empty()) return close;
    // After a slash, a single letter is more often a name of the model's than a unit.
    if (std::string hint = may_be_unit_ && name.size() > 1 ? unit_hint(name) : ""; !hint.empty()) return hint;
    if (std::string close = syntax::suggest_cautiously(name, given); !close.empty()) return close;
    if (is_called) return fmt::format("define it with fn {}(x) = ...", written);
    if (is_unit(frame_, name))
      return fmt::format("{0} is a unit, and a unit follows a number: write 1 {0}, or (1 {0}) after a /",
                         name);
    return fmt::format("declare it, as in component {0} : LAW or param {0} = ...", written);
  }

  void report(Span where, std::string message, std::string hint) {
    if (is_quiet_) return;
    context_.diagnostics.error(where, std::move(message), std::move(hint));
    is_sound_ = false;
  }

  LoadContext& context_;
  Frame* frame_;
  std::vector<Name> locals_;
  std::span<const Named> earlier_axes_;
  bool is_in_fault_ = false;
  bool may_be_unit_ = false;  // as in 1e-4/month
  bool is_quiet_ = false;
  bool is_sound_ = true;
};

}  // namespace

void resolve(LoadContext& context, const Statement& statement, const std::vector<std::string_view>& inputs) {
  if (!Resolver(context, inputs).run(statement)) context.broken.insert(&statement);
}

}  // namespace rel::sema
