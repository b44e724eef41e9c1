#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "compiler/sema/declare/common_cause.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/declare/dynamic/dependencies.h"
#include "compiler/sema/values/checks.h"
#include "compiler/views/descriptions.h"
#include "compiler/views/pictures/chances.h"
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

// A description takes up to four lines, each half as high as a plain box.
std::size_t rows_of(const Outline& box) {
  return 1 + std::min<std::size_t>(2, (box.description.size() + 20) / 44);
}

Extent extent_of_blocks(const Outline& part) {
  Extent whole{0, 0};
  for (const Outline& member : part.members) {
    const Extent own = extent_of_blocks(member);
    whole = part.kind == Kind::all ? Extent{whole.columns + own.columns, std::max(whole.rows, own.rows)}
                                   : Extent{std::max(whole.columns, own.columns), whole.rows + own.rows};
  }
  return part.is_box() ? Extent{1, rows_of(part)} : whole;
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

// The events under a gate hang in one column, unless their order counts. Then two take the room of one gate.
Extent extent_of_tree(const Outline& gate) {
  const auto boxes = static_cast<std::size_t>(std::ranges::count_if(gate.members, &Outline::is_box));
  std::size_t rows = 0;
  for (const Outline& member : gate.members) rows += member.is_box() ? rows_of(member) : 0;
  Extent whole = gate.abbreviation().empty() ? Extent{std::min<std::size_t>(boxes, 1), rows}
                                             : Extent{boxes - boxes / 2, 1};
  for (const Outline& member : gate.members) {
    if (member.is_box()) continue;
    const Extent own = extent_of_tree(member);
    whole = {whole.columns + own.columns, std::max(whole.rows, own.rows)};
  }
  return {whole.columns, whole.rows + 2 + rows_of(gate)};
}

struct Shape {
  Kind kind;
  std::string_view name;
};

Shape shape_of(Gate gate) {
  switch (gate) {
    case Gate::all: return {Kind::all, "series"};
    case Gate::any: return {Kind::any, "parallel"};
    case Gate::at_least: return {Kind::at_least, "vote"};
    case Gate::negation: return {Kind::negation, "not"};
    case Gate::exclusive: return {Kind::exclusive, "xor"};
    case Gate::connection: return {Kind::folded, "network"};
    case Gate::priority_and: return {Kind::priority_and, "priority AND"};
    case Gate::priority_or: return {Kind::priority_or, "priority OR"};
    case Gate::spare: return {Kind::spare, "spare gate"};
    case Gate::component:
    case Gate::constant: break;
  }
  return {Kind::component, ""};
}

class Outliner {
 public:
  // `chances` may be null.
  Outliner(Context& context, const logic::Structures::Members& roots, PartChances* chances)
      : context_(context), structures_(context.structures), chances_(chances) {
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

  [[nodiscard]] Outline box(StructureId id) const {
    const model::Structure part = structures_[id];
    Outline made;
    made.description = description_of(id);
    if (part.gate == Gate::constant) {
      made.name = part.detail != 0 ? "(always works)" : "(never works)";
      return made;
    }
    made.is_repeated = repeated_.contains(id);
    if (chances_ != nullptr) made.chance = chances_->figure_of(id);
    if (part.gate == Gate::component) {
      made.name = component_name(context_, make_id<model::ComponentId>(part.detail));
      return made;
    }
    made.kind = Kind::folded;
    made.name = names_.contains(id)           ? names_.at(id).name
                : part.gate == Gate::at_least ? fmt::format("{} of {} work", part.detail, part.count)
                                              : std::string(shape_of(part.gate).name);
    made.note = count_of({id});
    return made;
  }

  // Opens the boxes level by level, each with as many of its members as the page has room for.
  void unfold(Outline& root, std::deque<std::pair<Outline*, StructureId>> pending,
              Extent (*extent_of)(const Outline&)) {
    constexpr std::size_t most_members = 48;
    for (std::size_t opened = 0; !pending.empty() && opened < 200; pending.pop_front(), ++opened) {
      const auto [place, id] = pending.front();
      const model::Structure part = structures_[id];
      if (part.count == 0 || part.gate == Gate::connection) continue;
      logic::Structures::Members members(structures_.members(id).begin(), structures_.members(id).end());
      const Outline closed = *place;
      place->kind = shape_of(part.gate).kind;
      place->name = names_.contains(id) ? closed.name : "";
      place->note = is_dynamic(part.gate) && part.detail != 0 ? "strict" : "";
      place->needed = needed_by(part);
      place->count = part.count;
      place->is_repeated = false;
      // Of very many, a few say as much as a page full.
      std::size_t shown = members.size() > most_members ? 4 : members.size();
      const auto is_critical = [&, id = id](StructureId member) {
        return closed.is_critical && chances_->leads_to(id, member);
      };
      const auto fits = [&, place = place] {
        if (shown < members.size() && !is_dynamic(part.gate))
          std::ranges::stable_partition(members, is_critical);
        place->members.assign(shown + (shown < members.size() ? 1 : 0), Outline());
        for (std::size_t i = 0; i < shown; ++i) place->members[i].description = description_of(members[i]);
        const Extent whole = extent_of(root);
        return whole.columns <= page.columns && whole.rows <= page.rows;
      };
      while (shown > 0 && !fits()) shown -= std::min<std::size_t>(shown, shown == members.size() ? 2 : 1);
      if (shown < std::min<std::size_t>(2, members.size())) {
        *place = closed;
        continue;
      }
      for (std::size_t i = 0; i < shown; ++i) {
        pending.emplace_back(&(place->members[i] = box(members[i])), members[i]);
        place->members[i].is_critical = is_critical(members[i]);
      }
      if (shown == members.size()) continue;
      members.erase(members.begin(), members.begin() + static_cast<std::ptrdiff_t>(shown));
      place->members.back() = rest(members);
      place->members.back().is_critical = std::ranges::any_of(members, is_critical);
    }
  }

  // What the tree shows already stays folded here.
  Outline of_rule(const Dependency& rule, const std::vector<StructureId>& shown, Span where) {
    using enum Dependency::Kind;
    Outline made = box(rule.members[0]);
    std::deque<std::pair<Outline*, StructureId>> pending{{&made, rule.members[0]}};
    if (rule.kind != gate) {
      made = {rule.kind == triggers   ? Kind::triggers
              : rule.kind == in_order ? Kind::in_order
                                      : Kind::mutually_exclusive,
              {},
              rule.coin.empty() ? "" : format_number(force(context_, {rule.coin[0]}, where, "a diagram"), 4),
              0,
              0,
              false,
              {}};
      const std::size_t count = rule.members.size() > page.columns ? page.columns - 1 : rule.members.size();
      made.members.reserve(count + 1);
      pending.clear();
      for (const StructureId member : std::span(rule.members).first(count)) {
        made.members.push_back(box(member));
        if (!std::ranges::binary_search(shown, member)) pending.emplace_back(&made.members.back(), member);
      }
      if (count < rule.members.size())
        made.members.push_back(
            rest({rule.members.begin() + static_cast<std::ptrdiff_t>(count), rule.members.end()}));
    }
    unfold(made, std::move(pending), extent_of_tree);
    return made;
  }

 private:
  struct Name {
    std::string name;
    const Statement* statement;
  };

  [[nodiscard]] std::string description_of(StructureId id) const {
    std::string own = structures_[id].gate == Gate::component
                          ? describe_component(context_, make_id<model::ComponentId>(structures_[id].detail))
                          : "";
    const bool is_named = own.empty() && names_.contains(id) && structures_[id].gate != Gate::constant;
    return is_named ? describe_declaration(*names_.at(id).statement) : own;
  }

  // The first that is declared.
  void find_names() {
    for (const auto& [declared, value] : context_.world->values) {
      if (!value) continue;
      const auto add = [&, statement = declared.statement](const Value& block, const std::string& name) {
        if (!block.is<Block>()) return;
        Name& first = names_.try_emplace(block.as<Block>()->structure, Name{name, statement}).first->second;
        if (std::tie(statement->span.begin, name) < std::tie(first.statement->span.begin, first.name))
          first = {name, statement};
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
  PartChances* chances_;
  std::unordered_map<StructureId, Name> names_;
  std::unordered_set<StructureId> repeated_;
};

bool shows_repeats(const Outline& part) {
  return part.is_repeated || std::ranges::any_of(part.members, shows_repeats);
}

// Those that act on a component of the structures, or on one of an earlier such rule.
std::vector<Dependency> rules_for(Context& context, std::vector<StructureId> roots) {
  std::vector<Dependency> open = dependencies_around(context, roots);
  std::vector<Dependency> found;
  for (std::size_t before = SIZE_MAX; !open.empty() && std::exchange(before, found.size()) != found.size();) {
    const std::vector<StructureId> parts = context.structures.parts(roots);
    std::erase_if(open, [&](const Dependency& rule) {
      const auto first = rule.members.begin() + (rule.kind == Dependency::Kind::triggers ? 1 : 0);
      if (std::ranges::none_of(context.structures.parts({first, rule.members.end()}),
                               [&](StructureId part) { return std::ranges::binary_search(parts, part); }))
        return false;
      roots.insert(roots.end(), rule.members.begin(), rule.members.end());
      found.push_back(rule);
      return true;
    });
  }
  return found;
}

// As a line of text, for a block diagram.
std::string note_on(const Outline& rule) {
  std::string names;
  for (const Outline& member : rule.members)
    names += (names.empty() ? "" : ", ") + (member.name.empty() ? "a gate" : member.name);
  return fmt::format("A dependency counts in all results: {} ({}).",
                     rule.abbreviation().empty() ? rule.name : rule.dynamic_label(), names);
}

}  // namespace

model::Picture outline_of(const Invocation& call) {
  Context& context = call.context;
  const Operand& subject = call[0];
  const auto* mission = subject.value.as<Mission>();
  const bool is_fault = mission == nullptr && subject.value.as<Block>()->sense == Sense::failed;
  const logic::Structures::Members roots =
      mission != nullptr ? context.structures.mission(context.graph[mission->law.node].detail).requirements
                         : std::vector{subject.value.as<Block>()->structure};
  const std::unique_ptr<PartChances> chances = call.has(1) ? std::make_unique<PartChances>(call) : nullptr;
  Outliner outliner(context, roots, chances.get());
  Outline root = outliner.box(roots[0]);
  root.is_critical = chances && chances->has_path();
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
  constexpr std::size_t most_rules = 24;
  const std::vector<Dependency> rules = rules_for(context, roots);
  const std::vector<StructureId> shown = rules.empty() ? roots : context.structures.parts(roots);
  std::vector<Outline> drawn;
  for (const Dependency& rule : std::span(rules).first(std::min(rules.size(), most_rules))) {
    drawn.push_back(outliner.of_rule(rule, shown, subject.span));
    if (!is_fault) picture.notes.push_back(note_on(drawn.back()));
  }
  if (rules.size() > most_rules)
    picture.notes.push_back(fmt::format("{} more dependencies are not shown, but count in all results.",
                                        rules.size() - most_rules));
  if (chances) {
    const std::vector<std::string> legend = chances->notes();
    picture.notes.insert(picture.notes.begin(), legend.begin(), legend.end());
  }
  picture.content = is_fault ? model::Picture::Content(model::FaultTree{std::move(root), std::move(drawn)})
                             : model::BlockDiagram{std::move(root)};
  return picture;
}

}  // namespace rel::sema
