// Every tree in the folder REL_BENCH_TREES, whole process against whole process.
#include <fmt/core.h>

#include <cmath>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <set>

#include "tests/bench/processes.h"

namespace rel::bench {
namespace {

struct Comparison {
  double seconds;
  double speedup;
  double megabytes;
  double scram_megabytes;
};

// Nothing if SCRAM does not finish in two minutes.
std::optional<Comparison> compare(benchmark::State& state, const test::Folder& folder,
                                  const std::string& tree) {
  const std::vector<std::string> rel{REL_COMMAND, tree, "--json"};
  std::vector<std::string> scram{"scram", "--bdd", "--probability", "1", "-l", "1", tree};
  std::vector<std::string> patient = scram;
  patient.insert(patient.begin(), {"timeout", "120"});
  test::Outcome report;
  const double once = seconds_of([&] { report = folder.run(patient); });
  if (report.status != 0) return {};
  const double expected = std::stod(report.out.substr(report.out.find(" probability=\"") + 14));
  const double found = nlohmann::json::parse(folder.run(rel).out).at("results").at(0).at("value");
  if (std::abs(found / expected - 1) > 1e-5) state.SkipWithError(("the two disagree on " + tree).c_str());
  scram.insert(scram.end(), {"-o", "/dev/null"});
  std::vector<double> own;
  std::vector<double> theirs;
  for (int turn = 0; turn < (once > 1 ? 1 : 9); ++turn) {
    theirs.push_back(seconds_of([&] { run(state, folder, scram); }));
    own.push_back(seconds_of([&] { run(state, folder, rel); }));
  }
  return Comparison{median(own), median(theirs) / median(own), peak_megabytes(folder, rel),
                    peak_megabytes(folder, scram)};
}

void fault_trees(benchmark::State& state) {
  const char* trees = std::getenv("REL_BENCH_TREES");
  std::set<std::filesystem::path> files;
  if (trees != nullptr)
    files.insert(std::filesystem::directory_iterator(std::filesystem::absolute(trees)), {});
  const test::Folder folder;
  std::vector<double> speedups;
  while (state.KeepRunning()) {
    for (const std::filesystem::path& file : files) {
      if (file.extension() != ".xml") continue;
      const std::optional<Comparison> found = compare(state, folder, file);
      if (found) speedups.push_back(found->speedup);
      fmt::print("{:<12}{}\n", file.stem().string(),
                 found ? fmt::format("{:8.3f} s {:6.1f} times as fast {:6.0f} MB against {:.0f}",
                                     found->seconds, found->speedup, found->megabytes, found->scram_megabytes)
                       : "SCRAM does not finish");
    }
  }
  if (speedups.empty()) {
    state.SkipWithError("install scram, and set REL_BENCH_TREES to a folder of trees");
    return;
  }
  double logarithms = 0;
  for (const double speedup : speedups) logarithms += std::log(speedup);
  state.counters = {{"geometric_mean", std::exp(logarithms / static_cast<double>(speedups.size()))},
                    {"least", std::ranges::min(speedups)}};
}
BENCHMARK(fault_trees)->Iterations(1)->Unit(benchmark::kSecond)->UseRealTime();

}  // namespace
}  // namespace rel::bench
