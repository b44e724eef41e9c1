// phases(m)
#include "compiler/sema/builtins/measures/points.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

Value phases(const Invocation& call) {
  Context& context = call.context;
  const Mission& mission = expect<Mission>(context, "phases", "a mission", call[0]);
  std::array<std::vector<Value>, 4> cells;
  model::Survival before{1, 0};
  for (std::size_t phase = 0; phase < mission.phases().size(); ++phase) {
    const Term end = context.term(mission.phases()[phase].end);
    Number works{measure(context, model::Measure::reliability, mission.law, {end})};
    works.complement = measure(context, model::Measure::unreliability, mission.law, {end});
    const model::Survival after{context.term(works), complement_of(context, works)};
    cells[0].emplace_back(Text{std::string(mission.phases()[phase].name)});
    cells[1].emplace_back(mission.phases()[phase].end);
    cells[2].emplace_back(works);
    cells[3].emplace_back(context.number(at_least(
        if_less(before.works, after.failed, before.works - after.works, after.failed - before.failed), 0)));
    before = after;
  }
  Fields columns{{"phase", "end", "R", "failure"}, {}};
  for (std::vector<Value>& column : cells) columns.values.push_back(list_of(std::move(column)));
  return make_table(std::move(columns), mission.phases().size());
}

}  // namespace

void add_phases(std::vector<Builtin>& table) {
  table.push_back({"phases",
                   {{"m"}},
                   "A table of each phase's end, R there, and the chance of failing in it; of the first "
                   "cycle, if it repeats.",
                   phases});
}

}  // namespace rel::sema
