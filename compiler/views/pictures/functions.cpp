// plot and diagram.

#include "compiler/sema/load/loader.h"
#include "compiler/sema/values/checks.h"
#include "compiler/views/pictures/diagrams.h"
#include "compiler/views/pictures/plotting.h"

namespace rel::sema {
namespace {

Value finished(const Invocation& call, model::Picture picture, std::optional<Table> data = {}) {
  const auto text = [&](PlotCall::Option option) {
    return expect<Text>(call.context, call.subject(option), "a text", call[option]).value;
  };
  if (call.has(PlotCall::title)) picture.title = text(PlotCall::title);
  if (call.has(PlotCall::file)) {
    if (!folded(text(PlotCall::file)).ends_with(".svg"))
      fail(call[PlotCall::file].span, "a picture is written as SVG, so its name ends in .svg");
    picture.file = path_beside(call[PlotCall::file].span, text(PlotCall::file));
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
  if (subject.is<Block, Mission>()) return finished(call, outline_of(context, call[0]));
  if (const auto* network = subject.as<Network>())
    return finished(call, sketch_of_network(context, *network));
  if (!subject.is<Law>() || context.graph[subject.as<Law>()->node].op != model::Op::chain)
    fail_needs(context, "diagram", "a block, fault, mission, markov chain or network", call[0],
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
                   {{"s"}, {"file", named}, {"title", named}},
                   "A block diagram, a fault tree, or the graph of a chain or network.",
                   diagram});
}

}  // namespace rel::sema
