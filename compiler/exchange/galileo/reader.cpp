#include "compiler/exchange/galileo/reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/exchange/galileo/events.h"
#include "compiler/exchange/galileo/keywords.h"

namespace rel::syntax::galileo {
namespace {

struct Item {
  const Element* element;
  std::string_view name;  // in Rel
  Keyword keyword = {};
  std::vector<Item*> inputs = {};
  std::vector<Item*> users = {};
  std::string_view forced = {};  // of a gate that a dependency fails: the event by which it does
  bool has_output = true;
  bool holds_spare_gate = false;
  bool is_in_spare = false;
};

class TreeReader {
 public:
  TreeReader(File& file, Statements statements, Diagnostics& diagnostics, const Budget& budget)
      : file_(file),
        statements_(std::move(statements)),
        diagnostics_(diagnostics),
        budget_(budget),
        events_(file, params_, diagnostics) {}

  void run() {
    for (const Element& element : statements_.elements) attempt([&] { enter(element); });
    for (Item& item : items_) attempt([&] { connect(item); });
    for (const Word& top : statements_.tops) attempt([&] { tops_.push_back(&find(top)); });
    if (diagnostics_.has_errors()) return;
    survey();
    const Maker make(file_, statements_.tops[0].span);
    make.declare(StatementKind::param, "mission_time", make.make(Literal{1, hours}));
    taken_.insert({"h", "yr"});
    for (const Word& param : statements_.params) attempt([&] { declare_param(param); });
    for (const Item& item : items_) attempt([&] { declare(item); });
    for (std::size_t i = 0; i < tops_.size(); ++i)
      attempt([&] { ask_about(*tops_[i], statements_.tops[i].span); });
  }

 private:
  void attempt(const std::function<void()>& work) {
    budget_.check_interrupt();
    try {
      if (!diagnostics_.is_full()) work();
    } catch (const Failure& failure) {
      diagnostics_.add(failure.diagnostic);
    }
  }

  std::string_view new_name(std::string wish) {
    std::ranges::replace(wish, '`', '\'');
    while (taken_.contains(wish)) wish += '_';
    return *taken_.insert(file_.names.emplace_back(std::move(wish))).first;
  }

  void enter(const Element& element) {
    const auto [entry, is_new] = by_name_.try_emplace(element.name.text);
    if (!is_new)
      fail(element.name.span, fmt::format("{} is declared twice", element.name.text),
           fmt::format("the first declaration is in line {}", entry->second->element->name.span.line()));
    entry->second = &items_.emplace_back(Item{&element, new_name(element.name.text)});
    entry->second->keyword = keyword_of(element.keyword);
    entry->second->has_output = !entry->second->keyword.is_rule();
  }

  Item& find(const Word& name) {
    if (const auto found = by_name_.find(name.text); found != by_name_.end()) return *found->second;
    std::vector<std::string_view> known;
    known.reserve(items_.size());
    for (const Item& item : items_) known.push_back(item.element->name.text);
    const std::string close = suggest(name.text, known);
    fail(name.span, fmt::format("{} is not declared", name.text),
         close.empty()
             ? fmt::format("add a gate or an event of this name, as in {} lambda=0.001;", name.span.text())
             : close);
  }

  void connect(Item& item) {
    const Element& element = *item.element;
    if (element.inputs.empty() && item.keyword.meaning != Meaning::event)
      fail(element.keyword.span, fmt::format("{} has no inputs", element.name.text));
    for (const Word& input : element.inputs) item.inputs.emplace_back(&find(input))->users.push_back(&item);
  }

  // Sets the flag of these, and of all that they lead to.
  static void spread(std::vector<Item*> open, bool Item::*flag, std::vector<Item*> Item::*next) {
    while (!open.empty()) {
      Item& item = *open.back();
      open.pop_back();
      if (item.keyword.is_rule() || std::exchange(item.*flag, true)) continue;
      open.insert(open.end(), (item.*next).begin(), (item.*next).end());
    }
  }

  // Storm drops a seq from the inputs of a gate. Where that leaves nothing, the file must be DFTCalc's.
  void survey() {
    const auto is_rule = [](const Item* item) { return item->keyword.is_rule(); };
    for (Item& item : items_) {
      const Meaning meaning = item.keyword.meaning;
      is_dynamic_ |= !item.keyword.is_static();
      has_spares_ |= meaning == Meaning::spare;
      if (meaning == Meaning::spare) {
        spread({&item}, &Item::holds_spare_gate, &Item::users);
        spread({item.inputs.begin() + 1, item.inputs.end()}, &Item::is_in_spare, &Item::inputs);
      }
      if (meaning == Meaning::in_order)
        item.has_output =
            std::ranges::count(tops_, &item) > 0 || std::ranges::any_of(item.users, [&](const Item* user) {
              return std::ranges::all_of(user->inputs, is_rule);
            });
      for (std::size_t i = 1; meaning == Meaning::triggers && i < item.inputs.size(); ++i) {
        Item& dependent = *item.inputs[i];
        if (dependent.keyword.meaning != Meaning::event && dependent.forced.empty())
          dependent.forced = new_name(std::string(dependent.name) + "_forced");
      }
    }
  }

