// The REPL, through a pipe and through a real pseudo-terminal.
#include <poll.h>
#include <pty.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

using testing::HasSubstr;

TEST(Repl, DependentsFollowARedeclarationAndAFailureChangesNothing) {
  const Outcome outcome = Folder().rel({}, R"rel(param rate = 1/h
component a, x[2], b : exponential(rate)
system s = a & b
mttf(s)
component b : exponential(3 * rate)
mttf(s)
param rate = 5 h
param rate = 2/h; sum(log(-1..5))
R(a,
let z = 1
mttf(s & all(x)) * z
:list
)rel");
  EXPECT_EQ(outcome.out,
            "mttf(s) = 30 min\nmttf(s) = 15 min\nmttf(s & all(x)) * z = 10 min\n"
            "param rate = 1/h\ncomponent a, x[2] : exponential(rate)\nsystem s = a & b\ncomponent b : "
            "exponential(3 * rate)\nlet z = 1\n");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, testing::AllOf(HasSubstr("needs a rate"), HasSubstr("undefined"),
                                          HasSubstr("missing after ,")));
}

TEST(Repl, TakesStatementsOfSeveralLines) {
  EXPECT_EQ(Folder()
                .rel({},
                     "assembly T {\n component a : fixed(R = 0.5)\n\n requires = a\n}\ncomponent p, q, r : "
                     "T\nblock s = p &\n q\n | r\nR(\ns)")
                .out,
            "R( s) = 0.625\n");
}

TEST(Repl, AnsKeepsItsValueUnitAndDigits) {
  EXPECT_EQ(Folder()
                .rel({},
                     "let h = 3\n2 FIT/km * 5 km\nlet kept = ans\n20 degC\nans + 5 K\nR(exponential(1e-20), "
                     "1)\n1 - ans\nkept\nsweep y = 2 * x over x in 1..2\nsum(ans.y)")
                .out,
            "2 FIT/km * 5 km = 10 FIT\n20 degC = 20 degC\nans + 5 K = 25 degC\nR(exponential(1e-20), 1) = 1 "
            "- 1e-20\n1 - ans = 1e-20\nkept = 10 FIT\n"
            "sweep y = 2 * x over x in 1..2\n  x  y\n  1  2\n  2  4\nsum(ans.y) = 6\n");
}

TEST(Repl, SavesAModelThatRunsToTheSameAnswersElsewhere) {
  const Folder folder;
  folder.write("a/m.rel", "import \"lib/parts.rel\"\n# Twice that.\nlet total = 2 * sum(t.rate) + extra\n");
  folder.write("a/lib/parts.rel", "let t = read(\"rates.csv\")\nlet extra = 1 FIT");
  folder.write("a/lib/rates.csv", "rate [FIT]\n3\n4\n");
  folder.write("b/saved.rel", "old");
  const Outcome session = folder.rel(
      {"-i", "a/m.rel"}, "let extra = 6 FIT\ntotal\n:save b/saved.rel\n:save b/missing/x.rel\n:save b\n");
  EXPECT_EQ(session.out, "total = 20 FIT\n");
  EXPECT_THAT(session.err,
              testing::AllOf(HasSubstr("cannot write b/missing/x.rel"), HasSubstr("cannot write b:")));
  EXPECT_EQ(folder.shell("cd b; $REL saved.rel").out, session.out);
  const std::string saved = read_file(folder.path() / "b/saved.rel");
  EXPECT_THAT(saved, HasSubstr("# Twice that."));
  // No file can grow beyond 0 bytes, as on a full disk.
  EXPECT_THAT(
      folder.shell("(ulimit -f 0; printf 'let x = 1\\n:save b/saved.rel' | $REL 2>&1) | cat; ls b").out,
      testing::EndsWith("File too large\nsaved.rel\n"));
  EXPECT_EQ(read_file(folder.path() / "b/saved.rel"), saved);
}

