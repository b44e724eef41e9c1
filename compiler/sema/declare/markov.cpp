#include "compiler/sema/declare/markov.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/declare/graph_lines.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/values/checks.h"
#include "compiler/support/limits.h"

namespace rel::sema {
namespace {

class ChainBuilder {
 public:
  ChainBuilder(DeclareContext& context, Declared declared) : context_(context), declared_(declared) {}

  Law build() {
    for_each_line(context_, declared_, [&](const GraphLine& line) {
      line.statement.kind == syntax::StatementKind::states ? add_states(line) : add_transition(line);
    });
    const syntax::Name& name = declared_.statement->name;
    if (!start_)
      fail(name.span, fmt::format("{} has no state to start in", name.text), "add a line such as: up good");
    for (std::size_t state = 0; state < spans_.size(); ++state) {
      if (made_.chain.classes[state] == undeclared) fail_undeclared(state);
    }
    put_start_first();
    warn_of_unreached();
    const std::uint32_t index = context_.structures.add_chain(std::move(made_));
    return {context_.graph.make(model::Op::chain, rates_, index, model::has_process),
            axis_.value_or(DimensionId::time)};
  }

 private:
  static constexpr std::uint32_t undeclared = UINT32_MAX;

  std::uint32_t state(const GraphLine& line, std::size_t which) {
    const auto [entry, is_new] = numbers_.try_emplace(line.places[which], spans_.size());
    if (!is_new) return entry->second;
    spans_.push_back(line.statement.places[which]->span);
    if (spans_.size() > limits::states)
      syntax::fail_at_limit(spans_.back(), fmt::format("a chain is limited to {} states", limits::states));
    made_.names.push_back(line.places[which]);
    made_.chain.classes.push_back(undeclared);
    return entry->second;
  }

  void add_states(const GraphLine& line) {
    for (std::size_t i = 0; i < line.places.size(); ++i) {
      const std::uint32_t own = state(line, i);
      if (std::exchange(made_.chain.classes[own],
                        line.statement.are_up ? model::Chain::up : model::Chain::down) != undeclared)
        fail(line.statement.places[i]->span, fmt::format("the state {} is declared twice", line.places[i]));
      if (line.statement.are_up && !start_) start_ = own;
    }
  }

  void add_transition(const GraphLine& line) {
    const Statement& written = line.statement;
    if (!written.is_one_way || written.value == nullptr || !written.attributes.empty())
      fail(written.span, "a transition goes one way, and has a rate and nothing else",
           "write a -> b : 1e-4/h");
    if (line.places[0] == line.places[1])
      fail(written.span, fmt::format("a transition from {} to itself changes nothing", line.places[0]));
    const Operand given = evaluate_operand(context_, *written.value, line.scope);
    const Number found = expect<Number>(context_, "a transition", "a rate", given);
    if (context_.dimensions.is_base(found.dimension))
      fail_needs(context_, "a transition", "a rate", given,
                 fmt::format("for a mean time, write 1 / ({})", excerpt(given.span)));
    if (!axis_ && found.reading != Reading::zero) axis_ = context_.dimensions.inverse(found.dimension);
    const Number rate = expect_quantity(context_, "a transition", given,
                                        context_.dimensions.inverse(axis_.value_or(DimensionId::time)));
    made_.chain.transitions.push_back(
        {state(line, 0), state(line, 1), static_cast<std::uint32_t>(rates_.size()), false});
    rates_.push_back(
        require_domain(context_, rate, model::Domain::not_negative, "the rate of a transition", given.span)
            .node);
  }

  [[noreturn]] void fail_undeclared(std::size_t state) const {
    std::vector<std::string_view> known;
    for (std::size_t other = 0; other < spans_.size(); ++other) {
      if (made_.chain.classes[other] != undeclared) known.push_back(made_.names[other]);
    }
    const std::string close = syntax::suggest(made_.names[state], known);
    fail(spans_[state], fmt::format("the state {} is neither up nor down", made_.names[state]),
         close.empty() ? "name it after `up` or `down`" : close);
  }

  void put_start_first() {
    model::Chain& chain = made_.chain;
    std::swap(chain.classes[0], chain.classes[*start_]);
    std::swap(made_.names[0], made_.names[*start_]);
    std::swap(spans_[0], spans_[*start_]);
    for (model::Transition& transition : chain.transitions) {
      for (std::uint32_t* end : {&transition.from, &transition.to})
        *end = *end == 0 ? *start_ : *end == *start_ ? 0 : *end;
      transition.is_failure = chain.classes[transition.from] == model::Chain::up &&
                              chain.classes[transition.to] == model::Chain::down;
    }
  }

  void warn_of_unreached() {
    std::vector<bool> is_entered(spans_.size());
    is_entered[0] = true;
    for (const model::Transition& transition : made_.chain.transitions) is_entered[transition.to] = true;
    const auto state = static_cast<std::size_t>(std::ranges::find(is_entered, false) - is_entered.begin());
    if (state < spans_.size())
      context_.diagnostics.warn(spans_[state], fmt::format("no transition leads to {}", made_.names[state]),
                                fmt::format("the chain starts in {}, its first `up` state", made_.names[0]));
  }

  DeclareContext& context_;
  Declared declared_;
  model::WrittenChain made_;
  std::unordered_map<std::string, std::uint32_t> numbers_;
  std::vector<Span> spans_;  // where each state is first named
  std::optional<std::uint32_t> start_;
  model::Nodes rates_;
  std::optional<DimensionId> axis_;
};

}  // namespace

Law declare_chain(DeclareContext& context, Declared declared) {
  return ChainBuilder(context, declared).build();
}

}  // namespace rel::sema
