#include "compiler/sema/eval/sweep.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/eval/caveats.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/eval/what_if.h"
#include "compiler/sema/values/arithmetic.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

// An open axis is a variable in the columns' formulas. The others, which shape the model or hold no
// numbers, are gone through one value at a time.
struct Axis {
  const syntax::Named* syntax;
  Operand list;
  std::optional<Declared> param;
  std::size_t size = 0;
  std::size_t stride = 1;  // rows for each of its values
  std::optional<Series> series = std::nullopt;
  bool is_open = false;
  NodeId variable{};
  bool was_read = false;
};

Term digit(Term row, std::size_t stride, std::size_t size, std::size_t rows) {
  const Term steps = stride == 1 ? row : round_down(row / static_cast<double>(stride));
  const auto count = static_cast<double>(size);
  return stride * size >= rows ? steps : fused(round_down(steps / count), -count, steps);
}

class Sweeper {
 public:
  Sweeper(EvalContext& context, const syntax::Sweep& sweep, Span where, const Scope& scope)
      : context_(context), sweep_(sweep), where_(where), scope_(scope) {
    double rows = 1;
    for (const syntax::Named& written : sweep.axes) {
      Axis& axis = axes_.emplace_back(
          Axis{&written, evaluate_operand(context, *written.value, scope), find_param(written.name, scope)});
      if (!axis.list.value.is_list())
        fail_needs(context, "a sweep", "a list", axis.list,
                   "write [a, b, c], 1..10, linspace(from, to, n) or a table's column");
      axis.size = size_of(context, "a sweep", axis.list);
      if (axis.size == 0) fail(axis.list.span, "there is nothing to sweep over: this list is empty");
      axis.series = as_series(context, axis.list.value);
      axis.is_open = axis.series.has_value();
      axis.variable = context.graph.new_variable();
      check_list_size(rows *= static_cast<double>(axis.size), where);
    }
    for (auto axis = axes_.rbegin(); axis != axes_.rend(); ++axis)
      axis->stride = std::exchange(rows_, rows_ * axis->size);
  }

  Value run() {
    Fields table;
    table.axes = axes_.size();
    for (const Axis& axis : axes_)
      add_column(table, std::string(axis.syntax->name.text), axis.syntax->name.span);
    for (const syntax::Named& column : sweep_.columns) {
      const bool is_named = !column.name.text.empty();
      add_column(table, is_named ? std::string(column.name.text) : one_line(column.value->span),
                 is_named ? column.name.span : column.value->span);
    }
    for (const Axis& axis : axes_) table.values.push_back(axis_column(axis));
    std::optional<std::vector<Value>> columns;
    while (!columns) columns = try_columns();
    for (const Axis& axis : axes_) {
      if (!axis.was_read) fail_unread(context_, axis.syntax->name.span, "the sweep");
    }
    table.values.insert(table.values.end(), columns->begin(), columns->end());
    return make_table(std::move(table), rows_);
  }

 private:
  using Row = std::vector<Value>;

  static void add_column(Fields& table, std::string name, Span where) {
    if (std::ranges::find(table.names, name) != table.names.end()) {
      fail(where, fmt::format("the sweep has two columns called {}", name),
           "each variable has a column of its own; rename or remove this one");
    }
    table.names.push_back(std::move(name));
  }

  // A law or block appears in the table by its name.
  Value label(const Axis& axis, std::size_t position) {
    Value value = element_of(context_, axis.list.value, position);
    if (is_result(value)) return value;
    if (const auto* written = axis.syntax->value->as<syntax::List>())
      return Text{one_line(written->elements[position]->span)};
    return Text{fmt::format("{}[{}]", one_line(axis.list.span), position + 1)};
  }

  Value axis_column(const Axis& axis) {
    if (axis.series)
      return Series{
          element_at(context_, *axis.series,
                     digit(context_.term(context_.graph.position()), axis.stride, axis.size, rows_)),
          rows_};
    check_room_for_elements(context_, rows_);
    std::vector<Value> cells;
    cells.reserve(rows_);
    for (std::size_t row = 0; row < rows_; ++row) cells.push_back(label(axis, row / axis.stride % axis.size));
    return make_list(context_, std::move(cells), axis.list.span);
  }

