#include "runtime/session/present.h"

#include <algorithm>

#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/units.h"
#include "compiler/support/stack.h"
#include "compiler/views/descriptions.h"
#include "runtime/drawing/drawing.h"
#include "runtime/formats/printer.h"

namespace rel::session {
namespace {

using formats::Datum;
using model::NodeId;
using sema::Number;
using sema::Value;

constexpr std::size_t rows_in_piece = std::size_t{1} << 16U;
// Finding a number's neatest decimal form takes about a microsecond.
constexpr std::size_t most_neat_numbers = 100'000;

// Lays out a Datum, notes where each formula's value belongs, and then computes them together: all
// single numbers in one program, and all lists of one length in one kernel.
class Presenter {
 public:
  Presenter(sema::Context& context, Evaluator& evaluator, bool with_complements)
      : context_(context), evaluator_(evaluator), with_complements_(with_complements) {}

  // `datum` stays where it is until it is filled.
  void lay_out(const Value& value, Datum& datum) {
    if (const auto* number = value.as<Number>()) {
      describe(*number, Datum::Kind::number, datum);
      request(*number, datum, singles_);
      if (const std::optional<model::NodeId> error = error_of(*number))
        singles_.add(*error, {&datum, Part::error});
    } else if (const auto* series = value.as<sema::Series>()) {
      describe(series->element, Datum::Kind::numbers, datum);
      request(series->element, datum, lists_[series->size]);
    } else if (const auto* list = value.as<sema::List>()) {
      lay_out_list(value, *list->elements, datum);
    } else if (const auto* text = value.as<sema::Text>()) {
      datum.kind = Datum::Kind::text;
      datum.text = text->value;
    } else if (const auto* flawed = value.as<sema::Flawed>()) {
      lay_out(flawed->parts->written, datum);
    } else {
      const sema::Fields& fields =
          value.is<sema::Table>() ? *value.as<sema::Table>()->columns : *value.as<sema::Record>()->fields;
      datum.kind = value.is<sema::Table>() ? Datum::Kind::table : Datum::Kind::record;
      datum.names = fields.names;
      lay_out_items(fields.values, datum);
    }
  }

  void fill() {
    const std::vector<double> values =
        singles_.formulas.empty() ? std::vector<double>() : evaluator_.values(singles_.formulas);
    for (std::size_t i = 0; i < values.size(); ++i) store(singles_.places[i], {values[i]}, true);
    for (const auto& [size, requests] : lists_)
      store(requests, evaluator_.columns(requests.formulas, size, false), size);
  }

  // The rows of a result that is one long table of formulas; else 0.
  [[nodiscard]] std::size_t long_table() const {
    return singles_.formulas.empty() && !has_items_ && lists_.size() == 1 &&
                   lists_.begin()->first > rows_in_piece
               ? lists_.begin()->first
               : 0;
  }

  void fill_in_pieces(const std::function<void()>& on_piece) {
    const auto& [size, requests] = *lists_.begin();
    const jit::Function function = evaluator_.function(requests.formulas, {context_.graph.position()});
    for (std::size_t first = 0; first < size; first += rows_in_piece) {
      for (const Place& place : requests.places) place.datum->numbers.clear();
      store(requests,
            evaluator_.rows(function, requests.formulas.size(),
                            {first, std::min(rows_in_piece, size - first), size}),
            size);
      on_piece();
    }
  }

  [[nodiscard]] std::string method() const {
    std::string names;
    for (const auto& [trait, name] : model::method_names) {
      if ((traits_ & trait) != 0) names += (names.empty() ? "" : ", ") + std::string(name);
    }
    return names.empty() ? "exact" : names;
  }

 private:
  enum class Part : std::uint8_t { number, complement, error };

  // An elimination refuses a chance whose error could be larger than this.
  std::optional<model::NodeId> error_of(const Number& number) {
    if (number.error || !number.complement ||
        (evaluator_.methods(number.node) & model::uses_elimination) == 0)
      return number.error;
    return (1e-9 * context_.term(number)).in(context_.graph);
  }
  struct Place {
    Datum* datum;
    Part part;
  };
  struct Requests {
    model::Nodes formulas;
    std::vector<Place> places;

    void add(NodeId formula, Place place) {
      formulas.push_back(formula);
      places.push_back(place);
    }
  };

  void describe(const Number& number, Datum::Kind kind, Datum& datum) {
    datum.kind = kind;
    datum.is_truth = number.reading == sema::Reading::truth;
    datum.unit = reported_unit(context_, number);
    datum.display = display_of(context_, number);
  }

  void request(const Number& number, Datum& datum, Requests& requests, bool may_have_complement = true) {
    traits_ |= evaluator_.methods(number.node);
    requests.add(number.node, {&datum, Part::number});
    if (with_complements_ && may_have_complement && number.complement)
      requests.add(*number.complement, {&datum, Part::complement});
  }

