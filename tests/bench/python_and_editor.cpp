// What the Python package adds to a call, and how soon the language server follows an edit.
#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <rel/rel.hpp>
#include <semaphore>
#include <sstream>

#include "tests/bench/processes.h"

namespace rel::bench {
namespace {

// The script takes the turns, since two processes differ by more than the package costs.
void from_python(benchmark::State& state) {
  while (state.KeepRunning()) {
    std::istringstream printed(test::Folder()
                                   .shell(fmt::format("PYTHONPATH=$(dirname $REL)/../python /usr/bin/python3 "
                                                      "-B '{}/tests/bench/million_points.py' {}",
                                                      REL_SOURCE_DIR, state.range(0)))
                                   .out);
    double seconds = 0;
    if (!(printed >> seconds >> state.counters["times_c"].value >> state.counters["times_c_with_out"].value))
      state.SkipWithError("the package does not run");
    state.SetIterationTime(seconds);
  }
}
BENCHMARK(from_python)->Arg(1)->Arg(0)->UseManualTime()->Iterations(1)->Unit(benchmark::kMillisecond);

std::string thousand_lines(std::size_t edit) {
  std::string text = fmt::format("param rate = {} FIT\n", 100 + edit);
  std::string plant = "system plant = stage0";
  for (int i = 0; i < 200; ++i) {
    text += fmt::format(
        "param life{0} = {1} h\ncomponent pump{0}a, pump{0}b : weibull(1.5, life{0})\n"
        "component valve{0} : exponential({2} * rate)\nblock stage{0} = (pump{0}a | pump{0}b) & valve{0}\n"
        "R(stage{0}, 1 yr)\n",
        i, 100'000 + 1000 * i, i + 1);
    plant += i > 0 ? fmt::format(" & stage{}", i) : "";
  }
  return text + plant + "\nmttf(plant)\nR(plant, 25)\n";
}

// Sends an edit whenever the one before has its diagnostics: the last line's error, which only units show.
class Typist {
 public:
  static std::size_t read(char* bytes, std::size_t room, void* data) {
    auto& self = *static_cast<Typist*>(data);
    if (self.unsent_.empty()) self.type();
    const std::size_t size = self.unsent_.copy(bytes, room);
    self.unsent_.erase(0, size);
    return size;
  }

  static int write(const char* bytes, std::size_t size, void* data) {
    if (std::string_view(bytes, size).find("needs a time") != std::string_view::npos)
      static_cast<Typist*>(data)->answered_.release();
    return 0;
  }

  std::vector<double> delays;

 private:
  void send(const nlohmann::json& message) {
    const std::string body = message.dump();
    unsent_ += fmt::format("Content-Length: {}\r\n\r\n{}", body.size(), body);
  }

  void type() {
    if (!std::exchange(has_begun_, true)) {
      send({{"id", 1}, {"method", "initialize"}});
      send(
          {{"method", "textDocument/didOpen"}, {"params", {{"textDocument", {{"uri", uri}, {"text", ""}}}}}});
    } else {
      answered_.acquire();
      delays.push_back(std::chrono::duration<double>(std::chrono::steady_clock::now() - sent_).count());
    }
    if (delays.size() < 40) {
      send({{"method", "textDocument/didChange"},
            {"params",
             {{"textDocument", {{"uri", uri}}},
              {"contentChanges", {{{"text", thousand_lines(delays.size())}}}}}}});
    } else {
      send({{"id", 2}, {"method", "shutdown"}});
      send({{"method", "exit"}});
    }
    sent_ = std::chrono::steady_clock::now();
  }

  static constexpr const char* uri = "untitled:model";
  std::string unsent_;
  std::counting_semaphore<> answered_{0};
  std::chrono::steady_clock::time_point sent_;
  bool has_begun_ = false;
};

// The baseline is `rel check`, as a whole process.
void diagnostics_after_edit(benchmark::State& state) {
  const test::Folder folder;
  folder.write("model.rel", thousand_lines(0));
  while (state.KeepRunning()) {
    Typist typist;
    if (rel_serve_lsp(Typist::read, Typist::write, &typist, nullptr) != REL_OK)
      state.SkipWithError("the server has failed");
    state.SetIterationTime(median(typist.delays));
    state.counters = {{"slowest_ms", 1000 * std::ranges::max(typist.delays)},
                      {"speedup", seconds_of([&] {
                                    static_cast<void>(folder.rel({"check", "model.rel"}));
                                  }) / median(typist.delays)}};
  }
}
BENCHMARK(diagnostics_after_edit)->UseManualTime()->Iterations(1)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace rel::bench