TEST(Repl, SavingDestroysNothingThatTheModelLacks) {
  const Folder folder;
  folder.write("broken.rel", "param x = 1\n[1][5]\n");
  folder.write("d.csv", "v\n1\n");
  const Outcome outcome =
      folder.rel({"-i", "broken.rel"}, ":save broken.rel\nlet t = read(\"d.csv\")\n:save d.csv\n1\n3; ans");
  EXPECT_THAT(outcome.err,
              testing::AllOf(HasSubstr("nothing of broken.rel was loaded"), HasSubstr("could not be loaded"),
                             HasSubstr("the model reads it"), HasSubstr("earlier line")));
  EXPECT_EQ(read_file(folder.path() / "broken.rel"), "param x = 1\n[1][5]\n");
  EXPECT_EQ(read_file(folder.path() / "d.csv"), "v\n1\n");
}

TEST(Repl, FollowsFilesThatAreEditedMeanwhile) {
  const Folder folder;
  folder.write("m.rel", "import \"p.rel\"\nparam a = 1\n");
  folder.write("p.rel", "param k = 1\n");
  // Each `say` waits for the answer to its last line.
  const Outcome outcome = folder.shell(R"sh(
    coproc $REL -i m.rel
    say() { printf '%s\n' "$@" >&${COPROC[1]}; read -r answer <&${COPROC[0]}; echo "$answer"; }
    say k
    echo 'param k = 2' > p.rel
    say ':load m.rel' 'assert k == 2'
    say 'param a = 5' ':save m.rel' 'assert a == 5'
    printf 'param a = 9\nparam k = 3' > m.rel
    say ':save m.rel' ':reload' 'a * k'
  )sh");
  EXPECT_EQ(outcome.out, "k = 1\nassert k == 2: holds\nassert a == 5: holds\na * k = 27\n");
  EXPECT_THAT(outcome.err, HasSubstr("has changed since it was read"));
}

TEST(Repl, ReusesKernelsAfterARedeclaration) {
  const Outcome outcome =
      Folder().rel({"--timings"},
                   "component a : weibull(2, 7 h)\nsum(R(a, linspace(1 h, 9 h, 1e6)))\ncomponent a : "
                   "weibull(3, 11 h)\nsum(R(a, linspace(1 h, 9 h, 1e6)))");
  EXPECT_THAT(outcome.err, HasSubstr("(1 kernel)"));
}

class Terminal {
 public:
  explicit Terminal(const Folder& folder) {
    winsize size{24, 100, 0, 0};
    const std::string state = "XDG_STATE_HOME=" + folder.path().string();
    child_ = forkpty(&master_, nullptr, nullptr, &size);
    if (child_ != 0) return;
    execlp("env", "env", "-C", folder.path().c_str(), "-u", "NO_COLOR", "TERM=xterm", state.c_str(),
           REL_COMMAND, nullptr);
    _exit(127);
  }
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal() { close(master_); }

  // Types the keys at the next prompt, and waits for the reply.
  testing::AssertionResult says(const std::string& keys, const std::string& reply) {
    return shows("rel> ") ? answers(keys, reply) : shows("rel> ");
  }

  testing::AssertionResult answers(const std::string& keys, const std::string& reply) {
    if (write(master_, keys.data(), keys.size()) < 0)
      return testing::AssertionFailure() << "the terminal is closed";
    return shows(reply);
  }

