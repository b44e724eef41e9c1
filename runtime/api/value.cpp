#include "runtime/api/boundary.h"
#include "runtime/drawing/drawing.h"

using rel::api::guarded;
using rel::api::require;
using rel::formats::Datum;

namespace {

// A rel_value is a Datum by another name, so that the items of one are values too.
const Datum* datum_of(const rel_value* value) { return reinterpret_cast<const Datum*>(value); }

}  // namespace

rel_value* rel_model_evaluate(rel_model* model, const char* expression, rel_error** error) {
  std::unique_ptr<Datum> datum;
  const int status = guarded(model, error, [&] {
    require(model, "model");
    require(expression, "expression");
    datum = std::make_unique<Datum>(model->notebook.session().evaluate(expression));
  });
  return status == REL_OK ? reinterpret_cast<rel_value*>(datum.release()) : nullptr;
}

rel_kind rel_value_kind(const rel_value* value) {
  if (value == nullptr) return REL_KIND_NONE;
  const Datum& datum = *datum_of(value);
  constexpr std::array kinds{REL_KIND_NUMBER, REL_KIND_NUMBERS, REL_KIND_TEXT,
                             REL_KIND_LIST,   REL_KIND_TABLE,   REL_KIND_RECORD};
  return kinds[rel::index_of(datum.kind)];
}

size_t rel_value_size(const rel_value* value) {
  return value == nullptr ? 0 : datum_of(value)->numbers.size() + datum_of(value)->items.size();
}

const double* rel_value_numbers(const rel_value* value) {
  return value == nullptr || datum_of(value)->numbers.empty() ? nullptr : datum_of(value)->numbers.data();
}

const char* rel_value_unit(const rel_value* value) {
  return value == nullptr ? "" : datum_of(value)->unit.name.c_str();
}

const char* rel_value_text(const rel_value* value) {
  return value == nullptr ? "" : datum_of(value)->text.c_str();
}

int rel_value_is_truth(const rel_value* value) {
  return value != nullptr && datum_of(value)->is_truth ? 1 : 0;
}

const char* rel_value_method(const rel_value* value) {
  return value == nullptr || !datum_of(value)->origin ? "" : datum_of(value)->origin->method.c_str();
}

int rel_value_draw(const rel_value* value, rel_writer write, void* data, rel_error** error) {
  return guarded(nullptr, error, [&] {
    require(value, "value");
    const rel::formats::Write deliver = rel::api::writer_for(write, data);
    if (const auto& origin = datum_of(value)->origin; origin && origin->picture)
      deliver(
          rel::with_stack([&] { return rel::drawing::to_svg(*origin->picture, origin->query, {}).text; }));
  });
}

const rel_value* rel_value_item(const rel_value* value, size_t index) {
  return value == nullptr || index >= datum_of(value)->items.size()
             ? nullptr
             : reinterpret_cast<const rel_value*>(&datum_of(value)->items[index]);
}

const char* rel_value_item_name(const rel_value* value, size_t index) {
  return value == nullptr || index >= datum_of(value)->names.size() ? ""
                                                                    : datum_of(value)->names[index].c_str();
}

void rel_value_free(rel_value* value) { rel::api::release(datum_of(value)); }

const rel_name* rel_model_name(rel_model* model, size_t index) {
  if (model == nullptr) return nullptr;
  const auto list_names = [&] {
    model->glossary = model->notebook.session().glossary();
    for (const rel::sema::Entry& entry : model->glossary) {
      model->names.push_back({entry.name.c_str(), entry.kind.c_str(), entry.help.c_str(),
                              entry.is_library ? 1 : 0, entry.value, entry.unit.c_str()});
    }
  };
  if (model->names.empty()) guarded(model, nullptr, list_names);
  return index < model->names.size() ? &model->names[index] : nullptr;
}
