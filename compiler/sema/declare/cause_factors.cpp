#include "compiler/sema/declare/cause_factors.h"

#include <fmt/core.h>

#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {
namespace {

// Every subset of the members is an event, up to the highest order that has a factor. The beta-factor model
// has only the whole group.
constexpr std::size_t most_members = 10;
constexpr double most_shared_events = 50'000;

double choose(std::size_t n, std::size_t k) {
  double ways = 1;
  for (std::size_t i = 1; i <= k; ++i) ways = ways * static_cast<double>(n + 1 - i) / static_cast<double>(i);
  return ways;
}

}  // namespace

CauseFactors::CauseFactors(DeclareContext& context, Declared group, std::size_t size)
    : context_(&context), size_(size) {
  const Statement& statement = *group.statement;
  const Scope scope = scope_of(context, group.frame);
  const Operand given = evaluate_operand(context, *statement.value, scope);
  model_ =
      expect<CauseModel>(context, "common_cause", "beta_factor(...), mgl(...) or alpha_factor(...)", given);
  for (const auto& [name, value] : statement.attributes) {
    if (name.text != "split" || model_.split)
      fail(name.span, "the only attribute of a common cause is one `split`", "write split = \"probability\"");
    model_.split = expect<Text>(context, "split", "a text", evaluate_operand(context, *value, scope)).value;
  }
  if (model_.split && model_.split != "probability" && model_.split != "hazard")
    fail(statement.span, "split is \"hazard\" or \"probability\"");
  if (model_.kind == CauseModel::Kind::beta || size == 1) return;
  const std::size_t wanted = model_.kind == CauseModel::Kind::greek_letters ? size - 1 : size;
  if (splits_probability() && model_.factors.size() < wanted) {
    check_event_count(statement.extent.value->span);
    return;
  }
  if (size > most_members)
    syntax::fail_at_limit(statement.extent.value->span,
                          fmt::format("a group with this model is limited to {} members", most_members),
                          "beta_factor has no limit");
  if (model_.factors.size() != wanted)
    fail(given.span,
         fmt::format("a group of {} needs {} factors here, but has {}", size, wanted, model_.factors.size()),
         "write 0 for an order that does not occur");
}

std::size_t CauseFactors::highest_order() const {
  if (model_.kind == CauseModel::Kind::beta) return size_;
  return model_.factors.size() + (model_.kind == CauseModel::Kind::greek_letters ? 1 : 0);
}

Term CauseFactors::share(std::size_t order) const {
  const auto factor = [&](std::size_t i) { return context_->term(model_.factors[i]); };
  if (model_.kind == CauseModel::Kind::beta)
    return order == 1 ? complement_of(*context_, model_.factors[0]) : factor(0);
  if (model_.kind == CauseModel::Kind::phi) return factor(order - 1);
  Term product = 1 / choose(size_ - 1, order - 1);
  if (model_.kind == CauseModel::Kind::greek_letters) {
    for (std::size_t i = 0; i + 1 < order; ++i) product = product * factor(i);
    return order == highest_order() ? product : product * complement_of(*context_, model_.factors[order - 1]);
  }
  Term mean_order = 0;
  for (std::size_t i = 0; i < highest_order(); ++i)
    mean_order = fused(static_cast<double>(i + 1), factor(i), mean_order);
  return product * static_cast<double>(order) * factor(order - 1) / mean_order;
}

Term CauseFactors::diagnosed_share(std::size_t order) const {
  if (!model_.diagnosed) return share(order);
  return order == 1 ? complement_of(*context_, *model_.diagnosed) : context_->term(*model_.diagnosed);
}

void CauseFactors::check_event_count(Span members) const {
  double events = 0;
  for (std::size_t order = 2; order <= highest_order(); ++order) events += choose(size_, order);
  if (events > most_shared_events)
    syntax::fail_at_limit(members,
                          fmt::format("a group is limited to {} shared events, but this one has {:.0f}",
                                      most_shared_events, events),
                          "leave out the factors of the highest orders, or use beta_factor");
}

}  // namespace rel::sema
