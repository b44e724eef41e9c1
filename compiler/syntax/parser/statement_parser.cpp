#include "compiler/syntax/parser/statement_parser.h"

#include <fmt/core.h>

#include "compiler/support/limits.h"
#include "compiler/syntax/parser/syntax_error.h"
#include "compiler/syntax/parser/tree_builder.h"

namespace rel::syntax {
namespace {

constexpr std::size_t longest_pattern = 100;
constexpr std::size_t most_patterns = 256;
constexpr std::size_t long_statement = 2000;

// Stops at the first token that does not fit.
class StopAtError final : public antlr4::DefaultErrorStrategy {
 public:
  void reportError(antlr4::Parser* /*parser*/, const antlr4::RecognitionException& error) override {
    throw Mismatch(error.getOffendingToken()->getTokenIndex());
  }
  antlr4::Token* recoverInline(antlr4::Parser* parser) override {
    throw Mismatch(parser->getCurrentToken()->getTokenIndex());
  }
  void sync(antlr4::Parser* /*parser*/) override {}
  void reportMatch(antlr4::Parser* /*parser*/) override {}
};

}  // namespace

StatementParser::StatementParser(File& file, AntlrTurn& turn, Content content)
    : RelParser(nullptr), file_(file), content_(content), stream_(turn) {
  removeErrorListeners();
  setErrorHandler(std::make_shared<StopAtError>());
  getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(antlr4::atn::PredictionMode::SLL);
  setTokenStream(&stream_);
}

StatementParser::~StatementParser() {
  drop_nodes();
  for (auto& [types, pattern] : patterns_) pattern.nodes.reset();
}

void StatementParser::drop_nodes() {
  for (auto* trackers : {&outer_nodes_, &kept_nodes_}) {
    for (antlr4::tree::ParseTreeTracker& nodes : *trackers) nodes.reset();
    trackers->clear();
  }
}

RuleNode* StatementParser::parse_anew(Tokens& tokens) {
  for (std::size_t i = 0; i < tokens.size(); ++i) tokens[i].index = static_cast<std::uint32_t>(i);
  drop_nodes();
  path_.clear();
  builds_early_ = tokens.size() > long_statement;
  stream_.start(tokens);
  reset();
  return content_ == Content::settings ? static_cast<RuleNode*>(wholeSetting()) : wholeStatement();
}

RuleNode* StatementParser::parse(Tokens& tokens) {
  if (tokens.size() > longest_pattern) return parse_anew(tokens);
  std::string types;
  for (const Token& token : tokens) types += static_cast<char>(token.type);
  if (const auto known = patterns_.find(types); known != patterns_.end()) {
    std::ranges::copy(tokens, known->second.tokens.begin());
    for (std::size_t i = 0; i < tokens.size(); ++i)
      known->second.tokens[i].index = static_cast<std::uint32_t>(i);
    return known->second.tree;
  }
  if (patterns_.size() == most_patterns) return parse_anew(tokens);
  Tokens own = tokens;
  RuleNode* tree = parse_anew(own);
  patterns_.emplace(std::move(types), Pattern{std::move(own), std::exchange(_tracker, {}), tree});
  return tree;
}

// Counts the nesting that has no brackets, such as `if ... else if ...` and `2^2^2`.
void StatementParser::enterRule(antlr4::ParserRuleContext* context, std::size_t state, std::size_t rule) {
  while (!path_.empty() && path_.back().context != context->parent) path_.pop_back();
  const std::size_t outer = path_.empty() ? 0 : path_.back().depth;
  const bool recurs =
      rule == RuleExpression || (!path_.empty() && path_.back().context->getRuleIndex() == rule);
  path_.push_back({context, outer + (recurs ? 1 : 0)});
  if (path_.back().depth > limits::nesting + 1) {
    fail_at_limit(span_of(*file_.source, *getCurrentToken()),
                  fmt::format("nesting is limited to {} levels", limits::nesting),
                  "give the inner parts names with let or block");
  }
  RelParser::enterRule(context, state, rule);
  if (builds_early_ && rule == RulePower) outer_nodes_.push_back(std::exchange(_tracker, {}));
}

// It runs in a destructor. An error is left to be found again when the whole statement is built.
void StatementParser::exitRule() {
  auto* const ended = static_cast<RuleNode*>(_ctx);
  RelParser::exitRule();
  if (!builds_early_ || ended->getRuleIndex() != RulePower || std::uncaught_exceptions() > 0) return;
  try {
    if (kept_nodes_.empty()) ended->built = TreeBuilder(file_, {}).build(static_cast<PowerContext*>(ended));
  } catch (const std::exception&) {
  }
  if (ended->built != nullptr) {
    ended->children = decltype(ended->children)();
    _tracker.reset();
  } else {
    kept_nodes_.push_back(std::move(_tracker));
  }
  _tracker = std::move(outer_nodes_.back());
  outer_nodes_.pop_back();
}

}  // namespace rel::syntax
