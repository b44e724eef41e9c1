// plot and diagram.

#include <algorithm>

#include "compiler/sema/load/loader.h"
#include "compiler/sema/values/checks.h"
#include "compiler/views/pictures/diagrams.h"
#include "compiler/views/pictures/plotting.h"

namespace rel::sema {
namespace {

std::size_t position_of(const Invocation& call, std::string_view parameter) {
  const std::vector<Parameter>& all = call.function.parameters;
  return static_cast<std::size_t>(std::ranges::find(all, parameter, &Parameter::name) - all.begin());
}

Value finished(const Invocation& call, model::Picture picture, std::optional<Table> data = {}) {
  const auto text = [&](std::size_t option) {
    return expect<Text>(call.context, call.subject(option), "a text", call[option]).value;
  };
  const std::size_t file = position_of(call, "file");
  if (const std::size_t title = position_of(call, "title"); call.has(title)) picture.title = text(title);
  if (call.has(file)) {
    if (!folded(text(file)).ends_with(".svg"))
      fail(call[file].span, "a picture is written as SVG, so its name ends in .svg");
    picture.file = path_beside(call[file].span, text(file));
  }
  return Picture{std::make_shared<const model::Picture>(std::move(picture)), std::move(data)};
}

Value plot(const Invocation& call) {
  PlotCall plot{call};
  const Value& first = call[0].value;
  const bool is_alone = !call.has(PlotCall::measure) && !call.has(PlotCall::further_subjects);
  const Fit* fit = !is_alone            ? nullptr
                   : first.is<Law>()    ? first.as<Law>()->fit.get()
                   : first.is<Record>() ? first.as<Record>()->fields->fit.get()
                                        : nullptr;
  auto [content, data] = fit != nullptr      ? plot_fit(plot, *fit)
                         : first.is<Table>() ? plot_table(plot)
                                             : plot_subjects(plot);
  return finished(call, {std::move(content), std::move(plot.notes)}, std::move(data));
}

Value diagram(const Invocation& call) {
  Context& context = call.context;
  const Value& subject = call[0].value;
  if (subject.is<EventTree>()) return finished(call, picture_of_tree(call, call.arguments[1]));
  if (call.has(1) && !subject.is<Block>())
    fail(call[1].span, "only the diagram of a block, fault or event tree takes a time",
         subject.is<Mission>() ? "phases(...) gives the chance of failure in each phase" : "");
  if (subject.is<Block, Mission>()) return finished(call, outline_of(call));
  if (const auto* network = subject.as<Network>())
    return finished(call, sketch_of_network(context, *network));
  if (!subject.is<Law>() || context.graph[subject.as<Law>()->node].op != model::Op::chain)
    fail_needs(context, "diagram", "a block, fault, event tree, mission, markov chain or network", call[0],
               subject.is<Law, Table>() ? "plot(...) draws its curve" : "");
  return finished(call, sketch_of_chain(context, *subject.as<Law>(), call[0].span));
}

}  // namespace

void add_pictures(std::vector<Builtin>& table) {
  constexpr unsigned named = Parameter::optional | Parameter::needs_name;
  table.push_back({"plot",
                   {{"subjects", Parameter::rest},
                    {"file", named},
                    {"title", named},
                    {"log_x", named},
                    {"log_y", named},
                    {"measure", named},
                    {"from", named},
                    {"to", named},
                    {"x", named},
                    {"y", named}},
                   "A chart of a table or a fit, or of R of systems, laws and missions.",
                   plot});
  table.push_back({"diagram",
                   {{"s"}, {"t", Parameter::optional}, {"file", named}, {"title", named}},
                   "A block diagram, a fault tree, an event tree, or the graph of a chain or network; with "
                   "t, its chances.",
                   diagram});
}

}  // namespace rel::sema