  // The columns for the values that the closed axes have in `row`.
  Row evaluate_row(std::size_t row) {
    context_.graph.budget().check_interrupt();
    World world = new_world(context_);
    Scope inner = scope_;
    for (const Axis& axis : axes_) {
      const std::size_t position = row / axis.stride % axis.size;
      const Value value = axis.is_open && axis.series
                              ? element_at(context_, *axis.series, context_.term(axis.variable))
                              : element_of(context_, axis.list.value, position);
      if (axis.param) {
        override_param(context_, world, *axis.param, axis.syntax->name.span, {value, axis.list.span});
      } else {
        // A swept number is an input in its own right, whatever its list was made from.
        const auto recompute = [&context = context_, list = axis.syntax->value, scope = scope_, position,
                                value] {
          return is_result(value) ? value : element_of(context, evaluate(context, *list, scope), position);
        };
        inner = with_local(context_, inner, axis.syntax->name.text, value, recompute);
      }
    }
    const bool needs_world = std::ranges::any_of(axes_, [&](const Axis& axis) {
      return find_declared(scope_.frame, axis.syntax->name.text).has_value();
    });
    Row cells;
    for (const syntax::Named& column : sweep_.columns) {
      World& used = needs_world ? world : *context_.world;
      cells.push_back(
          evaluate_in(context_, used, where_, [&] { return evaluate(context_, *column.value, inner); }));
      if (!is_result(cells.back()))
        fail_needs(context_, "a sweep", "a result for each column", {cells.back(), column.value->span});
    }
    for (Axis& axis : axes_) {
      warn_if_half_replaced(context_, world, axis.syntax->name, scope_);
      axis.was_read |= axis.param ? world.params.at(axis.param->statement)->was_read
                                  : find_local(inner, axis.syntax->name.text)->was_read;
    }
    return cells;
  }

  // Returns nothing after closing an axis that turned out not to work as a variable.
  std::optional<Row> try_columns() {
    try {
      if (std::ranges::none_of(axes_, &Axis::is_open)) return row_by_row();
      model::Nodes variables = context_.swept;
      for (const Axis& axis : axes_) {
        if (axis.is_open) variables.push_back(axis.variable);
      }
      const Setting<model::Nodes> swept(context_.swept, std::move(variables));
      if (std::optional<Row> columns = in_batches()) return columns;
      for (Axis& axis : axes_) axis.is_open = false;
    } catch (const NeedsValue& need) {
      const auto is_needed = [&](const Axis& axis) {
        return axis.is_open && std::ranges::find(need.variables, axis.variable) != need.variables.end();
      };
      if (std::ranges::none_of(axes_, is_needed)) throw;
      for (Axis& axis : axes_) axis.is_open &= !is_needed(axis);
    }
    return {};
  }

  Row row_by_row() {
    check_room_for_elements(context_, rows_ * sweep_.columns.size());
    std::vector<Row> cells(sweep_.columns.size());
    for (std::size_t row = 0; row < rows_; ++row) {
      Row values = evaluate_row(row);
      for (std::size_t column = 0; column < cells.size(); ++column)
        cells[column].push_back(std::move(values[column]));
    }
    Row columns;
    for (std::size_t column = 0; column < cells.size(); ++column) {
      columns.push_back(make_list(context_, std::move(cells[column]), sweep_.columns[column].value->span));
    }
    return columns;
  }

  // The row in which the axes that are open, or else the closed ones, take their combination `index`.
  [[nodiscard]] std::size_t row_of(std::size_t index, bool open) const {
    std::size_t row = 0;
    for (auto axis = axes_.rbegin(); axis != axes_.rend(); ++axis) {
      if (axis->is_open != open) continue;
      row += index % axis->size * axis->stride;
      index /= axis->size;
    }
    return row;
  }

