// Many threads on one function, and many models at once. scripts/check_threads runs this under
// ThreadSanitizer.
#include <atomic>
#include <cmath>
#include <cstdio>
#include <rel/rel.hpp>
#include <thread>

namespace {

constexpr const char* pair = "param lambda = 1e-3/h\ncomponent a, b : exponential(lambda)\nsystem s = a | b";

bool is_near(double found, double expected) { return std::abs(found - expected) <= 1e-9 * expected; }

// Returns whether all answers were right.
bool work(const rel::Function& shared, const rel::Function& life, double rate) {
  const std::vector<double> times(100'000, 1 / rate);
  const std::vector<double> rates(times.size(), rate);
  std::vector<double> out(times.size());
  const double expected = 2 * std::exp(-1) - std::exp(-2);
  shared.evaluate({times, rates}, out);
  bool is_right = is_near(out.back(), expected) && is_near(life(rate), 1.5 / rate);
  try {
    shared(-1, rate);
    is_right = false;
  } catch (const rel::Error&) {
    // A negative time is refused.
  }
  rel::Model own = rel::Model::from_string(pair);
  own.compile("R(s, t)", {"t as h", "lambda"}).evaluate({times, rates}, out);
  return is_right && is_near(out[0], expected) &&
         is_near(own.evaluate("mean([mttf(s) with lambda = 1/h + 0 * i / 1 h for i in 1..500])").numbers[0],
                 1.5);
}

}  // namespace

int main() {
  rel::Model model = rel::Model::from_string(pair);
  const rel::Function shared = model.compile("R(s, t)", {"t as h", "lambda"});
  const rel::Function life = model.compile("mttf(s)", {"lambda"});
  std::atomic<int> wrong = 0;
  {
    std::vector<std::jthread> threads;
    for (int i = 1; i <= 8; ++i) {
      threads.emplace_back([&, i] {
        for (int round = 0; round < 3; ++round) wrong += work(shared, life, 1e-4 * i) ? 0 : 1;
      });
    }
  }
  std::printf("%d wrong answers\n", wrong.load());
  return wrong == 0 ? 0 : 1;
}
