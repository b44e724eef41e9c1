// CSV files as people save them.
#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Probe reading(const std::string& bytes) {
  session::Options options;
  options.read_file = [bytes](const std::string&) { return bytes; };
  return Probe("let t = read(\"parts.csv\")", options);
}

std::string error_of(const std::string& bytes) {
  try {
    reading(bytes);
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "no error";
}

TEST(Read, AllSpellingsOfOneTableAgree) {
  using namespace std::string_literals;
  std::string utf16 = "\xFF\xFE";
  for (const char letter : "part,rate [FIT],spare\n\xB5P,1.5,yes\n\"b, c\",20,no\n"s) utf16 += {letter, '\0'};
  for (const std::string& bytes : {
           "part,rate [FIT],spare\nµP,1.5,true\n\"b, c\",20,false\n"s,
           "\xEF\xBB\xBFPart , Rate (FIT),SPARE\r\n\r\n µP , 1.5 ,Yes\r\n,,\r\n\"b, c\",2e1,NO"s,
           "Parts of state 7;;\n\npart;rate [FIT];spare\n\xB5P;1,5;yes\nb, c;20;no\n"s,
           "part\trate [1/h]\tspare\t\nµP\t1.5e-9\tyes\t\nb, c\t2e-8\tno\t\n"s,
           "sep=|\npart|rate [fpmh]|spare\nµP|0.0015|yes\nb, c|.02|no\n"s,
           "Test 7, oven B, left\npart,rate [FIT],spare\nµP,1.5,true\n\"b, c\",20,false\n"s,
           "part;rev;date;rate [FIT];spare\nµP;1.2;12.03.2020;1,5;yes\nb, c;1.3;13.03.2020;20;no\n"s,
           "PART;RATE [FPMH];SPARE;NOTE\nµP;0,0015;YES;\xFF\nb, c;0,02;NO;ü\n"s,
           "part,rate [1/h],spare\nµP,1.5E−9,yes\n\"b, c\",2e–8,no\n"s,
           utf16,
       }) {
    SCOPED_TRACE(bytes);
    EXPECT_THAT(reading(bytes).numbers("t.rate as FIT"), ElementsAre(1.5, 20));
    EXPECT_THAT(reading(bytes).numbers("[t[\"µP\"].spare, t[\"b, c\"].spare]"), ElementsAre(1, 0));
  }
}

TEST(Read, KeepsCelsiusStatusAndTheDigitsOfAProbability) {
  Probe probe = reading("id,T [°C],failed,R [%]\n7400,-40,F,99.9999999999\nLM317,25,S,50\n");
  EXPECT_THAT(probe.numbers("t.T as K"), ElementsAre(233.15, 298.15));
  EXPECT_THAT(probe.numbers("t.failed"), ElementsAre(1, 0));
  EXPECT_THAT(probe.number("F(fixed(R = t[\"7400\"].R))"), near(1e-12, 1e-14));
  EXPECT_THROW(probe.ask("2 * t.T"), std::runtime_error);
}

TEST(Read, WarnsOfATotalAndNeverGuessesAPrefix) {
  const Folder folder;
  folder.write("parts.csv", "part,count\na,2\nTotal,2\n");
  EXPECT_THAT(folder.rel({"-e", "read(\"parts.csv\")"}).err, HasSubstr("row 3: this looks like a total"));
  EXPECT_THAT(error_of("part,size [MM]\na,1\n"), HasSubstr("no unit MM"));
}

TEST(Read, ABadCellIsNamedByFileRowAndColumn) {
  EXPECT_THAT(error_of("part,rate [FIT]\na,1\n\nb,1O\n"),
              HasSubstr("parts.csv, row 4, column 2 (rate): \"1O\" is not a number"));
  EXPECT_THAT(error_of("part,count\na,1\nb,two\n"), HasSubstr("row 3, column 2 (count)"));
  EXPECT_THAT(error_of("part,rate [FIT]\na,\n"), HasSubstr("row 2, column 2 (rate): this cell is empty"));
  EXPECT_THAT(error_of("part,rate [FITS]\na,1\n"), HasSubstr("did you mean FIT?"));
  EXPECT_THAT(error_of("part,rate\na,1,500\n"), HasSubstr("row 2, column 3"));
  EXPECT_THAT(error_of("time [h]\n1,5\n2,5\n"), HasSubstr("row 2, column 2"));
  EXPECT_THAT(error_of("part;rate\na;1,500\n"), HasSubstr("1,500 is ambiguous"));
  EXPECT_THAT(error_of("part;rate\na;1.500\nb;2,5\n"), HasSubstr("1.500 is ambiguous"));
  EXPECT_THAT(error_of("part;rev;rate [FIT]\na;1.2;1.500\n"), HasSubstr("1.500 is ambiguous"));
  EXPECT_THAT(error_of("pins,rate [FIT]\n\"1,2\",\"1,500\"\n"), HasSubstr("1,500 is ambiguous"));
  EXPECT_THAT(error_of("a,A\n1,2\n"), HasSubstr("two columns"));
  EXPECT_THAT(error_of("a,b\n\"x,1\n"), HasSubstr("row 2: a quote is never closed"));
  EXPECT_THAT(error_of("1,2\n3,4\n"), HasSubstr("must name the columns"));
  EXPECT_THAT(error_of(""), HasSubstr("empty"));
}

}  // namespace
}  // namespace rel::test
