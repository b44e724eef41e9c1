// What the kinds of plot share.
#pragma once

#include "compiler/sema/builtins/builtin.h"

namespace rel::sema {

struct PlotCall {
  // The positions of its arguments.
  enum Option : std::uint8_t {
    subject,
    file,
    title,
    log_x,
    log_y,
    measure,
    from,
    to,
    x,
    y,
    further_subjects
  };

  const Invocation& call;
  std::vector<std::string> notes = {};

  [[nodiscard]] std::optional<bool> flag(Option option) const;
  // Refuses options that this kind of plot would ignore.
  void refuse(std::initializer_list<Option> options, std::string_view kind) const;
  // Of a list of numbers. With `keep_nan`, an error leaves NaN.
  [[nodiscard]] std::vector<double> values(const Operand& list, bool keep_nan = false) const;
  // Takes a chart in Rel's own units, with `x` and `y` as the kinds of its numbers. It chooses the scales
  // that are still linear, adds units, and drops the points that have no place.
  void finish(model::Chart& chart, const Number& x, const Number& y);
};

// That in which numbers of this kind and size are best read.
Unit unit_to_draw(Context& context, const Number& kind, double size);
std::string with_unit(const std::string& label, const Unit& unit);

// Each also gives the numbers that it shows.
using Plotted = std::pair<model::Picture::Content, std::optional<Table>>;
Plotted plot_table(PlotCall& plot);
Plotted plot_subjects(PlotCall& plot);
Plotted plot_fit(PlotCall& plot, const Fit& fit);

}  // namespace rel::sema
