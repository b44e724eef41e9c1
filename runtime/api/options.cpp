#include "runtime/api/boundary.h"

using rel::api::call_host;

namespace {

// A setter has no error to return, so a failure waits for the load.
template <class Change>
void change(rel_options* options, Change apply) {
  if (options != nullptr && rel::api::guarded(nullptr, nullptr, [&] { apply(*options); }) != REL_OK)
    options->is_spoiled = true;
}

// The handler with its data, or an empty function.
template <class Result, class... Arguments>
std::function<Result(Arguments...)> bound(auto handler, void* data) {
  if (handler == nullptr) return nullptr;
  return [handler, data](Arguments... arguments) { return call_host(handler, arguments..., data); };
}

}  // namespace

rel_options* rel_options_new() { return new (std::nothrow) rel_options; }

void rel_options_add_setting(rel_options* options, const char* setting) {
  change(options, [&](rel_options& own) {
    rel::api::require(setting, "setting");
    own.session.settings.emplace_back(setting);
  });
}

void rel_options_add_file(rel_options* options, const char* path) {
  change(options, [&](rel_options& own) {
    rel::api::require(path, "path");
    own.session.further_files.emplace_back(path);
  });
}

void rel_options_set_memory(rel_options* options, size_t bytes) {
  change(options, [&](rel_options& own) { own.session.memory_bytes = bytes; });
}

void rel_options_on_warning(rel_options* options, void (*handler)(const rel_diagnostic*, void*), void* data) {
  change(options,
         [&](rel_options& own) { own.on_warning = bound<void, const rel_diagnostic*>(handler, data); });
}

void rel_options_on_progress(rel_options* options, void (*handler)(double, void*), void* data) {
  change(options, [&](rel_options& own) { own.session.progress = bound<void, double>(handler, data); });
}

void rel_options_set_interrupt(rel_options* options, int (*should_stop)(void*), void* data) {
  change(options, [&](rel_options& own) { own.session.should_stop = bound<bool>(should_stop, data); });
}

void rel_options_set_reader(rel_options* options, int (*read)(const char*, rel_writer, void*, void*),
                            void* data) {
  change(options, [&](rel_options& own) {
    own.session.read_file = [read, data](const std::string& path) {
      std::string bytes;
      bool is_whole = true;
      auto append = [&](const char* piece, size_t size) {
        if (piece == nullptr && size > 0) return is_whole = false;
        return is_whole = is_whole &&
                          rel::api::guarded(nullptr, nullptr, [&] { bytes.append(piece, size); }) == REL_OK;
      };
      const rel_writer write = [](const char* piece, size_t size, void* sink) {
        return (*static_cast<decltype(append)*>(sink))(piece, size) ? 0 : 1;
      };
      const int problem = read != nullptr ? call_host(read, path.c_str(), write, &append, data) : EACCES;
      if (problem != 0 || !is_whole)
        throw std::system_error(problem == ENOENT || problem == EISDIR ? problem : EACCES,
                                std::generic_category());
      return bytes;
    };
  });
}

void rel_options_set_file_writer(rel_options* options, int (*write)(const char*, const char*, size_t, void*),
                                 void* data) {
  change(options, [&](rel_options& own) {
    own.session.write_file = [write, data](const std::string& path, const std::string& bytes) {
      const int problem =
          write != nullptr ? call_host(write, path.c_str(), bytes.data(), bytes.size(), data) : EACCES;
      return problem != 0 ? std::generic_category().message(problem) : std::string();
    };
  });
}

void rel_options_set_ranks(rel_options* options, unsigned rank, unsigned ranks,
                           void (*merge)(unsigned char*, size_t, void*), void* data) {
  change(options, [&](rel_options& own) {
    rel::api::require(reinterpret_cast<const void*>(merge), "merge");
    if (rank >= ranks) rel::syntax::fail({}, "a rank is below the number of ranks");
    own.session.ranks = {rank, ranks, [merge, data](std::span<std::byte> bytes) {
                           call_host(merge, reinterpret_cast<unsigned char*>(bytes.data()), bytes.size(),
                                     data);
                         }};
  });
}

void rel_options_free(rel_options* options) { delete options; }
