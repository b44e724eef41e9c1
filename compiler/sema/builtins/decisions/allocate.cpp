// allocate(options, cost = 130, weight = 170)
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/logic/allocation.h"
#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/tables.h"
#include "compiler/sema/values/units.h"

namespace rel::sema {
namespace {

using Outcome = logic::Allocation::Outcome;

class Options {
 public:
  explicit Options(const Invocation& call)
      : call_(call),
        context_(call.context),
        table_(expect<Table>(context_, "allocate", "a table of options", call[0])) {
    if (call.names.size() > logic::most_allocation_limits)
      syntax::fail_at_limit(call[call.names.size()].span, "allocate takes at most three limits");
    if (table_.rows == 0) fail(call[0].span, "there is nothing to choose from: this table has no rows");
    limits_.fill(model::infinity);
    std::vector<logic::Option> options(table_.rows);
    for (std::size_t limit = 0; limit < call.names.size(); ++limit) read_limit(limit, options);
    read_losses(options);
    const std::vector<std::size_t> slots = slot_of_each_row();
    slots_.resize(std::ranges::max(slots) + 1);
    for (std::size_t row = 0; row < table_.rows; ++row) {
      options[row].row = row;
      slots_[slots[row]].push_back(options[row]);
    }
  }

  Value best() {
    logic::Slots working = slots_;
    std::size_t dead = 0;
    for (std::vector<logic::Option>& slot : working)
      dead += std::erase_if(slot, [](const logic::Option& option) { return std::isinf(option.loss); });
    logic::Allocation found = search(std::move(working), limits_);
    // Then the product is 0 in any case, and as few slots as possible are left dead.
    if (found.outcome == Outcome::nothing_fits && dead > 0)
      found = search(with_loss([](const logic::Option& option) { return std::isinf(option.loss) ? 1 : 0; }),
                     limits_);
    if (found.outcome == Outcome::too_large) {
      syntax::fail_at_limit(call_.span, "the search for the best allocation is too large",
                            "round the limited columns to fewer digits, or use fewer limits or options");
    }
    if (found.outcome == Outcome::nothing_fits) fail_to_fit();
    return rows_at(context_, table_, found.rows);
  }

 private:
  static constexpr std::string_view purpose = "an allocation";

  Operand column(std::string_view name, Span where) { return {field_named(call_[0], {name, where}), where}; }

  Number first_of(const Operand& column, std::string_view name) {
    const Value first = element_of(context_, column.value, 0);
    if (!is_list_of_numbers(column.value) || first.as<Number>()->reading == Reading::truth)
      fail(column.span, fmt::format("allocate needs numbers in the column {}, but it holds {}", name,
                                    describe(context_, first)));
    Number kind = *first.as<Number>();
    // A bare 0 does not show the column's dimension.
    for (std::size_t row = 1; row < table_.rows && kind.reading == Reading::zero; ++row)
      kind = *element_of(context_, column.value, row).as<Number>();
    return kind;
  }

  void read_limit(std::size_t limit, std::vector<logic::Option>& options) {
    const std::string& name = call_.names[limit];
    const Operand& given = call_[limit + 1];
    const Operand uses = column(name, given.span);
    if (folded(name) == "slot" || name == "R")
      fail(given.span, fmt::format("the column {} cannot have a limit", name));
    kinds_.push_back(
        expect_quantity(context_, "the limit on " + name, given, first_of(uses, name).dimension));
    limits_.at(limit) = force_shape(context_, kinds_.back(), given.span, purpose);
    const std::vector<double> values = force_list(context_, uses, purpose);
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (!std::isfinite(values[row]))
        fail(call_[0].span, fmt::format("the {} in row {} must be finite", name, row + 1));
      options[row].uses.at(limit) = values[row];
    }
  }

