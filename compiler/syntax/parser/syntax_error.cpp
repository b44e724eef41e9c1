#include "compiler/syntax/parser/syntax_error.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>

#include "compiler/syntax/parser/statement_reader.h"

namespace rel::syntax {
namespace {

using Lexer = grammar::RelLexer;
using Explanation = std::optional<Diagnostic>;

// For a word that starts a statement in other tools.
std::string statement_meant(std::string_view word) {
  static constexpr auto meant = std::to_array<std::pair<std::string_view, std::string_view>>({
      {" part item element device event basic_event ", "write component"},
      {" gate top top_event ", "for a gate of a fault tree, write fault"},
      {" const constant var variable parameter ", "for an input write param, and for any other value let"},
      {" def func function ", "write fn"},
      {" include use ", "write import"},
      {" print show ", "leave it out: an expression on a line of its own is printed"},
  });
  for (const auto& [words, hint] : meant) {
    if (words.find(fmt::format(" {} ", word)) != std::string_view::npos) return std::string(hint);
  }
  return {};
}

// The tokens around the one that does not fit.
class Scene {
 public:
  Scene(const std::vector<Lexeme>& tokens, std::size_t at) : tokens_(tokens), at_(at) {
    for (std::size_t i = 0; i < at; ++i) {
      const std::size_t kind = tokens[i].type;
      if (kind == Lexer::LPAREN || kind == Lexer::LBRACKET || kind == Lexer::LBRACE) open_.push_back(i);
      if ((kind == Lexer::RPAREN || kind == Lexer::RBRACKET || kind == Lexer::RBRACE) && !open_.empty())
        open_.pop_back();
      if (kind == Lexer::LBRACE || kind == Lexer::NEWLINE || kind == Lexer::SEMICOLON) start_ = i + 1;
    }
  }

  [[nodiscard]] Diagnostic explain() const {
    for (const auto rule : {&Scene::stray_character, &Scene::misplaced_keyword, &Scene::foreign_operator,
                            &Scene::foreign_word, &Scene::missing_operand, &Scene::unbalanced_bracket,
                            &Scene::missing_declaration, &Scene::missing_operator}) {
      if (Explanation found = (this->*rule)()) return *found;
    }
    return error(at_end() ? "this statement is not complete" : fmt::format("{} does not belong here", text()),
                 form());
  }

 private:
  [[nodiscard]] std::size_t type(int offset = 0) const {
    const std::size_t i = at_ + static_cast<std::size_t>(offset);
    return i < tokens_.size() ? tokens_[i].type : 0;
  }
  [[nodiscard]] std::string text(int offset = 0) const {
    return type(offset) == 0 ? std::string() : excerpt(tokens_[at_ + static_cast<std::size_t>(offset)].span);
  }
  [[nodiscard]] std::string word(int offset = 0) const {
    std::string lower = text(offset);
    for (char& letter : lower) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    return lower;
  }
  [[nodiscard]] std::size_t first_type() const { return start_ < tokens_.size() ? tokens_[start_].type : 0; }
  [[nodiscard]] bool at_end() const { return type() == 0 || type() == Lexer::NEWLINE; }
  [[nodiscard]] bool has(std::size_t kind) const {
    for (std::size_t i = start_; i < at_; ++i) {
      if (tokens_[i].type == kind) return true;
    }
    return false;
  }
  [[nodiscard]] Diagnostic error(std::string message, std::string hint = {}) const {
    const Span span = tokens_[at_end() && at_ > 0 ? at_ - 1 : at_].span;
    return {Severity::error, span, std::move(message), std::move(hint)};
  }

