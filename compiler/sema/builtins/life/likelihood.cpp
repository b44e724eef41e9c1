// With H for the cumulative hazard, an exact time adds the logarithm of its density, a survivor -H, an
// interval the logarithm of exp(-H(low)) - exp(-H(high)), and a late entry +H.
#include "compiler/sema/builtins/life/likelihood.h"

#include <algorithm>
#include <cmath>

#include "compiler/sema/declare/subject.h"

namespace rel::sema {
namespace {

using model::LifeRow;
using model::Measure;

// Each kind of row has a sum of its own, so that no row pays for the formulas of the others.
class RowSum {
 public:
  RowSum(Context& context, const LawForm& form, const LifeData& data, Term most_rows,
         bool (*is_kind)(const LifeRow&))
      : context_(context), data_(data), law_(form.law) {
    for (std::size_t row = 0; row < data.rows.size(); ++row) {
      if (is_kind(data.rows[row])) rows_.push_back(row);
    }
    if (rows_.empty()) return;
    // The earliest is in every sample, since it limits a location.
    std::iter_swap(rows_.begin(),
                   std::ranges::min_element(rows_, {}, [&](std::size_t row) { return data.rows[row].high; }));
    const auto size = static_cast<double>(rows_.size());
    const Term stride = at_least(round_down(size / most_rows), 1);
    count_ = round_down(size / stride);
    position_ = context.term(context.graph.position()) * stride;
    for (std::size_t i = 0; i < form.stresses.size(); ++i) {
      const Term stress = column([&](std::size_t row) { return data.stresses[i].column.values[row]; });
      law_.node = substitute(context.graph, law_.node, form.stresses[i], stress.in(context.graph));
    }
  }

  Term of(Measure kind, double LifeRow::*time) {
    if (rows_.empty()) return 0;
    return context_.term(
        measure(context_, kind, law_, {column([&](std::size_t row) { return data_.rows[row].*time; })}));
  }

  Term at_entry() {
    if (rows_.empty()) return 0;
    const Term entry = column([&](std::size_t row) { return data_.rows[row].entry; });
    return if_less(0, entry, entry.is(0) ? 0 : of(Measure::cumulative_hazard, &LifeRow::entry), 0);
  }

  Term total(Term each) {
    if (rows_.empty()) return 0;
    model::Graph& graph = context_.graph;
    const Term weight = column([&](std::size_t row) { return data_.rows[row].count; });
    const model::Nodes operands{graph.position(), (weight * each).in(graph), count_.in(graph)};
    return context_.term(graph.result(graph.routine({model::Method::sum, 1}, operands), 0)) *
           (static_cast<double>(rows_.size()) / count_);
  }

 private:
  Term column(const std::function<double(std::size_t)>& value) {
    std::vector<double> values(rows_.size());
    std::ranges::transform(rows_, values.begin(), value);
    if (std::ranges::count(values, values[0]) == std::ssize(values)) return values[0];
    return context_.term(context_.graph.gather(std::move(values), position_.in(context_.graph)));
  }

  Context& context_;
  const LifeData& data_;
  Law law_;
  std::vector<std::size_t> rows_;
  Term count_;
  Term position_;
};

Term log_of_failure(Term hazard) { return logarithm(Term::make(model::Op::failure, {hazard})); }

}  // namespace

model::Likelihood likelihood_of(Context& context, const LawForm& form, const LifeData& data) {
  model::Graph& graph = context.graph;
  const NodeId most_rows = form_variable(context, form.parameters.size() + form.stresses.size());
  const auto rows = [&](bool (*is_kind)(const LifeRow&)) {
    return RowSum(context, form, data, context.term(most_rows), is_kind);
  };
  constexpr Measure hazard = Measure::cumulative_hazard;
  RowSum exact = rows([](const LifeRow& row) { return row.low == row.high; });
  RowSum survivors = rows([](const LifeRow& row) { return std::isinf(row.high); });
  RowSum early = rows([](const LifeRow& row) { return std::isinf(row.low); });
  RowSum between =
      rows([](const LifeRow& row) { return row.low < row.high && std::isfinite(row.high - row.low); });
  const Term before = between.of(hazard, &LifeRow::low);
  const Term total = exact.total(exact.of(Measure::log_density, &LifeRow::high) + exact.at_entry()) +
                     survivors.total(survivors.at_entry() - survivors.of(hazard, &LifeRow::low)) +
                     early.total(log_of_failure(early.of(hazard, &LifeRow::high))) +
                     between.total(log_of_failure(between.of(hazard, &LifeRow::high) - before) - before +
                                   between.at_entry());
  Law example = form.law;
  for (std::size_t i = 0; i < form.stresses.size(); ++i)
    example.node =
        substitute(graph, example.node, form.stresses[i], graph.constant(data.stresses[i].column.values[0]));
  const LifeRow& first = data.rows[0];
  model::Likelihood made{
      total.in(graph),
      measure(context, Measure::reliability, example, {std::isinf(first.high) ? first.low : first.high}),
      most_rows,
      {},
      form.starts,
      {},
      static_cast<double>(data.rows.size()),
      form.has_one_peak};
  const DimensionId axis = data.time.dimension;
  for (const auto& [name, number] : form.parameters) {
    made.variables.push_back(number.node);
    made.powers.push_back(axis == DimensionId::none                              ? 0
                          : number.dimension == axis                             ? 1
                          : number.dimension == context.dimensions.inverse(axis) ? -1
                                                                                 : 0);
  }
  return made;
}

}  // namespace rel::sema
