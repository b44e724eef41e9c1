// Galileo files through the command: both dialects, conversion, and errors at their place.
#include <fmt/format.h>

#include "tests/support/plain_dynamic_tree.h"
#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

const double e1 = std::exp(-1.0);

TEST(Galileo, ReadsEachSpellingAndLaw) {
  const double in_turn = (1 - e1) * (1 - e1) / 2;
  const std::string pair = "A lambda=1 dorm=0; B lambda=1 dorm=0;";
  for (const auto& [tree, expected] : std::vector<std::pair<std::string, double>>{
           {"T pand<= A B;" + pair, in_turn},
           {"/* ; */ \"T\"\n  pand-incl \"A\" // ;\n \"B\";" + pair, in_turn},
           {"T pand< A A; A lambda = 1;", 0},
           {"T 2of2 A B;" + pair, 2 * in_turn},
           {"T vot1 A B D; D fdep A B;" + pair, 1 - e1 * e1},
           {"T sand A B;" + pair, 1 - 2 * e1},
           {"T seq A B;" + pair, 1 - 2 * e1},
           {"T csp A B;" + pair, 1 - 2 * e1},
           {"T hsp A B; A lambda=1; B lambda=1 dorm=2;", 1 - e1 - (e1 - e1 * e1 * e1) / 2},
           {"T lambda=1 phases=2;", 1 - 2 * e1},
           {"T pand A B; A lambda=1 phases=2; B lambda=0; D fdep A B;", 1 - 2 * e1},
           {"T and A B; D pdep=0.5 A B; A lambda=1; B lambda=0;", (1 - e1) / 2},
           {"T or G; G and A B; D fdep C G; C lambda=1;" + pair, 1 - e1 * (1 - 2 * in_turn)},
           {"T prob=0.25;", 0.25},
           {"T prob=0.25 lambda=1;", (1 - e1) / 4},
           {"T shape=2 rate=2;", -std::expm1(-0.25)},
           {"T mean=0 stddev=3;", 0.5},
           {"T lambda=(3 - 1) * 2^-1 cov=0 res=0 repl=1;", 1 - e1},
           {"T or \"a`b\\\"\" h mission_time; \"a`b\\\"\" lambda=1; h lambda=0; mission_time lambda=0;",
            1 - e1},
       }) {
    SCOPED_TRACE(tree);
    EXPECT_NEAR(Probe("toplevel T;\n" + tree).number("F(T, mission_time)"), expected, 1e-12);
  }
}

TEST(Galileo, ARepairRateIsAnMttr) {
  Probe probe("toplevel T;\nT and A B; A lambda=1 repair=9; B lambda=1 repair=9;");
  EXPECT_THAT(probe.number("unavailability(T)"), near(0.01, 1e-12));
  EXPECT_THAT(probe.number("mttf(T)"), near(6, 1e-12));
}

TEST(Galileo, AParamNeedsAValue) {
  const Folder folder;
  folder.write("tree.dft", "param x;\ntoplevel T;\nT wsp A B;\nA lambda=100*x dorm=0;\nB lambda=1 dorm=x;\n");
  EXPECT_THAT(folder.rel({"tree.dft"}).err, testing::HasSubstr("--set x="));
  EXPECT_THAT(folder.rel({"tree.dft", "--set", "x=0.01"}).out, testing::HasSubstr("mttf(T) = 1.990099 h"));
  EXPECT_EQ(folder.rel({"convert", "tree.dft", "-o", "tree.rel"}).status, 0);
  EXPECT_THAT(folder.rel({"tree.rel", "--set", "x=0.01"}).out, testing::HasSubstr("mttf(T) = 1.990099 h"));
}

TEST(Galileo, AConvertedOrImportedTreeGivesTheSameAnswers) {
  const Folder folder;
  for (std::size_t seed = 1; seed <= 12; ++seed) {
    Random random(seed);
    const PlainTree tree = random_dynamic_tree(random, seed % 4 == 0);
    SCOPED_TRACE(tree.galileo());
    folder.write("tree.dft", tree.galileo());
    folder.write("user.rel", "import \"tree.dft\"\n");
    ASSERT_EQ(folder.rel({"convert", "tree.dft", "-o", "tree.rel"}).status, 0);
    const std::string query = fmt::format("bounds(F(n{}, mission_time))", tree.top);
    const Outcome direct = folder.rel({"tree.dft", "-e", query});
    EXPECT_EQ(direct.status, 0) << direct.err;
    EXPECT_EQ(folder.rel({"tree.rel", "-e", query}).out, direct.out);
    EXPECT_EQ(folder.rel({"user.rel", "-e", query}).out, direct.out);
  }
}

TEST(Galileo, TellsOfEachMistakeAndDoubtAtItsPlace) {
  const Folder folder;
  for (const auto& [line, place, words] : std::vector<std::array<std::string, 3>>{
           {"T or A C;", "2:8", "error: C is not declared"},
           {"T nand A B;", "2:3", "error: there is no gate nand"},
           {"T 2of3 A B;", "2:3", "error: 2of3 does not fit"},
           {"T or A B T;", "2:10", "cycle"},
           {"T or;", "2:3", "error: T has no inputs"},
           {"T or A B\nX lambda=1;", "3:9", "error: this = is not expected"},
           {"T or \"A B;", "2:6", "error: this name is never closed"},
           {"T or A B; I 2insp4 A;", "2:13", "error: the inspection 2insp4"},
           {"T or A B; U ru_f A;", "2:13", "error: the repair unit ru_f"},
           {"T or A B X; X lambda=1 cov=0.5;", "2:24", "error: the attribute cov"},
           {"T or A B X; X lambda=1 shape=2;", "2:24", "error: shape does not go"},
           {"T or A B X; X lambda=0,5;", "2:22", "decimal point"},
           {"T or A B X; X lambda=-1;", "2:22", "error: the rate"},
           {"T or A B X; X lambda=y;", "2:22", "error: y is no number"},
           {"T or A B X; X dorm=0;", "2:13", "error: X has no law"},
           {"T pand A B X; X lambda=1 repair=2;", "2:33", "error: X has repair"},
           {"T or A B; D pdep A B;", "2:13", "error: pdep needs"},
           {"T wsp A B X; X lambda=1;", "2:14", "DFTCalc"},
           {"T and A B S; S seq A B;", "2:11", "warning: S has no output"},
           {"T or A B; X lambda=1;", "2:11", "warning: nothing uses X"},
       }) {
    SCOPED_TRACE(line);
    folder.write("tree.dft", "toplevel T;\n" + line + "\nA lambda=1 dorm=0;\nB lambda=1 dorm=0;\n");
    EXPECT_THAT(folder.rel({"tree.dft"}).err,
                testing::AllOf(testing::HasSubstr("tree.dft:" + place), testing::HasSubstr(words)));
  }
}

}  // namespace
}  // namespace rel::test