  // How the construct in hand is written.
  [[nodiscard]] std::string form() const {
    if (has(Lexer::IF) && !has(Lexer::FOR) && !has(Lexer::ELSE))
      return "a choice is written: if A then B else C";
    if (has(Lexer::SWEEP)) return "a sweep is written: sweep mttf(s) over lambda in [1 FIT, 2 FIT]";
    if (has(Lexer::WITH)) return "a what-if is written: EXPR with x = 2, or EXPR with (x = 2, y = 3)";
    if (has(Lexer::FOR)) return "a list is built like this: [EXPR for x in LIST if CONDITION]";
    if (has(Lexer::AS)) return "`as` and its unit come last; to go on computing, put them in parentheses";
    switch (first_type()) {
      case Lexer::PARAM: return "a param is written: param lambda = 500 FIT";
      case Lexer::LET: return "a value is named like this: let life = 25 yr";
      case Lexer::FN: return "a function is written: fn twice(x) = 2 * x";
      case Lexer::COMPONENT: return "components are written: component a, b : exponential(500 FIT)";
      case Lexer::BLOCK: return "a block is written: block pair = a | b";
      case Lexer::SYSTEM: return "a system is written: system s = (a | b) & c";
      case Lexer::FAULT: return "a fault is written: fault lost = a & b";
      case Lexer::ASSEMBLY:
        return "an assembly is written: assembly Pair(rate) { component a, b : exponential(rate); requires = "
               "a | b }";
      case Lexer::MISSION:
        return "a mission is written: mission flight { phase cruise : 12 h, requires = engine }";
      case Lexer::PHASE: return "a phase is written: phase cruise : 12 h, requires = engine, thrust = 2";
      case Lexer::CREW: return "a crew is written: crew shop = 1";
      case Lexer::MARKOV: return "a chain is written: markov c { up good; down bad; good -> bad : 1e-4/h }";
      case Lexer::NETWORK: return "a network is written: network n { a -- b : cable; b -> c }";
      case Lexer::COMMON_CAUSE: return "a common cause is written: common_cause [a, b] : beta_factor(0.1)";
      case Lexer::DEPENDENCY: return "a dependency is written: dependency triggers(power, a, b)";
      case Lexer::IMPORT: return "a file is imported like this: import \"parts.rel\"";
      case Lexer::ASSERT: return "a requirement is written: assert R(s, 1 yr) >= 0.99";
      default: return {};
    }
  }

