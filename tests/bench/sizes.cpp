// How the cost of a whole process grows with its input, and how soon a limit is refused.
#include <fmt/core.h>

#include "tests/bench/processes.h"

namespace rel::bench {
namespace {

// In the pattern, {0} counts from 1 and {1} is one more.
std::string lines(const char* pattern, std::int64_t count) {
  std::string text;
  for (std::int64_t i = 1; i <= count; ++i) text += fmt::format(fmt::runtime(pattern), i, i + 1);
  return text;
}

// The frame is a model with its size for {0} and the lines for {1}. Without {1}, they are its table.
void tenfold(benchmark::State& state, const char* frame, const char* pattern) {
  const std::array<test::Folder, 2> folders;
  for (std::size_t i = 0; i < folders.size(); ++i) {
    const std::int64_t size = state.range(0) / (i == 0 ? 1 : 10);
    const std::string text = lines(pattern, size);
    folders[i].write("model.rel", fmt::format(fmt::runtime(frame), size + 1, text));
    folders[i].write("parts.csv", "part,rate [FIT],count\n" + text);
  }
  const std::vector<std::string> words{REL_COMMAND, "model.rel"};
  const Race result = race(
      state, [&] { run(state, folders[0], words); }, [&] { run(state, folders[1], words); });
  const double megabytes = peak_megabytes(folders[0], words);
  state.counters = {{"times_time", result.subject / result.baseline},
                    {"MB", megabytes},
                    {"times_memory", megabytes / peak_megabytes(folders[1], words)}};
}

BENCHMARK_CAPTURE(tenfold, named_blocks, "{1}component b{0} : exponential(1 FIT)\nmttf(b1)",
                  "component c{0} : exponential({0} FIT)\nblock b{0} = c{0} & b{1}\n")
    ->Arg(20'000)
    ->Apply(in_turns);
BENCHMARK_CAPTURE(tenfold, alternating_blocks, "{1}component b{0} : exponential(1 FIT)\nR(b1, 1 yr)",
                  "component c{0}, d{0} : exponential({0} FIT)\nblock b{0} = c{0} & (d{0} | b{1})\n")
    ->Arg(20'000)
    ->Apply(in_turns);
BENCHMARK_CAPTURE(tenfold, one_line, "component x[{0}] : exponential(1 FIT)\nmttf({1}x[{0}])", "x[{0}] & ")
    ->Arg(100'000)
    ->Apply(in_turns);
BENCHMARK_CAPTURE(tenfold, wide_array, "component x[i in 1..{0} - 1] : exponential(i * 1 FIT)\nmttf(all(x))",
                  "")
    ->Arg(1'000'000)
    ->Apply(in_turns);
BENCHMARK_CAPTURE(
    tenfold, repairable_pairs,
    "component x[i in 1..2 * {0}] : exponential((1 + i / {0}) * 500 FIT), mttr = 8 h\n"
    "system s = all([x[2 * i - 1] | x[2 * i] for i in 1..{0}])\nR(s, 1 yr)\nunavailability(s)\nfrequency(s)",
    "")
    ->Arg(50'000)
    ->Apply(in_turns);
BENCHMARK_CAPTURE(tenfold, queries, "component a, b : weibull(2, 1 yr)\n{1}", "R(a | b, {0} h)\n")
    ->Arg(50'000)
    ->Apply(in_turns);
BENCHMARK_CAPTURE(tenfold, table, "let t = read(\"parts.csv\")\nsum(t.rate * t.count)", "P-{0},{0}.5,2\n")
    ->Arg(2'000'000)
    ->Apply(in_turns);
BENCHMARK_CAPTURE(tenfold, rows_by_name, "let t = read(\"parts.csv\")\nsum([t[p].rate for p in t.part])",
                  "P-{0},{0}.5,2\n")
    ->Arg(200'000)
    ->Apply(in_turns);

// The baseline is another build of the command, which REL_BENCH_RELEASE names.
void against_release(benchmark::State& state, std::string (*model)()) {
  const char* release = std::getenv("REL_BENCH_RELEASE");
  if (release == nullptr) {
    state.SkipWithError("set REL_BENCH_RELEASE to the rel command to compare with");
    return;
  }
  const test::Folder folder;
  folder.write("model.rel", model());
  const std::vector<std::string> ours{REL_COMMAND, "model.rel"};
  const std::vector<std::string> theirs{release, "model.rel"};
  const Race result = race(
      state, [&] { run(state, folder, ours); }, [&] { run(state, folder, theirs); });
  const double megabytes = peak_megabytes(folder, ours);
  state.counters = {{"times_time", 1 / result.speedup},
                    {"MB", megabytes},
                    {"times_memory", megabytes / peak_megabytes(folder, theirs)}};
}

std::string declared_pairs() {
  return lines("component a{0} : exponential(400.{0} FIT)\ncomponent b{0} : exponential(600.{0} FIT)\n",
               25'000) +
         "system s = " + lines("(a{0} | b{0}) & ", 25'000) + "(a1 | b1)\nR(s, 1 yr)";
}
std::string unequal_vote() {
  return "component x[i in 1..1000] : exponential((1 + i / 1000) * 600 FIT)\nmttf(atleast(500, x))";
}
std::string weibull_pairs() {
  return "component x[i in 1..1e5] : weibull(1.5 + i / 1e5, (1 + i / 1e5) * 1e6 h)\n"
         "mttf(all([x[2 * i - 1] | x[2 * i] for i in 1..5e4]))";
}
std::string repaired_pairs() {
  return "component x[i in 1..1e5] : exponential((1 + i / 5e4) * 500 FIT), mttr = 8 h\n"
         "system s = all([x[2 * i - 1] | x[2 * i] for i in 1..5e4])\nR(s, 1 "
         "yr)\nunavailability(s)\nfrequency(s)";
}

BENCHMARK_CAPTURE(against_release, declared_pairs, declared_pairs)->Apply(in_turns)->Iterations(5);
BENCHMARK_CAPTURE(against_release, unequal_vote, unequal_vote)->Apply(in_turns)->Iterations(5);
BENCHMARK_CAPTURE(against_release, weibull_pairs, weibull_pairs)->Apply(in_turns)->Iterations(3);
BENCHMARK_CAPTURE(against_release, repaired_pairs, repaired_pairs)->Apply(in_turns)->Iterations(1);

// The baseline is a run that does nothing.
void refusal(benchmark::State& state, const std::string& model) {
  const test::Folder folder;
  folder.write("model.rel", model);
  folder.write("large.rel", "");
  std::filesystem::resize_file(folder.path() / "large.rel", 257U << 20U);
  const std::vector<std::string> words{REL_COMMAND, "model.rel"};
  const Race result = race(
      state,
      [&] {
        if (folder.run(words).status != 3) state.SkipWithError("no limit was reached");
      },
      [&] {
        run(state, folder, {REL_COMMAND, "-e", "1"});
      });
  state.counters = {{"times_baseline", result.subject / result.baseline},
                    {"MB", peak_megabytes(folder, words)}};
}

BENCHMARK_CAPTURE(refusal, file, "import \"large.rel\"")->Apply(in_turns);
BENCHMARK_CAPTURE(refusal, nesting, lines("((((((((((", 5'000'000))->Apply(in_turns);
BENCHMARK_CAPTURE(refusal, declared_components, lines("component c{} : fixed(R = 1)\n", 1'000'001))
    ->Apply(in_turns);
BENCHMARK_CAPTURE(refusal, components,
                  "assembly A { component x[1000] : fixed(R = 1); requires = all(x) }\ncomponent a[1001] : A")
    ->Apply(in_turns);
BENCHMARK_CAPTURE(refusal, elements, "sweep x + y over x in 1..1e5, y in 1..1e5")->Apply(in_turns);
BENCHMARK_CAPTURE(refusal, calls, "fn f(n) = f(n + 1) + f(n + 2)\nf(1)")->Apply(in_turns);
BENCHMARK_CAPTURE(refusal, states,
                  "component x[i in 1..40] : exponential(i * 1e-5/h), mttr = 8 h\nmttf(atleast(20, x))")
    ->Apply(in_turns);

}  // namespace
}  // namespace rel::bench
