// Large models below the limits work; past a limit, the refusal names it.
#include <fmt/core.h>

#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

std::string repeated(const std::string& piece, std::size_t times) {
  std::string text;
  while (times-- > 0) text += piece;
  return text;
}

void expect_limit(const std::string& model, const std::string& words,
                  const std::vector<std::string>& arguments = {"-"}) {
  const Outcome outcome = Folder().rel(arguments, model);
  EXPECT_EQ(outcome.status, 3) << model.substr(0, 80);
  EXPECT_THAT(outcome.err, testing::HasSubstr(words));
  EXPECT_LT(outcome.err.size(), 2000);
}

TEST(Limits, NestingIsAllowedUpToTheLimit) {
  EXPECT_EQ(Probe("").number(repeated("(1 + ", 1000) + "1" + repeated(")", 1000)), 1001);
  expect_limit(repeated("(", 1001) + "1" + repeated(")", 1001), "1000 levels");
  expect_limit(repeated("[", 200'000), "1000 levels");
  expect_limit(repeated("if true then 1 else ", 5000) + "2", "1000 levels");
  expect_limit(repeated("1^", 5000) + "2", "1000 levels");
}

TEST(Limits, AreNamed) {
  expect_limit("component x[1000001] : fixed(R = 1)", "1000000 components");
  expect_limit(repeated("component a, b : fixed(R = 1)\n", 500'001), "1000000 components");
  expect_limit("sum(1..100000001)", "100000000 elements");
  expect_limit("sweep x + y over x in 1..1e5, y in 1..1e5", "100000000 elements");
  expect_limit("fn f(n) = f(n + 1)\nf(1)", "depth of 1000");
  expect_limit("component x[i in 1..3000] : fixed(R = 1 / i)\nR(atleast(1500, x))", "memory limit",
               {"-", "--memory", "50MB"});
}

TEST(Limits, ChainsOfNamesAndLongLinesAreNotNesting) {
  constexpr int length = 20'000;
  std::string chain = fmt::format("component x[{0}] : exponential(1 FIT)\nblock b{0} = x[{0}]\n", length);
  std::string line = "x[1]";
  for (int i = 1; i < length; ++i) {
    chain += fmt::format("block b{} = x[{}] & b{}\n", i, i, i + 1);
    line += fmt::format(" & x[{}]", i + 1);
  }
  Probe probe(chain);
  EXPECT_THAT(probe.number("mttf(b1)"), near(1e9 / length, 1e-9));
  EXPECT_THAT(probe.number("mttf(" + line + ")"), near(1e9 / length, 1e-9));
  EXPECT_EQ(probe.number("0" + repeated(" + 1", length)), length);
}

}  // namespace
}  // namespace rel::test