  [[nodiscard]] Explanation stray_character() const {
    if (type() != Lexer::STRAY) return {};
    const char32_t code = first_character(tokens_[at_].span.text()).code;
    const auto is_one_of = [&](std::u32string_view codes) {
      return codes.find(code) != std::u32string_view::npos;
    };
    if (is_one_of(U"\"“”„"))
      return error("this text has no closing \"", "a text ends on the line where it starts");
    if (text() == "`")
      return error("this name is empty or has no closing `", "a quoted name looks like `P-101 A`");
    if (is_one_of(U"'‘’"))
      return error("a text is written in double quotes", "write \"text\"; for a name with spaces, `P-101 A`");
    if (is_one_of(U"⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
      return error("a power cannot be written as a superscript", "write x^2, 1.2e-6 or 1/h");
    return error(fmt::format("the character {}(U+{:04X}) has no meaning in Rel",
                             code > ' ' ? text() + " " : "", std::uint32_t{code}),
                 "a name with unusual characters goes in backticks: `P-101 A`");
  }

  [[nodiscard]] Explanation misplaced_keyword() const {
    if (!is_reserved_word(type())) return {};
    if (type() == Lexer::IF || type() == Lexer::SWEEP) {
      if (needs_more(type(-1)))
        return error(fmt::format("`{}` needs parentheses here", text()),
                     fmt::format("write ({} ...)", text()));
    }
    if (starts_declaration(type()) && is_name(type(1)) && at_ > start_) {
      return error(fmt::format("`{}` starts a new statement, but the one before has not ended", text()),
                   "put it on a line of its own");
    }
    if (starts_declaration(type(-1)) || starts_declaration(type()) || type(-1) == Lexer::COMMA) {
      return error(fmt::format("{} is a reserved word, so it cannot be a name", text()),
                   fmt::format("choose another name, or write it in backticks: `{}`", text()));
    }
    return {};
  }

  [[nodiscard]] Explanation foreign_operator() const {
    const bool adjacent = type() != 0 && at_ > 0 && tokens_[at_ - 1].span.end == tokens_[at_].span.begin;
    if (adjacent && type() == type(-1)) {
      if (type() == Lexer::AND || type() == Lexer::OR) {
        return error(fmt::format("there is no {0}{0} operator", text()),
                     fmt::format("write a single {}", text()));
      }
      if (type() == Lexer::STAR) return error("there is no ** operator", "a power is written x^2");
    }
    if (adjacent && text(-1) == "<" && text() == ">") return error("there is no <> operator", "write !=");
    if (type() == Lexer::EQUALS && text(1) == "<") return error("there is no =< operator", "write <=");
    if (type() == Lexer::TILDE && (needs_more(type(-1)) || type(-1) == Lexer::LPAREN))
      return error("~ does not negate", "write !");
    if (type() == Lexer::COMPARE && has(Lexer::COMPARE) && !needs_more(type(-1))) {
      return error("comparisons cannot be chained", "write a < b & b < c");
    }
    if (type() == Lexer::EQUALS && first_type() == Lexer::ASSERT && !has(Lexer::WITH)) {
      return error("a single = does not compare", "write ==");
    }
    if (at_ == start_ &&
        (type() == Lexer::STAR || type() == Lexer::SLASH || type() == Lexer::AND || type() == Lexer::OR)) {
      return error(fmt::format("a statement cannot start with {}", text()),
                   "to continue a statement, end the line before with the operator");
    }
    return {};
  }

  [[nodiscard]] Explanation foreign_word() const {
    const auto no_operator = [&](int offset, std::string hint) {
      return error(fmt::format("`{}` is not an operator", text(offset)), std::move(hint));
    };
    if (word() == "and" || word() == "or") return no_operator(0, word() == "or" ? "write |" : "write &");
    if (word() == "xor") return no_operator(0, "write xor(a, b)");
    if (word(-1) == "not" && !at_end()) return no_operator(-1, "write !");
    if (word(-1) == "per" && is_name(type()))
      return no_operator(-1, fmt::format("write /{} straight after the number", text()));
    if (word(-1) == "°" && word() == "f")
      return error("there is no unit °F", "Rel has no Fahrenheit; convert it, and write degC");
    if ((type() == Lexer::IN || word() == "to") && type(-1) == Lexer::RPAREN && is_name(type(1)) &&
        !has(Lexer::FOR) && !has(Lexer::SWEEP))
      return no_operator(0, fmt::format("to choose the unit that is shown, write as {}", text(1)));
    if (word(-3) == "of" && type(-4) == Lexer::NUMBER && type(-2) == Lexer::LBRACKET)
      return no_operator(-3, fmt::format("write atleast({}, [a, b, c])", text(-4)));
    return {};
  }

  [[nodiscard]] Explanation missing_operand() const {
    if (at_ == start_) return {};
    if (type(-1) == Lexer::DOT) {
      return error("a name must follow the dot",
                   type(-2) == Lexer::NUMBER ? "a decimal point needs a digit after it: 5.0" : "");
    }
    if (type(-1) == Lexer::AS) return error("a unit must follow `as`", "for example: mttf(s) as yr");
    if (starts_declaration(type(-1)) && type(-1) != Lexer::ASSERT) {
      return error(fmt::format("a name must follow `{}`", text(-1)), form());
    }
    if (!needs_more(type(-1))) return {};
    const bool joins_blocks = type(-1) == Lexer::AND || type(-1) == Lexer::OR;
    const std::string message = fmt::format("something is missing after {}", text(-1));
    if (at_end()) return error(message, joins_blocks ? "name a component or block there" : form());
    return error(fmt::format("{}, before {}", message, text()),
                 joins_blocks ? "name a component or block there, or remove one of the signs" : form());
  }

  [[nodiscard]] Explanation unbalanced_bracket() const {
    const bool closes = type() == Lexer::RPAREN || type() == Lexer::RBRACKET || type() == Lexer::RBRACE;
    if (open_.empty()) {
      if (!closes) return {};
      return error(fmt::format("this {} closes nothing", text()),
                   "remove it, or add the bracket that opens it");
    }
    const Lexeme& opener = tokens_[open_.back()];
    const bool on_later_line = !at_end() && tokens_[at_].span.line() > tokens_[at_ - 1].span.line();
    const bool closed_later =
        std::any_of(tokens_.begin() + static_cast<std::ptrdiff_t>(at_), tokens_.end(),
                    [&, depth = 0](const Lexeme& token) mutable {
                      depth += token.type == opener.type ? 1 : token.type == opener.type + 1 ? -1 : 0;
                      return depth < 0;
                    });
    if (closed_later || !(at_end() || closes || on_later_line)) return {};
    const char* closer = opener.type == Lexer::LPAREN ? ")" : opener.type == Lexer::LBRACKET ? "]" : "}";
    return Diagnostic(Severity::error, opener.span,
                      fmt::format("this {} is never closed", opener.span.text()),
                      fmt::format("add {} where it should end", closer));
  }

  [[nodiscard]] Explanation missing_declaration() const {
    if (!is_name(first_type()) || first_type() == Lexer::COMMON_CAUSE) return {};
    if (!form().empty() && first_type() != Lexer::NAME &&
        is_name(tokens_[std::min(start_ + 1, tokens_.size() - 1)].type) && at_ > start_ + 1)
      return {};
    const std::string first = excerpt(tokens_[start_].span);
    if (at_ == start_ + 1 && type() == Lexer::EQUALS) {
      return error(fmt::format("a declaration of {} needs a keyword", first),
                   fmt::format("write let {0} = ..., param {0} = ... or system {0} = ...", first));
    }
    if (type() == Lexer::COLON) {
      return error("a declaration needs a keyword",
                   fmt::format("write component {} : LAW",
                               excerpt(tokens_[start_].span.through(tokens_[at_ - 1].span))));
    }
    if (at_ == start_ + 1 && type() == Lexer::COMMA && is_name(type(1)) && type(2) == Lexer::COLON)
      return error("a declaration needs a keyword",
                   fmt::format("write component {}, {} : LAW", first, text(1)));
    if (at_ != start_ + 1 || !is_name(type())) return {};
    std::string hint = statement_meant(word(-1));
    if (hint.empty())
      hint =
          suggest(first, {"param", "let", "fn", "component", "block", "system", "fault", "assembly", "import",
                          "assert", "sweep", "unit", "mission", "phase", "crew", "markov", "network"});
    return Diagnostic(Severity::error, tokens_[start_].span,
                      fmt::format("no statement starts with the word {}", first),
                      hint.empty() ? "declarations start with param, let, fn, component, block, system, "
                                     "assembly, mission, import or unit"
                                   : hint);
  }

  [[nodiscard]] Explanation missing_operator() const {
    const bool in_heading = starts_declaration(first_type()) && first_type() != Lexer::ASSERT &&
                            !has(Lexer::EQUALS) && !has(Lexer::COLON);
    const bool starts_value =
        is_name(type()) || type() == Lexer::NUMBER || type() == Lexer::STRING || type() == Lexer::UNIT_SIGN;
    if (in_heading || !starts_value || at_ == start_) return {};
    if (has(Lexer::COLON) && type(1) == Lexer::EQUALS)
      return error(fmt::format("a comma is missing before {}", text()),
                   fmt::format("write , {} = ...", text()));
    return error(
        fmt::format("an operator or comma is missing between {} and {}", text(-1), text()),
        "& joins what must all work, | joins alternatives; a unit follows a number only, as in x * 1 h");
  }

  const std::vector<Lexeme>& tokens_;
  std::size_t at_;
  std::size_t start_ = 0;  // of the innermost statement
  std::vector<std::size_t> open_;
};

}  // namespace

Diagnostic explain_syntax_error(const std::vector<Lexeme>& statement, std::size_t at) {
  return Scene(statement, std::min(at, statement.size())).explain();
}

}  // namespace rel::syntax
