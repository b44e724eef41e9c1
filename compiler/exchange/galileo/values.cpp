#include "compiler/exchange/galileo/values.h"

#include <fmt/core.h>

#include <cctype>
#include <charconv>

#include "compiler/support/limits.h"
#include "compiler/support/stack.h"
#include "compiler/syntax/diagnostic.h"

namespace rel::syntax::galileo {
namespace {

class ValueReader {
 public:
  ValueReader(File& file, Span whole, const Params& params)
      : make_(file, whole), whole_(whole), text_(whole.text()), params_(params) {}

  const Expr* run() {
    const Expr* value = sum();
    if (next() != 0) refuse();
    return value;
  }

 private:
  [[noreturn]] void refuse() const {
    fail(whole_, fmt::format("{} is no number, and no formula", excerpt(whole_)),
         text_.find('\n') != std::string_view::npos  ? "is a ; missing?"
         : text_.find(',') != std::string_view::npos ? "write a decimal point, not a comma"
                                                     : "a value is written as 0.001, 1e-3 or 2*x");
  }

  // 0 at the end.
  char next() {
    while (at_ < text_.size() && (static_cast<unsigned char>(text_[at_]) <= ' ' || text_[at_] == '"')) ++at_;
    return at_ < text_.size() ? text_[at_] : '\0';
  }
  bool take(char sign) {
    if (next() != sign) return false;
    ++at_;
    return true;
  }

  const Expr* row(char up, Operator raises, char down, Operator lowers,
                  const Expr* (ValueReader::*operand)()) {
    Operation chain{(this->*operand)(), {}};
    for (char sign = next(); take(up) || take(down); sign = next())
      chain.links.push_back({sign == up ? raises : lowers, false, (this->*operand)()});
    return chain.links.empty() ? chain.first : make_.make(std::move(chain));
  }
  const Expr* sum() { return row('+', Operator::add, '-', Operator::subtract, &ValueReader::product); }
  const Expr* product() { return row('*', Operator::multiply, '/', Operator::divide, &ValueReader::power); }

  const Expr* power() {
    if (++depth_ > limits::nesting)
      fail_at_limit(whole_, fmt::format("a formula is limited to {} levels", limits::nesting));
    const Expr* value = with_stack([&] {
      if (take('-')) return make_.make(Unary{Operator::negate, power()});
      if (take('+')) return power();
      const Expr* base = primary();
      return take('^') ? make_.chain(Operator::power, {base, power()}) : base;
    });
    --depth_;
    return value;
  }

  const Expr* primary() {
    if (take('(')) {
      const Expr* inner = sum();
      if (!take(')')) refuse();
      return inner;
    }
    const auto first = static_cast<unsigned char>(next());
    if (std::isdigit(first) != 0 || first == '.') {
      long double value = 0;
      const auto [end, error] = std::from_chars(text_.data() + at_, text_.data() + text_.size(), value);
      if (error != std::errc()) refuse();
      at_ = static_cast<std::size_t>(end - text_.data());
      return make_.number(value);
    }
    const std::size_t begin = at_;
    while (at_ < text_.size() &&
           (std::isalnum(static_cast<unsigned char>(text_[at_])) != 0 || text_[at_] == '_'))
      ++at_;
    if (at_ == begin) refuse();
    const std::string_view name = text_.substr(begin, at_ - begin);
    const auto param = params_.find(name);
    if (param == params_.end())
      fail(whole_, fmt::format("{} is no number, and no param", name),
           fmt::format("to make it one, add: param {};", name));
    return make_.name(param->second);
  }

  Maker make_;
  Span whole_;
  std::string_view text_;
  const Params& params_;
  std::size_t at_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace

const Expr* value_at(File& file, Span text, const Params& params) {
  return ValueReader(file, text, params).run();
}

}  // namespace rel::syntax::galileo
