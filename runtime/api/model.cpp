#include <cstring>

#include "runtime/api/boundary.h"

using rel::api::guarded;
using rel::api::require;
using rel::api::strings_of;
using rel::api::writer_for;

namespace {

std::unique_ptr<rel::formats::Printer> printer_for(rel_format format, rel::formats::Write write) {
  switch (format) {
    case REL_TEXT: return rel::formats::make_text_printer(std::move(write));
    case REL_JSON: return rel::formats::make_json_printer(std::move(write));
    case REL_CSV: return rel::formats::make_csv_printer(std::move(write));
  }
  rel::syntax::fail({}, "the argument `format` is not a rel_format");
}

}  // namespace

const char* rel_version() { return REL_VERSION; }

rel_model* rel_model_load(const char* name, const char* source, size_t size, const rel_options* options,
                          rel_error** error) {
  rel_model* model = nullptr;
  const int created = guarded(nullptr, error, [&] {
    require(name, "name");
    if (options != nullptr && options->is_spoiled)
      rel::syntax::fail({}, "one of the options was null, or could not be stored");
    model = new rel_model(options != nullptr ? *options : rel_options());
  });
  const auto load = [&] {
    model->notebook.load(name, source != nullptr ? std::optional(std::string(source, size)) : std::nullopt);
  };
  if (created == REL_OK && guarded(model, error, load) == REL_OK) return model;
  rel_model_free(model);
  return nullptr;
}

rel_model* rel_model_from_string(const char* source, rel_error** error) {
  if (guarded(nullptr, error, [&] { require(source, "source"); }) != REL_OK) return nullptr;
  return rel_model_load("<model>", source, std::strlen(source), nullptr, error);
}

rel_model* rel_model_from_file(const char* path, rel_error** error) {
  if (guarded(nullptr, error, [&] { require(path, "path"); }) != REL_OK) return nullptr;
  return rel_model_load(path, nullptr, 0, nullptr, error);
}

void rel_model_set_threads(rel_model* model, unsigned threads) {
  if (model != nullptr) guarded(nullptr, nullptr, [&] { model->notebook.set_threads(threads); });
}

const char* rel_model_file(const rel_model* model, size_t index) {
  const std::string* path = model != nullptr ? model->notebook.file(index) : nullptr;
  return path != nullptr ? path->c_str() : nullptr;
}

void rel_model_free(rel_model* model) { rel::api::release(model); }

int rel_model_check(rel_model* model, const char* const* expressions, size_t count, rel_error** error) {
  return guarded(model, error, [&] {
    require(model, "model");
    model->notebook.session().check(strings_of(expressions, count, "expressions"));
  });
}

int rel_model_print(rel_model* model, const char* const* expressions, size_t count, rel_format format,
                    rel_writer write, void* data, rel_error** error) {
  return guarded(model, error, [&] {
    require(model, "model");
    const auto printer = printer_for(format, writer_for(write, data));
    try {
      model->notebook.session().print(strings_of(expressions, count, "expressions"), *printer);
    } catch (const rel::api::WriteRefused&) {
      throw;
    } catch (...) {
      printer->finish();
      throw;
    }
    printer->finish();
  });
}

int rel_model_emit(rel_model* model, const char* const* expressions, size_t count, const char* stage,
                   rel_writer write, void* data, rel_error** error) {
  return guarded(model, error, [&] {
    require(model, "model");
    require(stage, "stage");
    writer_for(write,
               data)(model->notebook.session().emit(stage, strings_of(expressions, count, "expressions")));
  });
}

int rel_model_report(rel_model* model, const char* const* expressions, size_t count, rel_writer write,
                     void* data, rel_error** error) {
  return guarded(model, error, [&] {
    require(model, "model");
    const rel::formats::Write deliver = writer_for(write, data);
    const std::string page = model->notebook.session().report(strings_of(expressions, count, "expressions"),
                                                              [&] { return model->notebook.sources(); });
    if (!page.empty()) deliver(page);
  });
}

int rel_model_convert(rel_model* model, const char* format, rel_writer write, void* data, rel_error** error) {
  return guarded(model, error, [&] {
    require(model, "model");
    require(format, "format");
    writer_for(write, data)(model->notebook.session().convert(format));
  });
}
