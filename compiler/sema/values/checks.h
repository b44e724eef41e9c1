// Demands on values: their kind, dimension and domain, with errors that say what was found instead.
#pragma once

#include "compiler/model/law.h"
#include "compiler/sema/values/context.h"

namespace rel::sema {

// "a time", "a block", ...
std::string describe(const ValueContext& context, const Value& value);

// The excerpt for a hint that puts an operator beside it: in parentheses, if it has one of its own.
std::string as_operand(Span span);

// Throws "`who` needs `wanted`, but X is ...".
[[noreturn]] void fail_needs(const ValueContext& context, std::string_view who, std::string_view wanted,
                             const Operand& found, std::string hint = {});

template <class Kind>
const Kind& expect(const ValueContext& context, std::string_view who, std::string_view wanted,
                   const Operand& operand) {
  const Kind* value = operand.value.as<Kind>();
  if (value == nullptr) fail_needs(context, who, wanted, operand);
  return *value;
}

Number expect_number(const ValueContext& context, std::string_view who, const Operand& operand);
Number expect_truth(const ValueContext& context, std::string_view who, const Operand& operand);
// A Celsius value passes only if it `may_be_celsius`.
Number expect_quantity(ValueContext& context, std::string_view who, const Operand& operand,
                       DimensionId dimension, bool may_be_celsius = false);

bool fits(const Number& number, DimensionId dimension);

// A `fail` node whose message is `text`, with {} standing for the value of `number`.
Term refusal(ValueContext& context, const Number& number, Span where, std::string text, std::string hint = {},
             syntax::Severity severity = syntax::Severity::error);

// `number`, or an error where `accept` chooses its second argument: now if that is certain, else when
// it is computed. `text` is as for `refusal`.
Number guard(ValueContext& context, Number number, const std::function<Term(Term good, Term bad)>& accept,
             Span where, std::string text, std::string hint = {});

// `subject` is such as "the rate of exponential".
Number require_domain(ValueContext& context, Number number, model::Domain domain, std::string_view subject,
                      Span where);

// 1 - x, with all the digits that are known.
Term complement_of(ValueContext& context, const Number& number);

// The value of a number that decides `purpose`, computed now. Throws NeedsValue if it is still open.
double force(ValueContext& context, const Number& number, Span where, std::string_view purpose);
std::vector<double> force_all(ValueContext& context, const model::Nodes& numbers, Span where,
                              std::string_view purpose);
// For a number that cannot change by a little, so that nothing has a derivative by it.
void note_shaping(ValueContext& context, const Number& number, std::string_view purpose);
double force_shape(ValueContext& context, const Number& number, Span where, std::string_view purpose);
std::vector<std::vector<double>> force_columns(ValueContext& context, const model::Nodes& elements,
                                               std::size_t size, Span where, std::string_view purpose);
// Whether each measure in the number has a method. Which one applies can turn on a value, as on a shape of 1.
bool has_exact_formula(ValueContext& context, NodeId number);
// A whole number that shapes the model.
std::int64_t force_whole(ValueContext& context, const Operand& operand, std::string_view purpose);

// A value that can be a component's law.
Law expect_life_law(ValueContext& context, std::string_view who, const Operand& operand);

}  // namespace rel::sema
