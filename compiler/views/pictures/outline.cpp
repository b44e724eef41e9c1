#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "compiler/sema/declare/common_cause.h"
#include "compiler/sema/declare/components.h"
#include "compiler/views/pictures/diagrams.h"

namespace rel::sema {
namespace {

using model::Gate;
using model::Outline;
using model::StructureId;
using Kind = Outline::Kind;

// In boxes.
struct Extent {
  std::size_t columns = 1;
  std::size_t rows = 1;
};
constexpr Extent page{7, 20};

Extent extent_of_blocks(const Outline& part) {
  Extent whole{0, 0};
  for (const Outline& member : part.members) {
    const Extent own = extent_of_blocks(member);
    whole = part.kind == Kind::all ? Extent{whole.columns + own.columns, std::max(whole.rows, own.rows)}
                                   : Extent{std::max(whole.columns, own.columns), whole.rows + own.rows};
  }
  return part.is_box() ? Extent() : whole;
}

// The series at the top goes on in further lines.
Extent extent_in_lines(const Outline& root) {
  if (root.kind != Kind::all) return extent_of_blocks(root);
  Extent whole{0, 0};
  Extent line{0, 0};
  for (const Outline& member : root.members) {
    const Extent own = extent_of_blocks(member);
    if (line.columns + own.columns > page.columns) whole.rows += std::exchange(line, {0, 0}).rows;
    line = {line.columns + own.columns, std::max(line.rows, own.rows)};
    whole.columns = std::max(whole.columns, line.columns);
  }
  return {whole.columns, whole.rows + line.rows};
}

// The events under a gate hang in one column.
Extent extent_of_tree(const Outline& gate) {
  const auto boxes = static_cast<std::size_t>(std::ranges::count_if(gate.members, &Outline::is_box));
  Extent whole{std::min<std::size_t>(boxes, 1), boxes};
  for (const Outline& member : gate.members) {
    if (member.is_box()) continue;
    const Extent own = extent_of_tree(member);
    whole = {whole.columns + own.columns, std::max(whole.rows, own.rows)};
  }
  return {whole.columns, whole.rows + 3};
}

class Outliner {
 public:
  Outliner(Context& context, const logic::Structures::Members& roots)
      : context_(context), structures_(context.structures) {
    find_names();
    const logic::Structures::Members parts = structures_.parts(roots);
    // Each phase of a mission counts on its own.
    std::unordered_map<StructureId, int> uses;
    for (const StructureId root : roots) ++uses[root];
    for (auto part = parts.rbegin(); part != parts.rend(); ++part) {
      for (const StructureId member : structures_.members(*part))
        uses[member] = std::min(2, uses[member] + uses[*part]);
    }
    for (const StructureId part : parts) {
      if (uses[part] > 1 || std::ranges::any_of(structures_.members(part), [&](StructureId member) {
            return repeated_.contains(member);
          }))
        repeated_.insert(part);
    }
  }

  Outline box(StructureId id) {
    const model::Structure part = structures_[id];
    if (part.gate == Gate::component)
      return {Kind::component,
              component_name(context_, make_id<model::ComponentId>(part.detail)),
              {},
              0,
              0,
              repeated_.contains(id),
              {}};
    if (part.gate == Gate::constant)
      return {Kind::component, part.detail != 0 ? "(always works)" : "(never works)", {}, 0, 0, false, {}};
    constexpr std::array shapes{"", "", "series", "parallel", "vote", "not", "xor", "network"};
    const std::string shape = part.gate == Gate::at_least
                                  ? fmt::format("{} of {} work", part.detail, part.count)
                                  : shapes.at(index_of(part.gate));
    return {Kind::folded,
            names_.contains(id) ? names_.at(id).second : shape,
            count_of({id}),
            0,
            0,
            repeated_.contains(id),
            {}};
  }

