#include "compiler/exchange/open_psa/in/cause_model.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace rel::syntax::open_psa {
namespace {

// Up to this size, Rel takes a factor for every level.
constexpr std::size_t largest_full_group = 10;

// The expressions of the levels from `first` up to the highest that has one, which is at most `last`.
std::vector<Element> factors_by_level(const Element& element, std::size_t first, std::size_t last) {
  std::map<std::size_t, Element> found;
  std::size_t level = first - 1;
  if (element.tag() == "factors") element.allow_attributes({});
  for (const Element& factor : element.tag() == "factors" ? element.children(1) : std::vector{element}) {
    if (factor.tag() != "factor") factor.refuse("<factor>");
    factor.allow_attributes({"level"});
    level = factor.find("level") ? factor.count("level") : level + 1;
    if (level < first || level > last || !found.emplace(level, factor.children(1, 1)[0]).second)
      fail(factor.span(),
           fmt::format("this group takes one factor for each level from {} to {}", first, last));
  }
  if (found.rbegin()->first + 1 - first != found.size())
    fail(element.span(), "a factor is missing below the highest level that has one");
  std::vector<Element> factors;
  factors.reserve(found.size());
  for (const auto& [own_level, factor] : found) factors.push_back(factor);
  return factors;
}

bool is_written_zero(const Expr& factor) {
  return factor.as<Literal>() != nullptr && factor.as<Literal>()->value == 0;
}

}  // namespace

const Expr* cause_model(const Definition& group, const Maker& make, Expressions& expressions,
                        Diagnostics& diagnostics) {
  const GroupParts parts = parts_of_group(group.element);
  const std::string_view model = group.element.get("model");
  if (model != "beta-factor" && model != "MGL" && model != "alpha-factor" && model != "phi-factor")
    fail(group.element.span(), fmt::format("Open-PSA has no model {}", model),
         "it has beta-factor, MGL, alpha-factor and phi-factor");
  const std::size_t size = parts.members.children().size();
  const std::size_t first = model == "beta-factor" ? size : model == "MGL" ? 2 : 1;
  Exprs factors;
  long double sum = 0;  // NaN if a factor is computed or uncertain
  for (const Element& factor : factors_by_level(parts.factors, first, size)) {
    factors.push_back(expressions.constant(factor, group));
    sum += expressions.written_value(factor, group).value_or(NAN);
  }
  while (size > largest_full_group && factors.size() > 1 && is_written_zero(*factors.back()))
    factors.pop_back();
  if (model == "beta-factor") return make.call("beta_factor", factors);
  if (first + factors.size() - 1 > largest_full_group)
    fail_at_limit(parts.factors.span(),
                  fmt::format("a group's factors are limited to level {}", largest_full_group),
                  "leave out the higher ones, or use the beta-factor model");
  if (model == "MGL") return make.call("mgl", factors);
  const Expr* shares = make.list(factors);
  if (model == "phi-factor") return make.call("phi_factor", {shares});
  // Only the ratios of alpha factors count. Rounding to two decimals moves their sum by up to 0.005 for each.
  if (sum <= 0 || std::abs(sum - 1) < 1e-4L) return make.call("alpha_factor", {shares});
  if (std::abs(sum - 1) > 0.00501L * static_cast<long double>(factors.size()))
    diagnostics.warn(
        parts.factors.span(),
        fmt::format("the alpha factors sum to {:.6g}, and are scaled to sum to 1", static_cast<double>(sum)),
        "check that none is mistyped or missing");
  return make.call("alpha_factor", {make.chain(Operator::divide, {shares, make.call("sum", {shares})})});
}

}  // namespace rel::syntax::open_psa
