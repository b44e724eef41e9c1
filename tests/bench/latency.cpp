// Small requests: one point through rel_eval, and a repeated query at the prompt.
#include <atomic>
#include <cstdlib>
#include <rel/rel.hpp>

#include "tests/bench/baselines.h"
#include "tests/bench/race.h"

namespace {

std::atomic<std::size_t> allocations = 0;

}  // namespace

// These replace the library's too.
[[gnu::noinline]] void* operator new(std::size_t bytes) {
  allocations.store(allocations.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
  if (void* memory = std::malloc(bytes)) return memory;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }

namespace rel::bench {
namespace {

constexpr const char* small_model =
    "component x[i in 1..7] : exponential(i * 100 FIT)\nsystem s = (x[1] | x[2] | x[3]) & (x[4] | x[5]) & "
    "(x[6] | x[7])";

void one_point(benchmark::State& state) {
  constexpr int calls = 10'000;
  const Function function = Model::from_string(small_model).compile("R(s, t)", {"t as h"});
  const std::array rates{1e-7, 2e-7, 3e-7, 4e-7, 5e-7, 6e-7, 7e-7};
  const double t = 2e5;
  const double* column = &t;
  double out = 0;
  std::size_t allocated = 0;
  const auto by_rel = [&] {
    const std::size_t before = allocations;
    for (int i = 0; i < calls; ++i) rel_eval(function.handle(), &column, 1, &out, nullptr);
    allocated += allocations - before;
  };
  const Race result = race(state, by_rel, [&] {
    for (int i = 0; i < calls; ++i) cable_by_hand(rates.data(), column, 1, &out);
  });
  state.counters = {{"rel_ns", result.subject / calls * 1e9},
                    {"c_ns", result.baseline / calls * 1e9},
                    {"allocations", static_cast<double>(allocated)}};
}
BENCHMARK(one_point)->Apply(in_turns);

void repeated_query(benchmark::State& state) {
  const auto ask = [](Model& model) { model.enter("mttf(s) as yr", [](std::string_view) { return true; }); };
  Model kept = Model::from_string(small_model);
  const Race result = race(
      state, [&] { ask(kept); },
      [&] {
        Model fresh = Model::from_string(small_model);
        ask(fresh);
      });
  state.counters = {{"query_us", result.subject * 1e6},
                    {"speedup_over_loading", result.baseline / result.subject}};
}
BENCHMARK(repeated_query)->Apply(in_turns);

}  // namespace
}  // namespace rel::bench
