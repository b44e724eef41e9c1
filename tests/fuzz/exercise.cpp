#include "tests/fuzz/exercise.h"

#include <chrono>
#include <rel/rel.hpp>

namespace rel::test {

std::string exercise(const std::string& bytes) {
  const bool is_table = bytes.starts_with(',');
  Options options;
  options.memory_bytes = std::size_t{64} << 20U;
  options.read_file = [&](const std::string& path) {
    return path.ends_with(".csv")
               ? std::optional(is_table ? bytes.substr(1) : "time [h],failed\n5,1\n7,1\n9,0\n")
               : std::nullopt;
  };
  options.write_file = [](const std::string&, std::string_view) { return 0; };
  // A model may well ask for hours of work.
  options.should_stop = [end = std::chrono::steady_clock::now() + std::chrono::milliseconds(500)] {
    return std::chrono::steady_clock::now() > end;
  };
  std::string errors;
  const auto attempt = [&](const std::function<void()>& work) {
    try {
      work();
    } catch (const Error& error) {
      errors += error.what();
    }
  };
  attempt([&] {
    const Writer discard = [](std::string_view) { return true; };
    Model model = Model::from_string(is_table ? "let t = read(\"t.csv\")\nt" : bytes, options);
    model.set_threads(1);
    attempt([&] { model.print({}, static_cast<Format>(bytes.size() % 3), discard); });
    if (is_table) {
      attempt([&] { model.print({"fit(weibull, t)"}, Format::text, discard); });
      attempt([&] { model.print({"plot(t)"}, Format::text, discard); });
    } else if (bytes.size() % 4 == 0) {
      attempt(
          [&] { model.convert(bytes.starts_with('<') || bytes.starts_with("toplevel") ? "rel" : "xml"); });
    } else if (bytes.size() % 16 == 1) {
      attempt([&] { model.report({}, discard); });
    } else if (bytes.size() % 16 == 2) {
      attempt([&] { model.emit({}, "llvm", discard); });
    }
  });
  return errors;
}

}  // namespace rel::test
