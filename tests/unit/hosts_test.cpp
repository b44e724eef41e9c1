// Rel inside other programs: their floating-point modes, their limits, and their other threads.
#include <fmt/core.h>

#include <cfenv>
#include <future>
#include <rel/rel.hpp>

#include "runtime/session/memory.h"
#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

using testing::HasSubstr;

constexpr const char* hosted_model = R"(component a, b : exponential(5e-300/h)
component w : weibull(2.5, 0.1 yr)
F(a, 1 h); F(a, 1e-15 h); mttf(w); quantile(gamma(3.3, 1 h), 0.1); F(lognormal(1 h, 0.1), 0.2 h)
sum(R(w, linspace(0 h, 1 yr, 3e5)))
)";

struct Request {
  std::string model;
  std::string expression;
  std::string x;
  std::string points;
};

Outcome hosted(const std::string& constraint, const Request& request) {
  const std::filesystem::path build = REL_BINARY_DIR;
  return Folder().run({build / "bin/rel_confined_host", build / "lib/librel.so", constraint, request.model,
                       request.expression, request.x, request.points});
}

void expect_the_usual_bits(const Request& request, std::initializer_list<const char*> constraints) {
  const Outcome usual = hosted("none", request);
  ASSERT_EQ(usual.status, 0) << usual.err;
  for (const char* constraint : constraints) {
    const Outcome confined = hosted(constraint, request);
    EXPECT_EQ(confined.status, 0) << constraint << ": " << confined.err;
    EXPECT_EQ(confined.out, usual.out) << constraint << ": " << request.expression;
  }
}

TEST(Hosts, TheirFloatingPointModeChangesNothingAndIsKept) {
  for (const Request& request :
       std::vector<Request>{{hosted_model, "F(a, x * 1 h)", "1", "300000"},
                            {hosted_model, "F(a, x * 1 h)", "1e-15", "10"},
                            {hosted_model, "if x > 0 then log(x) else 1", "-1", "10"},
                            {hosted_model, "quantile(gamma(x, 1 h), 0.3)", "2.5", "200"}})
    expect_the_usual_bits(request, {"traps", "toward zero", "upward", "fast math"});
}

TEST(Hosts, ACallbackThatChangesTheModeChangesNoResult) {
  Options options;
  options.should_stop = [] { return std::fesetround(FE_TOWARDZERO) != 0; };
  const char* query = "F(a, [1 h, 2 h]) * mttf(w)";
  EXPECT_EQ(Model::from_string(hosted_model, options).evaluate(query).numbers,
            Model::from_string(hosted_model).evaluate(query).numbers);
  EXPECT_EQ(std::fegetround(), FE_TONEAREST);
}

TEST(Hosts, AnObjectFileSetsItsOwnMode) {
  const Folder folder;
  folder.write("main.c", R"c(#include <fenv.h>
#include <stdio.h>
#include "f.h"
int main(void) {
  fesetround(FE_TOWARDZERO);
  feenableexcept(FE_INVALID | FE_UNDERFLOW | FE_OVERFLOW | FE_DIVBYZERO);
  const double found = f(1);
  f(-1);
  const int is_kept = fegetround() == FE_TOWARDZERO && (fegetexcept() & FE_INVALID) != 0;
  fesetenv(FE_DFL_ENV);
  return printf("%.12g %d", found, is_kept) < 0;
})c");
  const Outcome outcome = folder.shell(
      "$REL compile -e 'F(exponential(5e-300), x)' --input x --name f -o f.o && "
      "cc -D_GNU_SOURCE main.c f.o -lm && ./a.out");
  EXPECT_EQ(outcome.out, "5e-300 1") << outcome.err;
}

TEST(Hosts, MachineCodeFindsLibmOrIsNotNeeded) {
  const Request request{"1", "sin(x) + erf(x)", "0.3", "1000"};
  EXPECT_THAT(hosted("none", request).err, HasSubstr("(1 kernel)"));
  EXPECT_THAT(hosted("no new code", request).err, HasSubstr("(0 kernels)"));
  expect_the_usual_bits(request, {"no new code"});
  expect_the_usual_bits({hosted_model, "mttf(weibull(x, 1 h))", "2", "100"}, {"no new code"});
}

TEST(Hosts, NeedNoThreads) {
  expect_the_usual_bits({hosted_model, "R(w, x * 1 h)", "500", "300000"},
                        {"threads 1", "threads 2", "threads 3", "threads 4"});
}

