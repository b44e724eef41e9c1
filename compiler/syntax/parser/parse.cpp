#include "compiler/syntax/parse.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "compiler/support/limits.h"
#include "compiler/support/stack.h"
#include "compiler/syntax/parser/statement_parser.h"
#include "compiler/syntax/parser/statement_reader.h"
#include "compiler/syntax/parser/syntax_error.h"
#include "compiler/syntax/parser/tree_builder.h"

namespace rel::syntax {
namespace {

using Lexer = grammar::RelLexer;

// Enough for the deepest nesting allowed, also in a sanitised build.
constexpr std::size_t parser_stack_bytes = std::size_t{64} << 20U;

// The names that a statement with a syntax error would have declared.
void add_broken_names(const std::vector<Lexeme>& tokens, std::vector<Statement>& out) {
  const std::size_t first = tokens[0].type;
  const bool lacks_keyword = is_name(first) && tokens.size() > 1 && !is_name(tokens[1].type);
  if (first == Lexer::ASSERT || first == Lexer::COMMON_CAUSE ||
      (first == Lexer::DEPENDENCY && !lacks_keyword) || (!starts_declaration(first) && !is_name(first)))
    return;
  for (std::size_t at = lacks_keyword ? 0 : 1; at < tokens.size(); ++at) {
    const Lexeme& token = tokens[at];
    if (token.type == Lexer::EQUALS || token.type == Lexer::COLON || token.type == Lexer::LPAREN ||
        token.type == Lexer::LBRACE)
      return;
    if (!is_name(token.type)) continue;
    const std::string_view text = token.span.text();
    Statement& statement = out.emplace_back();
    statement.span = token.span;
    statement.name = {token.type == Lexer::QUOTED_NAME ? text.substr(1, text.size() - 2) : text, token.span};
  }
}

void join_last_two(std::vector<Statement>& statements) {
  Statement& whole = statements[statements.size() - 2];
  whole.span.end = statements.back().span.end;
  std::ranges::move(statements.back().members.edit(), std::back_inserter(whole.members.edit()));
  statements.pop_back();
}

// Parsing a million declarations would take far longer than a refusal should, so those that plainly are such
// are counted beforehand.
bool has_too_many_components(const Source& source, Diagnostics& diagnostics) {
  constexpr std::string_view keyword = "component ";
  const std::string_view text = source.text();
  std::size_t count = 0;
  for (std::size_t at = text.find(keyword); at != std::string_view::npos; at = text.find(keyword, at + 1)) {
    if (at > 0 && text[at - 1] != '\n') continue;
    const std::string_view names = text.substr(at, text.find_first_of(":[`#/\n", at) - at);
    count += 1 + static_cast<std::size_t>(std::ranges::count(names, ','));
    if (count <= limits::components) continue;
    const auto start = static_cast<std::uint32_t>(at);
    diagnostics.add({Severity::limit,
                     {&source, start, start + static_cast<std::uint32_t>(keyword.size()) - 1},
                     fmt::format("a model is limited to {} components", limits::components)});
    return true;
  }
  return false;
}

std::vector<Lexeme> lexemes_of(const Source& source, std::span<const Token> tokens) {
  std::vector<Lexeme> all;
  all.reserve(tokens.size());
  for (const Token& token : tokens) all.push_back({token.getType(), span_of(source, token)});
  return all;
}

// Takes the line with the token `at` out of a body. Returns false if its brackets would affect other lines.
bool drop_line(Tokens& tokens, std::size_t at) {
  const auto is_border = [](const Token& token) {
    const std::size_t type = token.getType();
    return type == Lexer::NEWLINE || type == Lexer::SEMICOLON || type == Lexer::LBRACE ||
           type == Lexer::RBRACE;
  };
  const auto place = tokens.begin() + static_cast<std::ptrdiff_t>(std::min(at, tokens.size() - 1));
  const auto first = std::find_if(std::make_reverse_iterator(place), tokens.rend(), is_border).base();
  const auto end = std::find_if(place, tokens.end(), is_border);
  const auto count = [&](std::size_t type) { return std::ranges::count(first, end, type, &Token::getType); };
  if (first == tokens.begin() || first == end || end == tokens.end() || end->getType() == Lexer::LBRACE ||
      count(Lexer::LPAREN) != count(Lexer::RPAREN) || count(Lexer::LBRACKET) != count(Lexer::RBRACKET))
    return false;
  tokens.erase(first, end);
  return true;
}

// The parser stops at its first error, so it takes the body again without that line.
void report_later_lines(const Source& source, StatementParser& parser, Tokens tokens, std::size_t at,
                        Diagnostics& diagnostics) {
  constexpr int most_errors = 20;
  for (int round = 1; round < most_errors && drop_line(tokens, at); ++round) {
    try {
      parser.parse(tokens);
      return;
    } catch (const Mismatch& mismatch) {
      at = mismatch.at;
      diagnostics.add(
          explain_syntax_error(lexemes_of(source, std::span(tokens).first(tokens.size() - 1)), at));
    } catch (const Failure& failure) {
      diagnostics.add(failure.diagnostic);
      return;
    }
  }
}

void parse_statements(File& file, Diagnostics& diagnostics, const Budget& budget, Content content) {
  const Source& source = *file.source;
  AntlrTurn turn(budget);
  StatementReader reader(source, turn);
  StatementParser parser(file, turn, content);
  bool goes_on = false;
  for (StatementTokens next = reader.next(); !next.tokens.empty() && !diagnostics.is_full();
       next = reader.next()) {
    const bool is_sequel = std::exchange(goes_on, next.goes_on);
    if (is_sequel && file.statements.back().kind == StatementKind::broken) continue;
    const std::size_t length = next.tokens.size();
    next.tokens.emplace_back(antlr4::Token::EOF, next.tokens.back().end, next.tokens.back().end);
    const auto lexemes = [&] { return lexemes_of(source, std::span(next.tokens).first(length)); };
    try {
      if (next.problem) throw Failure(*next.problem);
      RuleNode* const whole = parser.parse(next.tokens);
      // A long statement is built out of turn. Only then may the host be asked whether to stop.
      const auto add = [&](auto* tree) {
        if (length < AntlrTurn::steps_in_turn) {
          TreeBuilder(file, {}).add(tree, file.statements);
        } else {
          turn.pause([&] { TreeBuilder(file, budget).add(tree, file.statements); });
        }
      };
      if (content == Content::settings) {
        add(static_cast<grammar::RelParser::WholeSettingContext*>(whole)->replacement());
      } else {
        add(static_cast<grammar::RelParser::WholeStatementContext*>(whole)->statement());
      }
      if (is_sequel) join_last_two(file.statements);
      continue;
    } catch (const Mismatch& mismatch) {
      Diagnostic problem = explain_syntax_error(lexemes(), mismatch.at);
      if (content == Content::settings) problem.hint = "a setting is written: lambda = 250 FIT";
      diagnostics.add(std::move(problem));
      report_later_lines(source, parser, next.tokens, mismatch.at, diagnostics);
    } catch (const Failure& failure) {
      diagnostics.add(failure.diagnostic);
    }
    file.unparsed.push_back(
        span_of(source, next.tokens[0]).through(span_of(source, next.tokens[length - 1])));
    if (is_sequel) file.statements.pop_back();
    add_broken_names(lexemes(), file.statements);
    if (goes_on && (file.statements.empty() || file.statements.back().kind != StatementKind::broken))
      file.statements.emplace_back().span = span_of(source, next.tokens[0]);
  }
}

}  // namespace

std::unique_ptr<File> parse(std::shared_ptr<const Source> source, Diagnostics& diagnostics,
                            const Budget& budget, Content content) {
  auto file = std::make_unique<File>();
  file->source = std::move(source);
  if (has_too_many_components(*file->source, diagnostics)) return file;
  with_stack([&] { parse_statements(*file, diagnostics, budget, content); }, parser_stack_bytes);
  return file;
}

std::vector<Word> words_around(const Source& source, std::uint32_t offset) {
  const Budget unlimited;
  AntlrTurn turn(unlimited);
  StatementReader reader(source, turn);
  StatementTokens last;
  for (StatementTokens next = reader.next(); !next.tokens.empty() && next.tokens[0].begin < offset;
       next = reader.next())
    last = std::move(next);
  std::vector<Word> words;
  if (last.tokens.empty() ||
      (!last.is_open && source.line_of(last.tokens.back().end) < source.line_of(offset)))
    return words;
  for (const auto& [type, span] : lexemes_of(source, last.tokens)) {
    words.push_back({is_name(type)            ? Word::Kind::name
                     : is_reserved_word(type) ? Word::Kind::keyword
                     : type == Lexer::NUMBER  ? Word::Kind::number
                     : type == Lexer::STRING  ? Word::Kind::text
                     : type == Lexer::NEWLINE ? Word::Kind::line_end
                                              : Word::Kind::sign,
                     span});
  }
  return words;
}

Ending ending_of(const Source& source) {
  const Budget unlimited;
  AntlrTurn turn(unlimited);
  StatementReader reader(source, turn);
  Ending ending = Ending::complete;
  for (StatementTokens next = reader.next(); !next.tokens.empty(); next = reader.next()) {
    if (ending == Ending::open) return Ending::abandoned;
    if (next.is_open) ending = Ending::open;
  }
  return ending;
}

}  // namespace rel::syntax
