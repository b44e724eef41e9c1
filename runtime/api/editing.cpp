#include "runtime/api/boundary.h"
#include "runtime/editor/server.h"

using rel::api::guarded;
using rel::api::require;

int rel_model_enter(rel_model* model, const char* name, const char* source, rel_writer write, void* data,
                    rel_error** error) {
  return guarded(model, error, [&] {
    require(model, "model");
    if (source == nullptr) require(name, "name");
    const auto printer = rel::formats::make_text_printer(rel::api::writer_for(write, data));
    model->names.clear();
    if (source != nullptr) {
      model->notebook.enter(name != nullptr ? name : "", source, *printer);
    } else {
      model->notebook.enter_file(name, *printer);
    }
  });
}

int rel_model_reload(rel_model* model, rel_error** error) {
  return guarded(model, error, [&] {
    require(model, "model");
    model->names.clear();
    model->notebook.reload();
  });
}

int rel_model_write(rel_model* model, const char* path, rel_writer write, void* data, rel_error** error) {
  return guarded(model, error, [&] {
    require(model, "model");
    rel::api::writer_for(
        write, data)(model->notebook.text(path != nullptr ? std::optional<std::string>(path) : std::nullopt));
  });
}

int rel_serve_lsp(size_t (*read)(char*, size_t, void*), rel_writer write, void* data, rel_error** error) {
  return guarded(nullptr, error, [&] {
    require(reinterpret_cast<const void*>(read), "read");
    rel::editor::serve(
        [=](std::span<char> room) { return rel::api::call_host(read, room.data(), room.size(), data); },
        rel::api::writer_for(write, data));
  });
}

rel_ending rel_source_ending(const char* source) {
  rel_ending ending = REL_ENDING_COMPLETE;
  guarded(nullptr, nullptr, [&] {
    require(source, "source");
    constexpr std::array endings{REL_ENDING_COMPLETE, REL_ENDING_OPEN, REL_ENDING_ABANDONED};
    ending = endings[rel::index_of(
        rel::syntax::ending_of(rel::syntax::Source("", rel::sema::decode("", source))))];
  });
  return ending;
}