  void declare_param(const Word& param) {
    if (params_.contains(param.text)) fail(param.span, fmt::format("{} is declared twice", param.text));
    const Maker make(file_, param.span);
    make.declare(StatementKind::param, params_[param.text] = new_name(param.text),
                 make.call("_no_value", {}));
  }

  void declare(const Item& item) {
    const Element& element = *item.element;
    const Maker make(file_, element.name.span);
    if (item.keyword.meaning == Meaning::event) {
      declare_event(item);
    } else if (item.keyword.is_rule() || item.keyword.meaning == Meaning::sequential_and) {
      declare_rule(item);
    }
    if (item.keyword.meaning != Meaning::event && item.has_output) {
      const Expr* gate = gate_of(item);
      if (!item.forced.empty()) {
        make.declare(StatementKind::component, item.forced,
                     make.call("exponential", {make.make(Literal{0, per_hour})}));
        gate = make.chain(Operator::either, {gate, make.name(item.forced)});
      }
      make.declare(StatementKind::fault, item.name, gate);
    }
    if (item.keyword.is_rule() || !item.users.empty() || std::ranges::count(tops_, &item) > 0) return;
    if (item.holds_spare_gate) {
      make.declare(StatementKind::dependency, {}, make.name(item.name));
    } else if (item.keyword.meaning != Meaning::sequential_and) {
      diagnostics_.warn(element.name.span,
                        fmt::format("nothing uses {}, so it has no effect", element.name.text));
    }
  }

  // In a dynamic tree, the stages of an Erlang law before the last are events of their own, as in Storm.
  void declare_event(const Item& item) {
    const Maker make(file_, item.element->name.span);
    const Event event = events_.read(*item.element);
    const bool has_stages = is_dynamic_ && event.stages > 1;
    Statement& statement =
        make.declare(StatementKind::component, item.name, has_stages ? event.stage : event.law);
    if (event.mttr) statement.attributes.push_back(*event.mttr);
    if (event.dormant && has_spares_) statement.attributes.push_back(*event.dormant);
    if (!has_stages) return;
    if (item.is_in_spare)
      diagnostics_.warn(
          item.element->name.span,
          fmt::format("only the last stage of {} feels dormancy, as in Storm", item.element->name.text),
          "in DFTCalc all stages do");
    Exprs stages;
    while (stages.size() + 1 < event.stages) {
      const std::string_view name = new_name(fmt::format("{}_stage{}", item.name, stages.size() + 1));
      make.declare(StatementKind::component, name, event.stage);
      stages.push_back(make.name(name));
    }
    stages.push_back(make.name(item.name));
    make.declare(StatementKind::dependency, {}, make.call("in_order", stages));
  }

  void declare_rule(const Item& item) {
    const Element& element = *item.element;
    const Meaning meaning = item.keyword.meaning;
    Exprs operands;
    for (std::size_t i = 0; i < item.inputs.size(); ++i) {
      const Item& input = *item.inputs[i];
      const Word& written = element.inputs[i];
      if (!input.has_output)
        fail(written.span, fmt::format("{} has no output, so it cannot fail", written.text));
      if (meaning == Meaning::sequential_and && input.keyword.meaning != Meaning::event)
        fail(written.span, "a sand gate is supported only on basic events");
      const bool is_forced = meaning == Meaning::triggers && i > 0 && !input.forced.empty();
      if (is_forced && !std::exchange(has_warned_of_gates_, true))
        diagnostics_.warn(written.span,
                          "a dependent that is a gate fails as a whole, and its inputs do not, as in DFTCalc",
                          "Storm refuses it");
      operands.push_back(Maker(file_, written.span).name(is_forced ? input.forced : input.name));
    }
    if (operands.size() < 2) {
      diagnostics_.warn(element.keyword.span,
                        fmt::format("{} has only one input, so it has no effect", element.name.text));
      return;
    }
    if (element.keyword.text == "pdep" && element.attributes.empty())
      fail(element.keyword.span, "pdep needs its chance", "write pdep=0.5");
    const Maker make(file_, element.name.span.through(element.inputs.back().span));
    const std::string_view function = meaning == Meaning::triggers             ? "triggers"
                                      : meaning == Meaning::mutually_exclusive ? "mutually_exclusive"
                                                                               : "in_order";
    Statement& statement = make.declare(
        StatementKind::dependency, {},
        element.attributes.empty() ? make.call(function, operands)
                                   : make.call(function, operands, "probability",
                                               value_at(file_, element.attributes[0].value, params_)));
    make.describe(statement, element.name.text);
  }

  Exprs inputs_of(const Item& gate) {
    Exprs inputs;
    for (std::size_t i = 0; i < gate.inputs.size(); ++i) {
      const Item& input = *gate.inputs[i];
      const Word& written = gate.element->inputs[i];
      if (input.has_output) {
        inputs.push_back(Maker(file_, written.span).name(input.name));
      } else if (input.keyword.meaning == Meaning::in_order ||
                 (input.keyword.meaning == Meaning::triggers && gate.keyword.meaning != Meaning::any_of)) {
        diagnostics_.warn(
            written.span,
            fmt::format("{} has no output, and is left out of this gate, as in Storm", written.text),
            input.keyword.meaning == Meaning::in_order
                ? "in DFTCalc it is an input that fails with all of its own"
                : "in DFTCalc it is an input that never fails");
      }
    }
    return inputs;
  }

