#include "compiler/sema/values/ranking.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

// To about nine digits, so that rounding errors do not shuffle equals.
double sort_key(double value) {
  int exponent = 0;
  const double fraction = std::frexp(std::abs(value), &exponent);
  return -std::ldexp(std::round(fraction * 0x1p30), exponent - 30);
}

}  // namespace

Value ranked_table(ValueContext& context, Fields columns, std::size_t key, Span where) {
  model::Nodes keys;
  for (const Value& cell : *columns.values[key].as<List>()->elements) keys.push_back(cell.as<Number>()->node);
  std::vector<double> values;
  try {
    values = force_all(context, keys, where, "the order of a table's rows");
  } catch (const NeedsValue& need) {
    return Table{std::make_shared<const Fields>(std::move(columns)), keys.size(),
                 std::make_exception_ptr(need)};
  }
  std::ranges::transform(values, values.begin(), sort_key);
  std::vector<std::size_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t row) { return std::pair(values[row], row); });
  for (Value& column : columns.values) {
    std::vector<Value> cells;
    cells.reserve(order.size());
    for (const std::size_t row : order) cells.push_back(element_of(context, column, row));
    column = list_of(std::move(cells));
  }
  return make_table(std::move(columns), keys.size());
}

}  // namespace rel::sema
