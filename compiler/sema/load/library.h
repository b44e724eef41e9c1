// The modules of stdlib/, which the build embeds.
#pragma once

#include <span>
#include <string_view>

namespace rel::sema {

struct LibraryModule {
  std::string_view name;
  std::string_view text;

  // Those that every model sees without importing them.
  [[nodiscard]] bool is_implicit() const {
    return name == "units" || name == "prelude" || name == "acceleration";
  }
};

std::span<const LibraryModule> library_modules();
// The CSV files beside them.
std::span<const LibraryModule> library_tables();

}  // namespace rel::sema