TEST(Hosts, NeedLittleStack) {
  const std::string model = R"(param x = 1
let spares = standby(exponential(x * 1/h), units = 120, mttr = 1 h)
component e[i in 1..300] : exponential(i * 1e-6/h)
1
)";
  for (const char* expression : {"R(spares, 1e7 h)", "R(atleast(3, e), x * 1 yr)", "F(gamma(30, 1), x)"})
    expect_the_usual_bits({model, expression, "2", "3"}, {"small stack"});
  EXPECT_THAT(hosted("small stack", {model, "R(e[1], x * 1 h)", "-1", "1"}).err, HasSubstr("negative time"));
}

TEST(Hosts, ControlGroupsLimitTheMemory) {
  const Folder root;
  const auto allowed = [&] { return session::memory_allowed(root.path().string() + '/'); };
  const std::size_t without_groups = allowed();
  root.write("proc/self/cgroup", "0::/jobs/one\n");
  root.write("sys/fs/cgroup/jobs/one/memory.max", "max\n");
  EXPECT_EQ(allowed(), without_groups);
  root.write("sys/fs/cgroup/jobs/memory.max", "3000000\n");
  EXPECT_EQ(allowed(), 3'000'000);
  root.write("sys/fs/cgroup/jobs/one/memory.max", "2000000\n");
  EXPECT_EQ(allowed(), 2'000'000);
  // Version 1, in a container that sees its own group as the top.
  root.write("proc/self/cgroup", "5:cpu,cpuacct:/jobs\n4:memory:/containers/a\n");
  root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000000\n");
  EXPECT_EQ(allowed(), 5'000'000);
}

TEST(Hosts, ResourceLimitsLimitTheMemory) {
  if (Folder().shell("ulimit -v 1048576; $REL --version").status != 0)
    GTEST_SKIP() << "a sanitizer needs all of the address space";
  for (const char* kind : {"-v", "-d"}) {
    const Outcome outcome = Folder().shell(fmt::format("ulimit {} 1048576; $REL --json -e 1..1e8", kind));
    EXPECT_EQ(outcome.status, 3);
    EXPECT_THAT(outcome.out, HasSubstr("memory limit of 512 MiB"));
  }
}

// `piece` is a format, and takes its number.
std::string numbered(const char* piece) {
  std::string text;
  for (int i = 0; i < 20'000; ++i) text += fmt::format(fmt::runtime(piece), i);
  return text;
}

// Each has an error at its end, which only a reader that gets there can report.
TEST(Hosts, ReadingCanBeInterrupted) {
  int polls_left = 0;
  Options options;
  options.should_stop = [&] { return --polls_left < 0; };
  options.read_file = [](const std::string&) { return "n\n" + numbered("{}\n") + '"'; };
  const auto status_of = [&](const std::function<void()>& work) {
    try {
      work();
    } catch (const Error& error) {
      EXPECT_THAT(error.diagnostics(), testing::SizeIs(1)) << error.what();
      return error.status();
    }
    return Status::ok;
  };
  polls_left = 1 << 30;
  Model edited = Model::from_string("", options);
  const int polls_for_library = (1 << 30) - polls_left;
  for (const std::string& text :
       {numbered("let v{} = 1\n") + ")", "let v = [" + numbered("{}, ") + ")", "# " + numbered("{} ") + "\n)",
        "<opsa-mef><model-data>" + numbered("<define-house-event name='h{}'/>") +
            "<odd/></model-data></opsa-mef>",
        std::string("let t = read(\"t.csv\")")}) {
    polls_left = polls_for_library + 20;
    EXPECT_EQ(status_of([&] { Model::from_string(text, options); }), Status::interrupted)
        << text.substr(0, 20);
    polls_left = 20;
    EXPECT_EQ(status_of([&] { edited.enter(text, [](std::string_view) { return true; }); }),
              Status::interrupted);
  }
  polls_left = 1 << 30;
  EXPECT_EQ(edited.evaluate("1 + 1").numbers.at(0), 2);
}

TEST(Hosts, OneModelIsParsedInTheMidstOfAnother) {
  int polls = 0;
  double answer = 0;
  Budget budget;
  budget.should_stop = [&] {
    if (++polls == 10)
      answer = std::async(std::launch::async, [] { return Probe("").number("6 * 7"); }).get();
    return false;
  };
  syntax::Diagnostics problems;
  const auto file =
      syntax::parse(std::make_shared<syntax::Source>("", "[" + numbered("{}, ") + "0]"), problems, budget);
  EXPECT_EQ(answer, 42);
  EXPECT_FALSE(problems.has_errors());
  EXPECT_EQ(file->statements.size(), 1);
}

}  // namespace
}  // namespace rel::test