  // Opens the boxes level by level, each with as many of its members as the page has room for.
  void unfold(Outline& root, std::deque<std::pair<Outline*, StructureId>> pending,
              Extent (*extent_of)(const Outline&)) {
    constexpr std::size_t most_members = 48;
    for (std::size_t opened = 0; !pending.empty() && opened < 200; pending.pop_front(), ++opened) {
      const auto [place, id] = pending.front();
      const model::Structure part = structures_[id];
      if (part.count == 0 || part.gate == Gate::connection) continue;
      const logic::Structures::Members members(structures_.members(id).begin(),
                                               structures_.members(id).end());
      const Outline closed = *place;
      const auto kind = make_id<Kind>(index_of(Kind::all) + index_of(part.gate) - index_of(Gate::all));
      *place = {kind, names_.contains(id) ? closed.name : "", {}, needed_by(part), part.count, false, {}};
      // Of very many, a few say as much as a page full.
      std::size_t shown = members.size() > most_members ? 4 : members.size();
      const auto fits = [&, place = place] {
        place->members.assign(shown + (shown < members.size() ? 1 : 0), Outline());
        const Extent whole = extent_of(root);
        return whole.columns <= page.columns && whole.rows <= page.rows;
      };
      while (shown > 0 && !fits()) shown -= std::min<std::size_t>(shown, shown == members.size() ? 2 : 1);
      if (shown < std::min<std::size_t>(2, members.size())) {
        *place = closed;
        continue;
      }
      for (std::size_t i = 0; i < shown; ++i)
        pending.emplace_back(&(place->members[i] = box(members[i])), members[i]);
      if (shown < members.size())
        place->members.back() = rest({members.begin() + static_cast<std::ptrdiff_t>(shown), members.end()});
    }
  }

 private:
  // The first that is declared.
  void find_names() {
    for (const auto& [declared, value] : context_.world->values) {
      if (!value) continue;
      const auto add = [&, begin = declared.statement->span.begin](const Value& block,
                                                                   const std::string& name) {
        if (!block.is<Block>()) return;
        const auto entry = names_.try_emplace(block.as<Block>()->structure, begin, name).first;
        entry->second = std::min(entry->second, {begin, name});
      };
      const std::string name = declared.frame->prefix + std::string(declared.statement->name.text);
      add(*value, name);
      if (declared.statement->kind != syntax::StatementKind::component || !value->is<List>()) continue;
      const std::vector<Value>& members = *value->as<List>()->elements;
      for (std::size_t i = 0; i < members.size() && members[i].as<Block>()->instance != nullptr; ++i)
        add(members[i], fmt::format("{}[{}]", name, i + 1));
    }
  }

  [[nodiscard]] std::string count_of(const logic::Structures::Members& roots) const {
    const auto count = std::ranges::count(structures_.parts(roots), Gate::component,
                                          [&](StructureId id) { return structures_[id].gate; });
    return fmt::format("{} component{}", count, count == 1 ? "" : "s");
  }

  [[nodiscard]] Outline rest(const logic::Structures::Members& members) const {
    return {Kind::folded,
            fmt::format("{} more", members.size()),
            count_of(members),
            0,
            0,
            std::ranges::any_of(members, [&](StructureId id) { return repeated_.contains(id); }),
            {}};
  }

  Context& context_;
  const logic::Structures& structures_;
  std::unordered_map<StructureId, std::pair<std::uint32_t, std::string>> names_;
  std::unordered_set<StructureId> repeated_;
};

bool shows_repeats(const Outline& part) {
  return part.is_repeated || std::ranges::any_of(part.members, shows_repeats);
}

}  // namespace

model::Picture outline_of(Context& context, const Operand& subject) {
  const auto* mission = subject.value.as<Mission>();
  const bool is_fault = mission == nullptr && subject.value.as<Block>()->sense == Sense::failed;
  const logic::Structures::Members roots =
      mission != nullptr ? context.structures.mission(context.graph[mission->law.node].detail).requirements
                         : std::vector{subject.value.as<Block>()->structure};
  Outliner outliner(context, roots);
  Outline root = outliner.box(roots[0]);
  std::deque<std::pair<Outline*, StructureId>> pending{{&root, roots[0]}};
  model::Picture picture;
  if (mission != nullptr) {
    root = {Kind::all, {}, {}, 0, 0, false, std::vector<Outline>(roots.size())};
    pending.clear();
    for (std::size_t phase = 0; phase < roots.size(); ++phase) {
      root.members[phase] = {Kind::all,
                             "phase " + std::string(mission->phases()[phase].name),
                             {},
                             1,
                             1,
                             false,
                             {outliner.box(roots[phase])}};
      pending.emplace_back(root.members[phase].members.data(), roots[phase]);
    }
  }
  outliner.unfold(root, std::move(pending), is_fault ? extent_of_tree : extent_in_lines);
  if (shows_repeats(root))
    picture.notes.emplace_back(
        "† is, or holds, a component that appears more than once. It counts as one item.");
  if (std::ranges::any_of(roots, [&](StructureId id) { return with_common_causes(context, id) != id; }))
    picture.notes.emplace_back("Common causes are not drawn, but count in all results.");
  picture.content = is_fault ? model::Picture::Content(model::FaultTree{std::move(root)})
                             : model::BlockDiagram{std::move(root)};
  return picture;
}

}  // namespace rel::sema
