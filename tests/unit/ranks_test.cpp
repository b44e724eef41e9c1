// Ranks that share work either agree, or all stop with the reason.
#include <barrier>
#include <future>
#include <rel/rel.hpp>

#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

using testing::HasSubstr;

struct Rank {
  std::string model = "param k = 2\nlet t = read(\"t.csv\")";
  std::optional<std::string> table = "v\n1\n";
  Options options;
  std::vector<std::string> queries{"1", "sweep y = k * x * t.v[1] over x in 1..300000", "k * (1..300000)"};
  std::function<void(Model&)> request;  // instead of the queries

  Outcome outcome;
};

// Runs two ranks on two threads.
void run_together(std::array<Rank, 2>& ranks) {
  std::barrier meeting(2);
  std::array<std::vector<unsigned char>, 2> offers;
  const auto run = [&](unsigned own) {
    Rank& rank = ranks[own];
    rank.options.rank = own;
    rank.options.ranks = 2;
    rank.options.read_file = [&](const std::string&) { return rank.table; };
    rank.options.merge = [&, own](std::span<unsigned char> bytes) {
      offers[own].assign(bytes.begin(), bytes.end());
      meeting.arrive_and_wait();
      EXPECT_EQ(offers[0].size(), offers[1].size());
      for (std::size_t i = 0; i < std::min(bytes.size(), offers[1 - own].size()); ++i)
        bytes[i] |= offers[1 - own][i];
      meeting.arrive_and_wait();
    };
    try {
      Model model = Model::from_string(rank.model, rank.options);
      if (rank.request) {
        rank.request(model);
      } else {
        model.print(rank.queries, Format::text,
                    [&](std::string_view text) { return !(rank.outcome.out += text).empty(); });
      }
    } catch (const Error& error) {
      rank.outcome.status = static_cast<int>(error.status());
      rank.outcome.err = error.what();
    }
    meeting.arrive_and_drop();
  };
  std::future<void> second = std::async(std::launch::async, run, 1);
  run(0);
  second.get();
}

TEST(Ranks, ThatAgreeGoOnAfterAnErrorThatAllMeet) {
  std::array<Rank, 2> ranks;
  for (Rank& rank : ranks) rank.queries[0] = "log(100000 - (1..300000))";
  ranks[1].options.memory_bytes = std::size_t{1} << 28U;
  run_together(ranks);
  for (const Rank& rank : ranks) {
    EXPECT_EQ(rank.outcome.status, 2);
    EXPECT_THAT(rank.outcome.err, testing::Not(HasSubstr("rank")));
    EXPECT_THAT(rank.outcome.out, HasSubstr("600000"));
  }
}

TEST(Ranks, MustBeGivenTheSame) {
  for (const auto& change : std::vector<std::function<void(Rank&)>>{
           [](Rank& rank) { rank.model[10] = '3'; }, [](Rank& rank) { rank.model += "\n)"; },
           [](Rank& rank) { rank.table = "v\n2\n"; }, [](Rank& rank) { rank.table.reset(); },
           [](Rank& rank) { rank.options.settings = {"k = 3"}; },
           [](Rank& rank) { rank.queries[2] += " + 1"; }}) {
    std::array<Rank, 2> ranks;
    change(ranks[1]);
    run_together(ranks);
    EXPECT_EQ(ranks[0].outcome.out, "");
    EXPECT_THAT(ranks[0].outcome.err, HasSubstr("do not have the same model"));
    EXPECT_EQ(ranks[0].outcome.status, 2);
    EXPECT_EQ(ranks[1].outcome.status, 2);
  }
}

TEST(Ranks, AllStopWhenOneIsAtItsLimit) {
  for (const unsigned poor : {0U, 1U}) {
    std::array<Rank, 2> ranks;
    ranks[poor].options.memory_bytes = std::size_t{3} << 20U;
    run_together(ranks);
    EXPECT_THAT(ranks[poor].outcome.err, HasSubstr("memory limit of 3 MiB"));
    for (const Rank& rank : ranks) {
      EXPECT_EQ(rank.outcome.status, 3);
      EXPECT_EQ(rank.outcome.out, "1 = 1\n");
      EXPECT_THAT(rank.outcome.err, HasSubstr("rank " + std::to_string(poor) + " reached a limit"));
    }
  }
}

TEST(Ranks, NeedNotAllWriteAPicture) {
  std::array<Rank, 2> ranks;
  for (Rank& rank : ranks) rank.queries[0] = "plot(exponential(1/h), file = \"p.svg\")";
  ranks[1].options.write_file = [](const std::string&, std::string_view) { return 0; };
  run_together(ranks);
  EXPECT_THAT(ranks[0].outcome.err, HasSubstr("cannot write p.svg"));
  EXPECT_THAT(ranks[0].outcome.out, HasSubstr("600000"));
  EXPECT_EQ(ranks[1].outcome.status, 0);
}

TEST(Ranks, MustEvaluateTheSamePointsAndStayApartAfterwards) {
  std::array<Rank, 2> ranks;
  for (double rate = 1; Rank & rank : ranks) {
    rank.request = [own = rate++](Model& model) {
      const Function life =
          model.compile("simulate(mttf(exponential(x / 1 h)), runs = 4000).estimate", {"x"});
      EXPECT_THAT(life(4), near(0.25, 0.1));
      EXPECT_THROW(life(own), Error);
      model.evaluate("1");
    };
  }
  run_together(ranks);
  for (const Rank& rank : ranks) EXPECT_THAT(rank.outcome.err, HasSubstr("no longer in step"));
}

TEST(Ranks, OfMpiReportWhatOnlyASilentOneMet) {
  const std::filesystem::path mpi = std::filesystem::path(REL_COMMAND).replace_filename("rel-mpi");
  if (!std::filesystem::exists(mpi)) GTEST_SKIP() << "rel-mpi was not built";
  const Folder folder;
  folder.write("m.rel", "sweep y = 2 * x over x in 1..300000\n3 * (1..300000)");
  const Outcome outcome = folder.shell(
      "mpirun --allow-run-as-root --oversubscribe --mca btl self,vader --mca oob_tcp_if_include lo "
      "-n 1 $REL-mpi m.rel : -n 1 $REL-mpi m.rel --memory 3MB");
  EXPECT_EQ(outcome.status, 3);
  EXPECT_EQ(outcome.out, "");
  EXPECT_THAT(outcome.err, HasSubstr("rank 1 reached a limit"));
}

}  // namespace
}  // namespace rel::test