  void lay_out_items(const std::vector<Value>& values, Datum& datum) {
    datum.items.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) with_stack([&] { lay_out(values[i], datum.items[i]); });
  }

  void lay_out_list(const Value& list, const std::vector<Value>& elements, Datum& datum) {
    has_items_ = true;
    if (!elements.empty() && is_list_of_numbers(list)) {
      describe(*elements[0].as<Number>(), Datum::Kind::numbers, datum);
      const bool all_have_complements = std::ranges::all_of(
          elements, [](const Value& element) { return element.as<Number>()->complement.has_value(); });
      for (const Value& element : elements)
        request(*element.as<Number>(), datum, singles_, all_have_complements);
      return;
    }
    datum.kind = Datum::Kind::list;
    lay_out_items(elements, datum);
    bool has_unit = false;
    for (const Datum& item : datum.items) {
      if (item.kind == Datum::Kind::list && item.items.empty()) continue;
      if (std::exchange(has_unit, true) && item.unit.name != datum.unit.name) {
        syntax::fail({}, "the lists in this list have different units, so they cannot be one result",
                     "ask for each in a query of its own, or use a sweep");
      }
      datum.unit = item.unit;
    }
  }

  void store(const Requests& requests, std::vector<std::vector<double>> columns, std::size_t size) const {
    for (std::size_t i = 0; i < columns.size(); ++i)
      store(requests.places[i], std::move(columns[i]), size <= most_neat_numbers);
  }

  static void store(const Place& place, std::vector<double> values, bool neatly) {
    Datum& datum = *place.datum;
    if (place.part == Part::error) {
      datum.error = static_cast<double>(values[0] / datum.unit.factor);
      return;
    }
    if (place.part == Part::number && (datum.unit.factor != 1 || datum.unit.zero != 0)) {
      for (double& value : values)
        value = neatly ? datum.unit.from_internal_neatly(value) : datum.unit.from_internal(value);
    }
    std::vector<double>& target = place.part == Part::number ? datum.numbers : datum.complements;
    if (target.empty()) {
      target = std::move(values);
    } else {
      target.insert(target.end(), values.begin(), values.end());
    }
  }

  sema::Context& context_;
  Evaluator& evaluator_;
  bool with_complements_;
  Requests singles_;
  std::map<std::size_t, Requests> lists_;  // by their length
  bool has_items_ = false;
  unsigned traits_ = 0;
};

// A side that the verdict did not need may have no value.
std::optional<Datum> value_of_side(sema::Context& context, Evaluator& evaluator, const Value& side) {
  Datum datum;
  Presenter presenter(context, evaluator, true);
  presenter.lay_out(side, datum);
  try {
    presenter.fill();
  } catch (const syntax::Failure&) {
    return {};
  }
  return datum;
}

void add_sides(sema::Context& context, Evaluator& evaluator, const sema::Query& query,
               formats::Result& result) {
  for (const auto& [op, sides] : query.comparisons) {
    const std::array texts{one_line(sides[0].span), one_line(sides[1].span)};
    std::optional<Datum> left = value_of_side(context, evaluator, sides[0].value);
    std::optional<Datum> right = value_of_side(context, evaluator, sides[1].value);
    if (left && right) {
      // Two sides that differ must not look alike.
      while (left->numbers != right->numbers && left->digits < 17 && to_text(*left) == to_text(*right))
        right->digits = ++left->digits;
      result.comparisons.push_back({texts, {*left, *right}, symbol(op)});
    }
    if (result.value.numbers[0] != 0) continue;
    if (left) result.sides.emplace_back(texts[0], *left);
    if (right) result.sides.emplace_back(texts[1], *right);
  }
}

}  // namespace

void present(sema::Context& context, Evaluator& evaluator, const sema::Query& query,
             const Presentation& style, const std::function<void(formats::Result)>& deliver) {
  formats::Result result;
  result.query = query.text;
  result.line = query.span.line();
  result.note = query.note;
  if (style.with_margins && query.statement != nullptr)
    result.description = sema::describe_declaration(*query.statement);
  result.is_assertion = query.is_assertion;
  Presenter presenter(context, evaluator, style.with_complements);
  const auto* picture = query.value.as<sema::Picture>();
  if (picture != nullptr) result.picture = picture->drawing;
  presenter.lay_out(picture == nullptr ? query.value
                    : picture->data    ? Value(*picture->data)
                                       : sema::Text{drawing::to_text(*picture->drawing)},
                    result.value);
  result.method = presenter.method();
  if (style.in_pieces && picture == nullptr && presenter.long_table() > 0 &&
      result.value.kind != Datum::Kind::record) {
    presenter.fill_in_pieces([&] {
      deliver(result);
      result.continues = true;
    });
    return;
  }
  presenter.fill();
  if (query.is_assertion && (style.with_margins || result.value.numbers[0] == 0))
    add_sides(context, evaluator, query, result);
  deliver(std::move(result));
}

}  // namespace rel::session
