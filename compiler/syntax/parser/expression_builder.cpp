#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <limits>

#include "compiler/support/index.h"
#include "compiler/support/stack.h"
#include "compiler/syntax/encoding.h"
#include "compiler/syntax/parser/statement_reader.h"
#include "compiler/syntax/parser/syntax_error.h"
#include "compiler/syntax/parser/tree_builder.h"

namespace rel::syntax {
namespace {

using Parser = TreeBuilder::Parser;

const antlr4::Token* token_at(antlr4::ParserRuleContext* context, std::size_t position) {
  antlr4::tree::TerminalNode* terminal = as_terminal(context->children[position]);
  return terminal != nullptr ? terminal->getSymbol() : nullptr;
}

// From the loosest to the tightest.
enum Precedence : std::uint8_t { of_or, of_and, of_comparison, of_range, of_sum, of_product, of_operand };

Precedence precedence_of(const antlr4::Token* sign) {
  switch (sign->getType()) {
    case Parser::OR: return of_or;
    case Parser::AND: return of_and;
    case Parser::COMPARE: return of_comparison;
    case Parser::DOTS: return of_range;
    case Parser::PLUS:
    case Parser::MINUS: return of_sum;
    default: return of_product;
  }
}

Operator operator_of(const antlr4::Token* sign, Span where) {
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
  while (symbol(op) != plain_signs(where.text())) op = make_id<Operator>(index_of(op) + 1);
  return op;
}

// Its digits and its power of ten are both exact, so one division rounds correctly.
std::optional<long double> short_decimal(std::string_view text) {
  if (text.size() > 18) return {};
  std::uint64_t digits = 0;
  std::uint64_t scale = 0;
  for (const char letter : text) {
    if (letter == '.') {
      scale = 1;
      continue;
    }
    if (letter < '0' || letter > '9') return {};
    digits = 10 * digits + static_cast<std::uint64_t>(letter - '0');
    scale *= 10;
  }
  return static_cast<long double>(digits) / static_cast<long double>(std::max<std::uint64_t>(scale, 1));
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
  if (std::ranges::any_of(written, [](unsigned char byte) { return byte >= 128; })) {
    if (std::string plain = plain_name(written); plain != written)
      written = file_.names.emplace_back(std::move(plain));
  }
  return {written, where};
}

long double TreeBuilder::number(const antlr4::Token* token) const {
  if (const std::optional<long double> value = short_decimal(span(token).text())) return *value;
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
  return &file_.expressions.emplace_back(Expr{where, std::move(node)});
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

  if (auto* conditional = context->conditional()) return apply(build(conditional), context->modifier());
  return context->lambda() != nullptr ? build(context->lambda()) : build(context->sweep());
}

Expr* TreeBuilder::build(Parser::LambdaContext* context) {
  Lambda lambda{parameters(context->parameters()), build(context->expression())};
  if (context->name() != nullptr) lambda.parameters.push_back({name(context->name())});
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
  if (auto* plain = context->operation()) return build(plain);
  return make(span(context), Conditional{build(context->expression(0)), build(context->expression(1)),
                                         build(context->conditional())});
}

// The row's children are operands, with a sign between each two. This takes those from `next` on that are
// joined by signs of this precedence or tighter.
Expr* TreeBuilder::operands(antlr4::ParserRuleContext* row, std::size_t& next, unsigned precedence) {
  if (precedence == of_operand) return build(static_cast<Parser::PowerContext*>(row->children[next++]));
  if (const antlr4::Token* sign = precedence == of_comparison ? token_at(row, next) : nullptr) {
    ++next;
    const Expr* inverted = with_stack([&] { return operands(row, next, precedence); });
    return make(span(sign).through(inverted->span), Unary{Operator::invert, inverted});
  }
  Expr* head = operands(row, next, precedence + 1);
  Operation joined{head, {}};
  while (next < row->children.size() && precedence_of(token_at(row, next)) == precedence) {
    const antlr4::Token* sign = token_at(row, next++);
    if (!joined.links.empty() && (precedence == of_comparison || precedence == of_range))
      throw Mismatch(sign->getTokenIndex());
    const Expr* operand = operands(row, next, precedence + 1);
    joined.links.push_back({operator_of(sign, span(sign)), span(sign).end == operand->span.begin, operand});
  }
  if (joined.links.empty()) return head;
  if (precedence == of_sum) refuse_flattened_power(joined);
  const Span whole = head->span.through(joined.links.back().operand->span);
  return make(whole, std::move(joined));
}

Expr* TreeBuilder::build(Parser::OperationContext* context) {
  std::size_t next = 0;
  return operands(context, next, context->children.size() == 1 ? of_operand : of_or);
}

Expr* TreeBuilder::build(Parser::SumContext* context) {
  std::size_t next = 0;
  return operands(context, next, of_sum);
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
  if (context->built != nullptr) return context->built;
  if (context->children.size() == 1) return build(context->primary());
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