  // The columns as formulas in the position among the `size` combinations of the open axes.
  std::optional<std::vector<Number>> formulas(std::size_t row, std::size_t size) {
    const auto by_position = [&](NodeId node) {
      std::size_t stride = 1;
      for (auto axis = axes_.rbegin(); axis != axes_.rend(); ++axis) {
        if (!axis->is_open) continue;
        const NodeId position = digit(context_.term(context_.graph.position()),
                                      std::exchange(stride, stride * axis->size), axis->size, size)
                                    .in(context_.graph);
        node = substitute(context_.graph, node, axis->variable, position);
      }
      return node;
    };
    std::vector<Number> numbers;
    for (const Value& cell : evaluate_row(row)) {
      if (!cell.is<Number>()) return {};
      numbers.push_back(map_nodes(*cell.as<Number>(), by_position));
    }
    bind_caveats(context_, by_position, size, numbers);
    return numbers;
  }

  // Whether a column has an exact method for the values in `row`, but none for values in general.
  bool needs_values(const std::vector<Number>& columns, std::size_t row) {
    std::vector<std::size_t> inexact;
    for (std::size_t column = 0; column < columns.size(); ++column) {
      if (!has_exact_formula(context_, columns[column].node)) inexact.push_back(column);
    }
    if (inexact.empty()) return false;
    std::vector<Axis> closed = axes_;
    for (Axis& axis : closed) axis.is_open = false;
    const Setting<std::vector<Axis>> one_by_one(axes_, std::move(closed));
    const Row cells = evaluate_row(row);
    return std::ranges::any_of(inexact, [&](std::size_t column) {
      return !cells[column].is<Number>() || has_exact_formula(context_, cells[column].as<Number>()->node);
    });
  }

  // One batch for each combination of the closed axes. Several batches are computed now, to be interleaved.
  std::optional<Row> in_batches() {
    std::size_t size = 1;
    for (const Axis& axis : axes_) size *= axis.is_open ? axis.size : 1;
    std::vector<std::vector<Number>> batches;
    for (std::size_t batch = 0; batch < rows_ / size; ++batch) {
      std::optional<std::vector<Number>> numbers = formulas(row_of(batch, false), size);
      if (!numbers || needs_values(*numbers, row_of(batch, false))) return {};
      batches.push_back(std::move(*numbers));
    }
    Row columns;
    for (std::size_t column = 0; column < sweep_.columns.size(); ++column) {
      std::optional<Value> joined =
          batches.size() == 1 ? Value(Series{batches[0][column], rows_}) : interleave(batches, column, size);
      if (!joined) return {};
      columns.push_back(std::move(*joined));
    }
    return columns;
  }

  std::optional<Value> interleave(const std::vector<std::vector<Number>>& batches, std::size_t column,
                                  std::size_t size) {
    const Span span = sweep_.columns[column].value->span;
    const model::Graph& graph = context_.graph;
    Number kind = batches[0][column];
    std::vector<double> numbers(rows_);
    model::Traits traits = 0;
    for (std::size_t batch = 0; batch < batches.size(); ++batch) {
      const NodeId node = batches[batch][column].node;
      if (graph.has(node, model::has_tag) ||
          graph.free_variables(node).size() > (graph.depends_on(node, graph.position()) ? 1 : 0))
        return {};
      kind = common_kind(context_, "a column", {kind, span}, {batches[batch][column], span});

      const std::vector<double> values = force_columns(context_, {node}, size, where_, "a sweep")[0];
      traits |= context_.oracle.methods(node);
      for (std::size_t i = 0; i < size; ++i) numbers[row_of(batch, false) + row_of(i, true)] = values[i];
    }
    return make_series(context_, kind, std::move(numbers), traits);
  }

  EvalContext& context_;
  const syntax::Sweep& sweep_;
  Span where_;
  const Scope& scope_;
  std::vector<Axis> axes_;
  std::size_t rows_ = 1;
};

}  // namespace

Value evaluate_sweep(EvalContext& context, const syntax::Sweep& sweep, Span where, const Scope& scope) {
  return Sweeper(context, sweep, where, scope).run();
}

}  // namespace rel::sema