  int status() {
    int status = 0;
    waitpid(child_, &status, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

 private:
  testing::AssertionResult shows(const std::string& text) {
    while (screen_.find(text) == std::string::npos) {
      pollfd wait{master_, POLLIN, 0};
      std::array<char, 4096> bytes{};
      const ssize_t count = poll(&wait, 1, 20'000) > 0 ? read(master_, bytes.data(), bytes.size()) : 0;
      if (count <= 0) return testing::AssertionFailure() << "no `" << text << "` in: " << screen_;
      screen_.append(bytes.data(), static_cast<std::size_t>(count));
    }
    screen_.erase(0, screen_.find(text) + text.size());
    return testing::AssertionSuccess();
  }

  int master_ = -1;
  pid_t child_ = -1;
  std::string screen_;
};

TEST(Repl, WorksAtATerminal) {
  const Folder folder;
  folder.write("parts.rel", "param λ_pump = 1/h\n");
  {
    Terminal terminal(folder);
    ASSERT_TRUE(terminal.says(":lo\t par\t\r", "\n"));
    ASSERT_TRUE(terminal.says("compon\t a : exponen\t(λ\t)\r", "\n"));
    ASSERT_TRUE(terminal.says("mttf\t(\r", " ... "));
    ASSERT_TRUE(terminal.answers("a) + 30 minu\ts\r", "= 1.5 h"));
    ASSERT_TRUE(terminal.says("test_int\t", "erval"));
    ASSERT_TRUE(terminal.answers("\x03", "\n"));
    ASSERT_TRUE(terminal.says("log\t", "rel> log"));
    ASSERT_TRUE(terminal.answers("\x03", "\n"));
    ASSERT_TRUE(terminal.says("nope\r", "\033[1;31merror"));
    ASSERT_TRUE(terminal.says("sum([mttf(weibull(1 + 1 / i, 1 h)) for i in 1..1e8])\r", "s left"));
    ASSERT_TRUE(terminal.answers("\x03", "interrupted"));
    folder.write("parts.rel", "param λ_pump = 0.25/h\n");
    ASSERT_TRUE(terminal.says(":reload\r", "\n"));
    ASSERT_TRUE(terminal.says("mttf(a)\r", "= 4 h"));
    ASSERT_TRUE(terminal.says(":help arrhenius\r", "activation energy"));
    ASSERT_TRUE(terminal.says("6 * 7\r", "= 42"));
    ASSERT_TRUE(terminal.says("\x04", "\n"));
    EXPECT_EQ(terminal.status(), 0);
  }
  Terminal later(folder);
  ASSERT_TRUE(later.says("\033[A\r", "= 42"));
  ASSERT_TRUE(later.says(":quit\r", "\n"));
  EXPECT_EQ(later.status(), 0);
}

TEST(Repl, TwoAtOnceKeepEachOthersHistory) {
  const Folder folder;
  Terminal first(folder);
  Terminal second(folder);
  ASSERT_TRUE(first.says("100+1\r", "= 101"));
  ASSERT_TRUE(second.says("200+2\r", "= 202"));
  ASSERT_TRUE(first.says("300+3\r", "= 303"));
  ASSERT_TRUE(second.says("\033[A\r", "= 202"));
  EXPECT_THAT(read_file(folder.path() / "rel" / "history"),
              testing::EndsWith("\n100+1\n200+2\n300+3\n200+2\n"));
}

TEST(Repl, HelpAndLeavingNeedNoColon) {
  const auto typed = [](const std::string& lines) {
    return Folder().shell("printf '" + lines + "' | $REL 2>&1").out;
  };
  EXPECT_EQ(typed("help\\n"), typed(":help\\n"));
  EXPECT_EQ(typed("1 + 1\\nexit\\n2 + 2\\n"), "1 + 1 = 2\n");
  EXPECT_EQ(typed("quit()\\n2 + 2\\n"), "");
  EXPECT_EQ(typed("let exit = 3\\nexit\\n"), "exit = 3\n");
  EXPECT_THAT(typed("help sweep\\n"), testing::HasSubstr("all combinations"));
  EXPECT_THAT(typed(":help test_interval\\n"), testing::HasSubstr("proof test"));
  EXPECT_THAT(typed(":help MTBF\\n"), testing::HasSubstr("1 / frequency(s)"));
}

}  // namespace
}  // namespace rel::test