  const Expr* gate_of(const Item& gate) {
    const Element& element = *gate.element;
    const Maker make(file_, element.keyword.span.through(element.inputs.back().span));
    const auto& [meaning, is_strict, failures, of] = gate.keyword;
    const Exprs inputs = inputs_of(gate);
    if (inputs.empty()) return make.make(Boolean{false});
    if (meaning == Meaning::in_order)
      diagnostics_.warn(element.keyword.span, "this seq is taken to fail with all its inputs, as in DFTCalc",
                        "in Storm it has no output");
    if (meaning == Meaning::spare && gate.is_in_spare)
      diagnostics_.warn(
          element.name.span,
          fmt::format("{} claims spares also while it is dormant, as in Storm", element.name.text),
          "in DFTCalc it waits until it is in use");
    if (meaning == Meaning::spare) return make.call("spare", inputs);
    if (meaning == Meaning::priority_and || meaning == Meaning::priority_or) {
      const std::string_view function = meaning == Meaning::priority_and ? "priority_and" : "priority_or";
      return is_strict ? make.call(function, inputs, "strict", make.make(Boolean{true}))
                       : make.call(function, inputs);
    }
    if (meaning != Meaning::vote)
      return make.chain(meaning == Meaning::any_of ? Operator::either : Operator::both, inputs);
    if (failures == 0 || failures > inputs.size() ||
        (of != 0 && of != inputs.size() && of != gate.inputs.size()))
      fail(element.keyword.span,
           fmt::format("{} does not fit a gate with {} inputs", element.keyword.text, inputs.size()),
           "KofN has N inputs, and fails with K of them");
    return make.call("atleast", {make.number(static_cast<long double>(failures)), make.list(inputs)});
  }

  void ask_about(const Item& top, Span where) {
    if (!top.has_output)
      fail(where, fmt::format("{} has no output, so it cannot be the top", top.element->name.text));
    const Maker make(file_, where);
    make.declare(StatementKind::query, {}, make.call("F", {make.name(top.name), make.name("mission_time")}));
    make.declare(StatementKind::query, {}, make.call("mttf", {make.name(top.name)}));
  }

  File& file_;
  Statements statements_;
  Diagnostics& diagnostics_;
  const Budget& budget_;
  Params params_;
  EventReader events_;
  std::deque<Item> items_;
  std::unordered_map<std::string_view, Item*> by_name_;
  std::unordered_set<std::string_view> taken_{"mission_time"};
  std::vector<const Item*> tops_;
  bool is_dynamic_ = false;
  bool has_spares_ = false;
  bool has_warned_of_gates_ = false;
};

}  // namespace

// Text without such a name counts if a line of it starts as a toplevel statement, which no model in Rel has.
bool is_galileo(std::string_view name, std::string_view text) {
  if (name.ends_with(".dft") || name.ends_with(".DFT")) return true;
  constexpr std::string_view keyword = "toplevel";
  for (std::size_t at = 0; (at = text.find(keyword, at)) != std::string_view::npos; ++at) {
    const std::string_view line = text.substr(at, text.find('\n', at) - at);
    const std::size_t next = line.find_first_not_of(" \t", keyword.size());
    if ((at == 0 || text[at - 1] == '\n') && line.find(';') != std::string_view::npos &&
        (line[next] == '"' ||
         (next > keyword.size() && std::isalnum(static_cast<unsigned char>(line[next])) != 0)))
      return true;
  }
  return false;
}

std::unique_ptr<File> read(const std::vector<std::shared_ptr<const Source>>& sources,
                           const sema::FileReader& /*read_file*/, Diagnostics& diagnostics,
                           const Budget& budget) {
  auto file = std::make_unique<File>();
  file->source = sources[0];
  file->other_sources.assign(sources.begin() + 1, sources.end());
  Statements all;
  for (const auto& source : sources) {
    Statements own = statements_of(*source, diagnostics, budget);
    if (own.tops.size() > 1)
      diagnostics.error(own.tops[1].span, "a file has one toplevel", "ask about other gates with -e");
    std::ranges::move(own.tops, std::back_inserter(all.tops));
    std::ranges::move(own.params, std::back_inserter(all.params));
    std::ranges::move(own.elements, std::back_inserter(all.elements));
  }
  if (all.tops.empty() && !diagnostics.has_errors())
    diagnostics.error({sources[0].get(), 0, 0}, "the tree has no top",
                      "name it in a statement such as: toplevel \"System\";");
  if (!diagnostics.has_errors()) TreeReader(*file, std::move(all), diagnostics, budget).run();
  if (diagnostics.has_errors()) file->statements.clear();
  return file;
}

}  // namespace rel::syntax::galileo
