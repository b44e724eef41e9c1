#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <limits>

#include "compiler/support/index.h"
#include "compiler/syntax/encoding.h"
#include "compiler/syntax/statement_reader.h"
#include "compiler/syntax/tree_builder.h"

namespace rel::syntax {
namespace {

using Parser = TreeBuilder::Parser;

const antlr4::Token* token_at(antlr4::ParserRuleContext* context, std::size_t position) {
  if (antlr4::tree::ParseTree* child = context->children[position]; child->children.empty()) {
    return static_cast<antlr4::tree::TerminalNode*>(child)->getSymbol();
  }
  return nullptr;
}

// Most rules only pass one child on. ANTLR's accessors would search for it with dynamic_cast.
template <class Context>
Context* only_child(antlr4::ParserRuleContext* context, std::size_t rule) {
  if (context->children.size() != 1) return nullptr;
  auto* child = static_cast<antlr4::ParserRuleContext*>(context->children[0]);
  return child->getRuleIndex() == rule ? static_cast<Context*>(child) : nullptr;
}

Operator operator_of(const antlr4::Token* sign) {
  switch (sign->getType()) {
    case Parser::OR: return Operator::either;
    case Parser::AND: return Operator::both;
    case Parser::PLUS: return Operator::add;
    case Parser::MINUS: return Operator::subtract;
    case Parser::STAR: return Operator::multiply;
    case Parser::SLASH: return Operator::divide;
    case Parser::DOTS: return Operator::range;
    default: break;
  }
  Operator op = Operator::equal;
  while (symbol(op) != plain_signs(sign->getText())) op = make_id<Operator>(index_of(op) + 1);
  return op;
}

Literal* bare_literal(Expr* expr) {
  return expr->parenthesised ? nullptr : std::get_if<Literal>(&expr->node);
}

// Pasted as plain text, a power of ten loses its superscript and would read as a difference.
void refuse_flattened_power(const Operation& sum) {
  const Expr* left = sum.first;
  for (const Operation::Link& link : sum.links) {
    const auto* product = left->as<Operation>();
    const Span ten =
        (product != nullptr && !left->parenthesised ? product->links.back().operand : left)->span;
    const Span next = link.operand->span;
    const std::string_view sign = Span{ten.source, ten.end, next.begin}.text();
    const std::string_view before = Span{ten.source, left->span.begin, next.begin}.text();
    const bool is_typeset = plain_signs(sign) != sign ||
                            std::ranges::any_of(std::array{"×", "·", "⋅", "∗"}, [&](const char* times) {
                              return before.find(times) != std::string_view::npos;
                            });
    if (link.op == Operator::subtract && ten.text() == "10" && is_typeset && count_characters(sign) < 3 &&
        next.text()[0] >= '0' && next.text()[0] <= '9')
      fail(ten.through(next), "this looks like a power of ten that has lost its superscript",
           "write a number such as 1.2e-6; for a difference, put spaces around the minus");
    left = link.operand;
  }
}

}  // namespace

Span TreeBuilder::span(const antlr4::Token* token) const { return span_of(*file_.source, *token); }

Span TreeBuilder::span(const antlr4::ParserRuleContext* context) const {
  return span(context->start).through(span(context->stop));
}

Name TreeBuilder::name(const antlr4::ParserRuleContext* context) const {
  if (context == nullptr) return {};
  const Span where = span(context);
  std::string_view written = where.text();
  if (written.starts_with('`')) written = written.substr(1, written.size() - 2);
  if (std::string plain = plain_name(written); plain != written)
    written = file_.names.emplace_back(std::move(plain));
  return {written, where};
}

long double TreeBuilder::number(const antlr4::Token* token) const {
  const std::string digits = plain_signs(span(token).text());
  long double value = 0;
  const auto parsed = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  using Double = std::numeric_limits<double>;
  if (parsed.ec != std::errc() || value > Double::max() || (value != 0 && value < Double::min())) {
    fail(span(token), fmt::format("{} is outside the range of numbers", excerpt(span(token))),
         "numbers run from about 1e-307 to 1e308; infinity is written inf");
  }
  return value;
}

Expr* TreeBuilder::make(Span where, Expr::Node node) {
  budget_.check_interrupt();
  return &file_.expressions.emplace_back(Expr{std::move(node), where});
}

Expr* TreeBuilder::text(const antlr4::Token* token) {
  const std::string_view quoted = span(token).text();
  std::string value;
  const std::size_t end = skip_characters(quoted, count_characters(quoted) - 1);
  for (std::size_t at = skip_characters(quoted, 1); at < end; ++at) {
    // Any other backslash stands for itself, as in a Windows path.
    if (quoted[at] == '\\' && (quoted[at + 1] == '"' || quoted[at + 1] == '\\')) ++at;
    value += quoted[at];
  }
  return make(span(token), Text{std::move(value)});
}

Expr* TreeBuilder::build(Parser::ExpressionContext* context) {
  if (context == nullptr) return nullptr;
  if (auto* plain = only_child<Parser::ConditionalContext>(context, Parser::RuleConditional))
    return build(plain);
  if (auto* conditional = context->conditional()) return apply(build(conditional), context->modifier());
  return context->lambda() != nullptr ? build(context->lambda()) : build(context->sweep());
}

Expr* TreeBuilder::build(Parser::LambdaContext* context) {
  Lambda lambda{{}, build(context->expression())};
  for (auto* parameter : context->name()) lambda.parameters.push_back({name(parameter)});
  return make(span(context), std::move(lambda));
}

Expr* TreeBuilder::build(Parser::SweepContext* context) {
  Sweep sweep;
  for (auto* column : context->column())
    sweep.columns.push_back({name(column->name()), build(column->expression())});
  for (auto* axis : context->axis()) {
    sweep.axes.push_back({name(axis->name()), apply(build(axis->conditional()), axis->modifier())});
  }
  return make(span(context), std::move(sweep));
}

As TreeBuilder::unit(Expr* value, Parser::UnitContext* context) {
  As shown{value, {}, span(context)};
  double sign = 1;
  for (std::size_t at = 0; at < context->children.size(); ++at) {
    if (const antlr4::Token* token = token_at(context, at)) {
      if (token->getType() == Parser::NUMBER && number(token) != 1) {
        fail(span(token), "the only number that a unit can start with is 1, as in 1/h",
             "declare a unit for it: unit kh = 1000 h");
      }
      sign = token->getType() == Parser::SLASH ? -1 : 1;
      continue;
    }
    auto* factor = static_cast<Parser::UnitFactorContext*>(context->children[at]);
    const double exponent =
        factor->NUMBER() != nullptr ? static_cast<double>(number(factor->NUMBER()->getSymbol())) : 1;
    shown.unit.push_back({name(factor->unitName()), (factor->MINUS() != nullptr ? -sign : sign) * exponent});
  }
  return shown;
}

Replacement TreeBuilder::replacement(Parser::ReplacementContext* context) {
  Expr* target = make(span(context->name()), name(context->name()));
  for (auto* suffix : context->suffix()) target = apply(target, suffix);
  return {target, build(context->conditional())};
}

Expr* TreeBuilder::apply(Expr* value, const std::vector<Parser::ModifierContext*>& modifiers) {
  for (auto* modifier : modifiers) {
    const Span whole = value->span.through(span(modifier));
    if (modifier->unit() != nullptr) {
      value = make(whole, unit(value, modifier->unit()));
      continue;
    }
    With with{value, {}};
    for (auto* item : modifier->replacement()) with.replacements.push_back(replacement(item));
    value = make(whole, std::move(with));
  }
  return value;
}

Expr* TreeBuilder::build(Parser::ConditionalContext* context) {
  if (auto* plain = only_child<Parser::DisjunctionContext>(context, Parser::RuleDisjunction))
    return build(plain);
  return make(span(context), Conditional{build(context->expression(0)), build(context->expression(1)),
                                         build(context->conditional())});
}

// The context's children, from `first` on, are operands with a sign between each two.
template <class Operand>
Expr* TreeBuilder::chain(antlr4::ParserRuleContext* context, std::size_t first) {
  const auto operand = [&](std::size_t at) { return build(static_cast<Operand*>(context->children[at])); };
  Expr* head = operand(first);
  if (context->children.size() == first + 1) return head;
  Operation links{head, {}};
  for (std::size_t at = first + 1; at < context->children.size(); at += 2) {
    const antlr4::Token* sign = token_at(context, at);
    const Expr* next = operand(at + 1);
    links.links.push_back({operator_of(sign), span(sign).end == next->span.begin, next});
  }
  return make(head->span.through(span(context)), std::move(links));
}

Expr* TreeBuilder::build(Parser::DisjunctionContext* context) {
  return chain<Parser::ConjunctionContext>(context);
}
Expr* TreeBuilder::build(Parser::ConjunctionContext* context) {
  return chain<Parser::ComparisonContext>(context);
}
Expr* TreeBuilder::build(Parser::RangeContext* context) { return chain<Parser::SumContext>(context); }

Expr* TreeBuilder::build(Parser::SumContext* context) {
  Expr* sum = chain<Parser::ProductContext>(context);
  if (context->children.size() > 1) refuse_flattened_power(*sum->as<Operation>());
  return sum;
}

Expr* TreeBuilder::build(Parser::ProductContext* context) { return chain<Parser::PowerContext>(context); }

Expr* TreeBuilder::build(Parser::ComparisonContext* context) {
  std::size_t signs = 0;
  while (token_at(context, signs) != nullptr) ++signs;
  Expr* value = chain<Parser::RangeContext>(context, signs);
  while (signs-- > 0)
    value = make(span(token_at(context, signs)).through(value->span), Unary{Operator::invert, value});
  return value;
}

// In `2 m^2` the exponent belongs to the unit.
Expr* TreeBuilder::raise(Expr* base, Parser::PowerContext* context) {
  Expr* exponent = build(context->power());
  const bool tight = span(context->CARET()->getSymbol()).end == exponent->span.begin;
  const Span whole = base->span.through(exponent->span);
  Literal* literal = bare_literal(base);
  const Literal* amount = std::get_if<Literal>(&exponent->node);
  if (tight && literal != nullptr && literal->unit && amount != nullptr && !amount->unit) {
    literal->unit->exponent = static_cast<double>(amount->value);
    base->span = whole;
    return base;
  }
  return make(whole, Operation{base, {{Operator::power, tight, exponent}}});
}

Expr* TreeBuilder::build(Parser::PowerContext* context) {
  if (auto* plain = only_child<Parser::PrimaryContext>(context, Parser::RulePrimary)) return build(plain);
  Expr* value = build(context->primary());
  for (auto* suffix : context->suffix()) value = apply(value, suffix);
  if (context->CARET() != nullptr) value = raise(value, context);
  std::size_t signs = 0;
  while (token_at(context, signs) != nullptr) ++signs;
  bool touches_literal = true;
  while (signs-- > 0) {
    const antlr4::Token* sign = token_at(context, signs);
    const Span whole = span(sign).through(value->span);
    // A minus before a literal belongs to it: -40 degC is not the negative of 313.15 K.
    if (Literal* literal = bare_literal(value); sign->getType() == Parser::PLUS) {
      value->span = value->as<Name>() != nullptr ? value->span : whole;
    } else if (literal != nullptr && touches_literal) {
      literal->value = -literal->value;
      value->span = whole;
    } else {
      value = make(whole, Unary{Operator::negate, value});
    }
    touches_literal = false;
  }
  return value;
}

Expr* TreeBuilder::apply(Expr* object, Parser::SuffixContext* suffix) {
  const Span whole = object->span.through(span(suffix));
  if (suffix->word() != nullptr) return make(whole, Field{object, name(suffix->word())});
  if (suffix->expression() != nullptr) return make(whole, Index{object, build(suffix->expression())});
  Call call{object, {}};
  for (auto* argument : suffix->argument())
    call.arguments.push_back({name(argument->word()), build(argument->expression())});
  return make(whole, std::move(call));
}

Expr* TreeBuilder::build(Parser::PrimaryContext* context) {
  const Span whole = span(context);
  switch (context->start->getType()) {
    case Parser::NUMBER: {
      Literal literal{number(context->start), {}};
      if (context->start != context->stop) literal.unit = UnitFactor{name(context->unitName())};
      return make(whole, literal);
    }
    case Parser::STRING: return text(context->start);
    case Parser::TRUE: return make(whole, Boolean{true});
    case Parser::FALSE: return make(whole, Boolean{false});
    case Parser::LBRACKET: return build(context->list());
    case Parser::LPAREN: {
      Expr* inner = build(context->expression());
      inner->parenthesised = true;
      inner->span = whole;
      return inner;
    }
    default: return make(whole, name(context));
  }
}

Expr* TreeBuilder::build(Parser::ListContext* context) {
  if (auto* generator = context->generator()) {
    return make(span(context), Comprehension{build(context->expression(0)), name(generator->name()),
                                             build(generator->source), build(generator->filter)});
  }
  List list;
  for (auto* element : context->expression()) list.elements.push_back(build(element));
  return make(span(context), std::move(list));
}

}  // namespace rel::syntax
