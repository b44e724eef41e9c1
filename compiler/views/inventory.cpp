#include "compiler/views/inventory.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/sema/builtins/measures/points.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/declare/network.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/values/units.h"
#include "compiler/syntax/unparse.h"
#include "compiler/views/descriptions.h"

namespace rel::sema {
namespace {

using model::ComponentId;

std::string as_written(const Statement& statement) {
  std::string text = statement.value != nullptr ? syntax::in_rel(*statement.value) : "";
  for (const syntax::Named& attribute : statement.attributes)
    text += fmt::format(", {} = {}", attribute.name.text, syntax::in_rel(*attribute.value));
  return text;
}

struct Run {
  std::vector<ComponentId> members;
  Law law;
  std::string written;
  std::string description;
};

void collect(Context& context, Frame* frame, std::vector<Run>& runs) {
  for (const Statement* statement : frame->names->in_order) {
    const bool is_network = statement->kind == syntax::StatementKind::network;
    if (statement->kind != syntax::StatementKind::component && !is_network) continue;
    const Value value = value_of(context, {frame, statement}, statement->span);
    const std::string declared = is_network ? "" : as_written(*statement);
    const std::string description = is_network ? "" : describe_declaration(*statement);
    std::size_t position = 0;
    for (const Block& member : members_of(context, {frame, statement})) {
      if (member.instance != nullptr) {
        collect(context, member.instance, runs);
        continue;
      }
      const auto id = make_id<ComponentId>(context.structures[member.structure].detail);
      const Law law = plain_law_of(context, id);
      const std::string written = context.base.replaced_laws.contains(id) ? "replaced by a setting"
                                  : is_network ? as_written(*value.as<Network>()->graph->own_lines[position])
                                               : declared;
      if (runs.empty() || runs.back().law.node != law.node || runs.back().written != written ||
          runs.back().description != description)
        runs.push_back({{}, law, written, description});
      runs.back().members.push_back(id);
      ++position;
    }
  }
}

// It lets a reader check what the law comes to.
std::string figure_of(Context& context, const Law& law) {
  try {
    if (!law.axis)
      return "F = " +
             format_number(
                 context.oracle.values({measure(context, model::Measure::unreliability, law, {0})})[0], 4);
    if (const std::optional<Term> rate = constant_rate(context.graph, law.node))
      return "rate " + display_of(context, {{}, context.dimensions.inverse(*law.axis)})
                           .format(rate->constant() ? *rate->constant()
                                                    : context.oracle.values({rate->in(context.graph)})[0],
                                   4);
    const NodeId mean = context.graph.result(measure(context, model::Measure::mean_life, law, {}), 0);
    return "mean " + display_of(context, {{}, *law.axis}).format(context.oracle.values({mean})[0], 4);
  } catch (const syntax::Failure&) {
    return {};
  }
}

}  // namespace

std::vector<std::vector<std::string>> list_components(Context& context) {
  std::vector<Run> runs;
  collect(context, context.model, runs);
  std::vector<std::vector<std::string>> rows{{"Component", "Count", "Law", "Comes to"}};
  for (const auto& [members, law, written, description] : runs) {
    // The members of an array need no list.
    const bool is_array =
        members.size() > 3 && std::ranges::all_of(members, [&, first = members[0]](ComponentId id) {
          const Component& own = context.components[index_of(id)];
          return own.declared == context.components[index_of(first)].declared &&
                 !context.link_names.contains(own.declared);
        });
    std::string names =
        is_array ? component_name(context, members.front()) + " … " + component_name(context, members.back())
                 : "";
    for (std::size_t i = 0; i < members.size() && !is_array; ++i)
      names += (i == 0 ? "" : ", ") + component_name(context, members[i]);
    if (!description.empty()) names += '\n' + description;
    rows.push_back({names, std::to_string(members.size()), written, figure_of(context, law)});
  }
  return rows;
}

}  // namespace rel::sema
