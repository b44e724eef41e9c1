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

// Of a query that uses a column.
std::string error_of(const std::string& bytes, const std::string& query = "t.rate") {
  try {
    reading(bytes).ask(query);
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "no error";
}

// What the command prints as errors and warnings.
std::string complaints(const std::string& bytes, const std::string& query) {
  const Folder folder;
  folder.write("parts.csv", bytes);
  folder.write("model.rel", "let t = read(\"parts.csv\")\n" + query);
  return folder.rel({"model.rel"}).err;
}

TEST(Read, AllSpellingsOfOneTableAgree) {
  using namespace std::string_literals;
  std::string utf16 = "\xFF\xFE";
  for (const char letter : "part,rate [FIT],spare\n\xB5P,1.5,yes\n\"b, c\",20,no\n"s) utf16 += {letter, '\0'};
  for (
      const std::string& bytes : {
          "part,rate [FIT],spare\nµP,1.5,true\n\"b, c\",20,false\n"s,
          "\xEF\xBB\xBFPart , Rate (FIT),SPARE\r\n\r\n µP , 1.5 ,Yes\r\n,,\r\n\"b, c\",2e1,NO"s,
          "Parts of state 7;;\n\npart;rate [FIT];spare\n\xB5P;1,5;yes\nb, c;20;no\n"s,
          "part\trate [1/h]\tspare\t\nµP\t1.5e-9\tyes\t\nb, c\t2e-8\tno\t\n"s,
          "sep=|\npart|rate [fpmh]|spare\nµP|0.0015|yes\nb, c|.02|no\n"s,
          "Test 7, oven B, left\npart,rate [FIT],spare\nµP,1.5,true\n\"b, c\",20,false\n"s,
          "part;rev;date;rate [FIT];spare\nµP;1.2;12.03.2020;1,5;yes\nb, c;1.3;13.03.2020;20;no\n"s,
          "PART;RATE [FPMH];SPARE;NOTE\nµP;0,0015;YES;\xFF\nb, c;0,02;NO;ü\n"s,
          "part,rate [1/h],spare\nµP,1.5E−9,yes\n\"b, c\",2e–8,no\n"s,
          "Source:,a.sch\nCount:,2\n\npart,rate [FIT],spare\nµP,1.5,true\n\"b, c\",20,false\n"s,
          "part,rate [FIT],spare,note\n\"µP\",\"1.5\",\"true\",\"0.1\" pitch, 2 pins\"\n\"b, c\",\"20\",\"false\",\"\",\"x\"\n"s,
          "Title,Board\nRev,2\npart,rate [FIT],spare\nµP,1.5,true\n\"b, c\",20,false\n"s,
          ",,Project:,,a\n,,Rev:,,2\n\n"s + "part,rate [FIT],spare,,\nµP,1.5,true,,x\n\"b, c\",20,false,,\n"s,
          "part,rate,spare\n,FIT,\nµP,1.5,true\n\"b, c\",20,false\n"s,
          "part,rate,spare\n[-],[fpmh],[-]\nµP,0.0015,true\n\"b, c\",0.02,false\n"s,
          "part,rate [FIT],spare\nµP,1.5,true\n\n\"b, c\",20,false\n\nTotal,21.5\nMade by:,a,b,c\n"s,
          "part,rate [FIT],spare,x,x,price [€]\nµP,1.5,true,1,,\n\"b, c\",20,false,a,,3\n"s,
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
  EXPECT_THAT(error_of("part,size [MM]\na,1\n", "t.size"), HasSubstr("no unit MM"));
}

TEST(Read, ABadCellIsNamedByFileRowAndColumn) {
  EXPECT_THAT(error_of("part,rate [FIT]\na,1\n\nb,1O\n"),
              HasSubstr("parts.csv, row 4, column 2 (rate): \"1O\" is not a number"));
  EXPECT_THAT(error_of("part,count\na,1\nb,two\n", "t.count"), HasSubstr("row 3, column 2 (count)"));
  EXPECT_THAT(error_of("part,rate [FIT]\na,\n"), HasSubstr("row 2, column 2 (rate): this cell is empty"));
  EXPECT_THAT(error_of("part,rate [FITS]\na,1\n"), HasSubstr("did you mean FIT?"));
  EXPECT_THAT(error_of("part,rate\na,1,500\n"), HasSubstr("row 2, column 3"));
  EXPECT_THAT(error_of("time [h]\n1,5\n2,5\n"), HasSubstr("row 2, column 2"));
  EXPECT_THAT(error_of("part;rate\na;1,500\n"), HasSubstr("1,500 is ambiguous"));
  EXPECT_THAT(error_of("part;rate\na;1.500\nb;2,5\n"), HasSubstr("1.500 is ambiguous"));
  EXPECT_THAT(error_of("part;rev;rate [FIT]\na;1.2;1.500\n"), HasSubstr("1.500 is ambiguous"));
  EXPECT_THAT(error_of("pins,rate [FIT]\n\"1,2\",\"1,500\"\n"), HasSubstr("1,500 is ambiguous"));
  EXPECT_THAT(error_of("a,A\n1,2\n", "t.a"), HasSubstr("several columns a"));
  EXPECT_THAT(error_of("a,b\n\"x,1\n"), HasSubstr("row 2: a quote is never closed"));
  EXPECT_THAT(error_of("1,2\n3,4\n"), HasSubstr("must name the columns"));
  EXPECT_THAT(error_of(""), HasSubstr("empty"));
}

TEST(Read, AProblemStaysWithItsCell) {
  const std::string bytes = "part,qty,price\na,1,2.5\nb,0,\nc,3,4\n";
  EXPECT_EQ(reading(bytes).number("sum([row.price for row in t if row.qty > 0])"), 6.5);
  EXPECT_EQ(reading(bytes).number("sum([row for row in t if row.qty > 0].price)"), 6.5);
  EXPECT_EQ(reading(bytes).number("sum(lookup(t, [\"c\", \"a\", \"c\"]).price)"), 10.5);
  for (const char* use : {"sum(t.price)", "t[2].price", "t[\"b\"][\"price\"]", "sort(t, \"qty\").price",
                          "sort(t, \"price\")", "[row for row in t].price", "plot(t)"})
    EXPECT_THAT(error_of(bytes, use), HasSubstr("row 3, column 3 (price): this cell is empty")) << use;
  EXPECT_EQ(reading("a,A\n1,2\n").number("t[1].`a 1` + 10 * t[1].`a 2`"), 21);
  EXPECT_THAT(error_of("part,rate [FIT]\n,fpmh\na,1\n"), HasSubstr("differs from the one in the header"));
}

TEST(Read, NoRowOfDataIsDroppedInSilence) {
  EXPECT_THAT(error_of("part,rate [FIT]\na,1\n\nb,\nc,2\n"), HasSubstr("row 4, column 2"));
  EXPECT_THAT(complaints("part,rate [FIT]\na,1\n\nlaser module,\n", "t.rate"),
              HasSubstr("row 4: the table seems to end"));
  EXPECT_THAT(complaints("part,n\na,1\n\nGrouped:\n\npart,n\na,1\n", "t.n"),
              HasSubstr("row 4: the table seems to end"));
  EXPECT_THAT(complaints("part,n\na,1\nb,2\n,3\nApproved\n", "t.n"),
              HasSubstr("row 4: the table seems to end"));
  EXPECT_EQ(reading("part,n\na,1\n\n\nb,2\n\nSum amplifier,4\n").number("sum(t.n)"), 7);
  EXPECT_THAT(complaints("part,n\na,1\nSubtotal,1\nb,2\n", "t.n"),
              HasSubstr("row 3: this looks like a total"));
  EXPECT_THAT(complaints("ref,part,n\nC1,a,1\nC2,b,2\nC3,Board total,3\n", "t.n"),
              HasSubstr("row 4: this looks like a total"));
  EXPECT_EQ(complaints("since,time\n0,1\n1,2\n,2\n", "t.time"), "");
}

// Three failures in 1,000 hours.
TEST(Read, AllWordsForAFailureAgree) {
  for (const auto& [yes, no] :
       std::to_array<std::pair<std::string, std::string>>({{"Y", "n"},
                                                           {"T", "F"},
                                                           {"F", "C"},
                                                           {"f", "S"},
                                                           {"FAILURE", "Censored"},
                                                           {"failed", "suspended"}})) {
    const std::string rows = "\n100," + yes + "\n200," + yes + "\n300," + yes + "\n400," + no + "\n";
    EXPECT_THAT(reading("time [h],failed" + rows).number("fit(exponential, t).rate * 1000 h"), near(3, 1e-9))
        << yes;
    EXPECT_THAT(reading("hours,status" + rows)
                    .number("fit(exponential, table(time = t.hours, failed = t.status)).rate * 1000"),
                near(3, 1e-9))
        << yes;
  }
  EXPECT_THAT(error_of("time,failed\n1,T\n2,T\n3,F\n4,C\n", "t.failed"), HasSubstr("row 4"));
}

TEST(Read, AFitNeverGuessesAStatusAndWarnsOfWhatItLeavesOut) {
  const std::string fit = "fit(exponential, t)";
  EXPECT_THAT(
      complaints("hours,censored,qty\n1,0,2\n2,1,30\n", fit),
      testing::AllOf(HasSubstr("table(time = t.hours * 1 h, failed = t.censored == 0, count = t.qty)"),
                     HasSubstr("failed = t.censored == 1")));
  EXPECT_THAT(complaints("time,mode\n1,a\n2,b\n", fit), HasSubstr("no column failed"));
  EXPECT_THAT(complaints("time (cycles),failed\n1,1\n", fit), HasSubstr("write: unit cycles"));
  EXPECT_THAT(complaints("#,time,failed\n2,1,1\n70,2,0\n", fit), HasSubstr("does not read the column #"));
  EXPECT_EQ(complaints("#,time,failed\n2,1,1\n1,2,0\n", fit), "");
  EXPECT_THAT(complaints("Unit ID,time,failed\n7,1,1\n7,2,0\n", fit),
              HasSubstr("Unit ID 7 has several rows"));
  EXPECT_THAT(complaints("time,failed,count,count\n1,1,2,3\n", fit), HasSubstr("several columns count"));
}

TEST(Read, AKeyThatIsTakenAsARowNumberDrawsAWarning) {
  const std::string bytes = "class,other\n2,1\n1,2\n";
  for (const char* use :
       {"t[t.other].class", "[t[row.other].class for row in t]", "[t[k].class for k in t.other]"})
    EXPECT_THAT(complaints(bytes, use), HasSubstr("lookup(t, ")) << use;
  EXPECT_EQ(complaints(bytes, "t[1].class"), "");
  EXPECT_EQ(complaints("class,other\n1,2\n2,1\n", "t[t.other].class"), "");
}

}  // namespace
}  // namespace rel::test