  // The loss is -log R, from 1 - R where that has more digits.
  void read_losses(std::vector<logic::Option>& options) {
    const Operand chances = column("R", call_[0].span);
    if (first_of(chances, "R").dimension != DimensionId::none)
      fail(chances.span, "the column R must hold plain numbers between 0 and 1");
    const Value complements = broadcast(context_, {chances}, [&](const std::vector<Operand>& one) {
      return context_.number(complement_of(context_, *one[0].value.as<Number>()));
    });
    const std::vector<double> works = force_list(context_, chances, purpose);
    const std::vector<double> fails = force_list(context_, {complements, chances.span}, purpose);
    for (std::size_t row = 0; row < works.size(); ++row) {
      if (works[row] < 0 || works[row] > 1) {
        fail(chances.span, fmt::format("R must be between 0 and 1, but in row {} it is {}", row + 1,
                                       format_number(works[row])));
      }
      options[row].loss = works[row] < 0.5 ? -std::log(works[row]) : -std::log1p(-std::max(fails[row], 0.0));
    }
  }

  // Slots are numbered as they first appear.
  std::vector<std::size_t> slot_of_each_row() {
    const Operand names = column("slot", call_[0].span);
    std::vector<std::size_t> slots;
    slots.reserve(table_.rows);
    if (is_list_of_numbers(names.value)) {
      std::map<double, std::size_t> known;
      for (const double name : force_list(context_, names, purpose))
        slots.push_back(known.try_emplace(name, known.size()).first->second);
      return slots;
    }
    std::map<std::string, std::size_t> known;
    for (const Operand& name : elements_of(context_, "allocate", names)) {
      if (!name.value.is<Text>()) fail(names.span, "the column slot must hold numbers or texts");
      slots.push_back(known.try_emplace(name.value.as<Text>()->value, known.size()).first->second);
    }
    return slots;
  }

  logic::Allocation search(logic::Slots slots, const logic::Amounts& limits) {
    return logic::allocate(std::move(slots), limits, context_.graph.budget());
  }

  [[nodiscard]] logic::Slots with_loss(const std::function<double(const logic::Option&)>& loss) const {
    logic::Slots slots = slots_;
    for (std::vector<logic::Option>& slot : slots) {
      for (logic::Option& option : slot) option.loss = loss(option);
    }
    return slots;
  }

  [[noreturn]] void fail_to_fit() {
    std::vector<std::string> alone;
    std::vector<std::string> together;
    for (std::size_t limit = 0; limit < kinds_.size(); ++limit) {
      logic::Slots slots = with_loss([&](const logic::Option& option) { return option.uses.at(limit); });
      double least = 0;
      for (std::vector<logic::Option>& slot : slots) {
        const double own = std::ranges::min(slot, {}, &logic::Option::loss).loss;
        for (logic::Option& option : slot) option.loss -= own;
        least += own;
      }
      const auto need = [&](double amount) {
        return fmt::format("{} = {}", call_.names[limit],
                           display_of(context_, kinds_[limit]).format(amount, 14));
      };
      alone.push_back(need(least));
      logic::Amounts others = limits_;
      others.at(limit) = model::infinity;
      if (const logic::Allocation found = search(std::move(slots), others); found.outcome == Outcome::found)
        together.push_back(need(least + found.loss));
    }
    const bool is_single = alone.size() == 1;
    fail(call_.span,
         fmt::format("no choice fits: {} needs at least {}",
                     is_single ? "the limit" : "taken alone, each limit", fmt::join(alone, ", ")),
         is_single || together.empty()
             ? ""
             : fmt::format("if only one limit is raised, the least that will do is {}",
                           fmt::join(together, " or ")));
  }

  const Invocation& call_;
  Context& context_;
  const Table& table_;
  logic::Slots slots_;
  logic::Amounts limits_{};
  std::vector<Number> kinds_;  // of the limits
};

}  // namespace

void add_allocate(std::vector<Builtin>& table) {
  table.push_back({"allocate",
                   {{"options"}, {"column", Parameter::any_names}},
                   "One row for each slot, so that the product of R is largest and each named column sums to "
                   "at most its limit.",
                   [](const Invocation& call) { return Options(call).best(); }});
}

}  // namespace rel::sema
