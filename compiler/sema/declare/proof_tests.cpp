#include "compiler/sema/declare/proof_tests.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/model/guards.h"
#include "compiler/model/process.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

Number share_in(DeclareContext& context, std::string_view name, const Operand& given) {
  return require_domain(context, expect_quantity(context, name, given, DimensionId::none),
                        model::Domain::probability, name, given.span);
}

std::vector<Operand> one_or_each(DeclareContext& context, std::string_view name, const Operand& given) {
  if (!given.value.is_list()) return {given};
  std::vector<Operand> elements = elements_of(context, name, given);
  if (elements.empty())
    fail(given.span, fmt::format("{} needs at least one value, but this list is empty", name));
  return elements;
}

// Whether `often` is made whenever `seldom` is, whatever the params are.
bool includes(model::Graph& graph, const ProofTest& often, const ProofTest& seldom) {
  const auto in_intervals = [&](NodeId time) {
    return ratio_of(graph, {graph, time}, {graph, often.interval});
  };
  const auto is_whole = [](Term x) {
    const double value = x.constant().value_or(-1);
    return value > -1e-14 && std::abs(value - std::round(value)) <= 1e-14 * std::max(1.0, value);
  };
  return is_whole(in_intervals(seldom.interval)) && in_intervals(seldom.interval).constant() > 0.5 &&
         (often.first == seldom.first || is_whole(in_intervals(seldom.first) - in_intervals(often.first)));
}

std::vector<ProofTest> without_repeats(model::Graph& graph, std::span<const ProofTest> tests) {
  std::vector<ProofTest> kept;
  for (const ProofTest& test : tests) {
    if (std::ranges::any_of(kept, [&](const ProofTest& other) { return includes(graph, other, test); }))
      continue;
    std::erase_if(kept, [&](const ProofTest& other) { return includes(graph, test, other); });
    kept.push_back(test);
  }
  return kept;
}

}  // namespace

Number positive_span(DeclareContext& context, std::string_view name, const Operand& given) {
  if (name == "mttr" && given.value.is<Law>())
    fail_needs(context, name, "a time", given,
               fmt::format("for a law of the repair time, write repair = {}", excerpt(given.span)));
  const Number found = expect<Number>(context, name, "a time", given);
  if (context.dimensions.is_base(found.dimension, -1))
    fail_needs(context, name, "a time", given,
               fmt::format("for a rate, write {} = 1 / ({})", name, excerpt(given.span)));
  return require_domain(context, expect_quantity(context, name, given, found.dimension),
                        model::Domain::positive, name, given.span);
}

void read_tests(DeclareContext& context, const TestAttributes& given, Repair& repair) {
  if (given.diagnosed) repair.diagnosed = share_in(context, "diagnosed", *given.diagnosed).node;
  if (!given.interval) {
    for (const std::optional<Operand>& other : {given.coverage, given.offset}) {
      if (other)
        fail(other->span, "this is about a proof test, but the component has none",
             "add test_interval = 1 yr");
    }
    return;
  }
  const std::vector<Operand> intervals = one_or_each(context, "test_interval", *given.interval);
  const std::vector<Operand> coverages =
      one_or_each(context, "test_coverage", given.coverage.value_or(Operand{context.number(1), {}}));
  if (coverages.size() != intervals.size()) {
    fail(given.coverage.value_or(*given.interval).span,
         fmt::format("each test needs its coverage, but test_interval has {} and test_coverage has {}",
                     intervals.size(), given.coverage ? coverages.size() : 0),
         "list for each test the share of hidden failures that it finds, the least thorough first");
  }
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    const Number interval = positive_span(context, "test_interval", intervals[i]);
    repair.test_axis = interval.dimension;
    const Number first =
        given.offset
            ? require_domain(context,
                             expect_quantity(context, "test_offset", *given.offset, interval.dimension),
                             model::Domain::not_negative, "test_offset", given.offset->span)
            : interval;
    Number coverage = share_in(context, "test_coverage", coverages[i]);
    const auto rises = [&](Term good, Term bad) {
      return if_less_equal(context.term(repair.tests.back().coverage), context.term(coverage), good, bad);
    };
    if (i > 0)
      coverage = guard(context, coverage, rises, coverages[i].span,
                       "each test finds all that those before it find, so the coverage cannot fall to {}",
                       "list the least thorough test first, and give each the whole share that it finds");
    repair.tests.push_back({first.node, interval.node, coverage.node});
  }
}

std::vector<FailureShare> shares_of(DeclareContext& context, const Repair& repair) {
  if (repair.tests.empty() && !repair.diagnosed) return {{1, repair.mends()}};
  const Term diagnosed = repair.diagnosed ? context.term(*repair.diagnosed) : 0;
  std::vector<FailureShare> shares{{diagnosed}};
  Term found = 0;
  for (std::size_t i = 0; i < repair.tests.size(); ++i) {
    const Term coverage = context.term(repair.tests[i].coverage);
    if (coverage.same_as(found)) continue;
    shares.push_back({(1 - diagnosed) * (coverage - found), true,
                      without_repeats(context.graph, std::span(repair.tests).subspan(i))});
    found = coverage;
  }
  shares.push_back({times(1 - found, 1 - diagnosed), false});
  std::erase_if(shares, [](const FailureShare& part) { return part.share.is(0); });
  return shares;
}

}  // namespace rel::sema
