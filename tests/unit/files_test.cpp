// What the command does to the files and processes around it.
#include <fmt/core.h>
#include <sys/xattr.h>

#include <rel/rel.hpp>

#include "runtime/drawing/subprocess.h"
#include "tests/support/probe.h"
#include "tests/support/process.h"
#include "tests/support/xml_tree.h"

namespace rel::test {
namespace {

using testing::HasSubstr;

class Files : public testing::Test {
 protected:
  void SetUp() override {
    folder_.write("t.xml", xml::one_event(xml::element("exponential", xml::numbers({1e-5}) + xml::time)));
    folder_.write("m.rel",
                  "param rate = 1 FIT\nparam idle = 1\ncomponent a : exponential(rate)\nsystem s = a\n");
  }

  [[nodiscard]] std::string contents(const std::string& name) const {
    return read_file(folder_.path() / name);
  }

  Folder folder_;
};

TEST_F(Files, AnInputIsNeverReplaced) {
  folder_.write("main.rel", "import \"t.xml\"\nlet n = read(\"d.csv\").n[1]\n");
  folder_.write("d.csv", "n\n1\n");
  folder_.write("page.html", contents("m.rel"));
  folder_.write("outer.rel", "import \"page.html\"");
  folder_.write("p.svg", "plot(exponential(1/h), file = \"./p.svg\")");
  const std::string list = "cksum *; ls -A | grep -v -x -e .in -e .out -e .err";
  const std::string before = folder_.shell("ln -s t.xml link.xml; " + list).out;
  for (const char* call :
       {"compile t.xml -e 1 --name f -o t.xml", "compile main.rel -e n --name f -o d.csv",
        "compile - -e 1 --name f -o t.xml < t.xml", "convert t.xml -o t.xml", "convert t.xml -o link.xml",
        "convert main.rel -o ./t.xml", "report outer.rel -o page.html", "p.svg"}) {
    const Outcome outcome = folder_.shell(std::string("$REL ") + call);
    EXPECT_EQ(outcome.status, 2) << call;
    EXPECT_THAT(outcome.err, testing::ContainsRegex("the model (is read from|reads) it")) << call;
  }
  EXPECT_EQ(folder_.rel({"convert", "t.xml", "-o", "missing/../t.xml"}).status, 2);
  EXPECT_EQ(folder_.shell(list).out, before);
}

TEST_F(Files, AHostCanListTheInputs) {
  folder_.write("main.rel", "import \"m.rel\"\nimport telcordia");
  const std::filesystem::path place = std::filesystem::canonical(folder_.path());
  EXPECT_THAT(Model::from_file(place / "main.rel").files(),
              testing::UnorderedElementsAre(place / "main.rel", place / "m.rel"));
  EXPECT_EQ(rel_model_file(nullptr, 0), nullptr);
}

TEST_F(Files, OnlyAHeaderThatRelWroteIsReplaced) {
  folder_.write("pump.h", "void start_pump(void);\n");
  const Outcome refused = folder_.shell("$REL compile -e 1 --name f -o pump.o");
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("pump.h is not replaced"));
  EXPECT_EQ(folder_.shell("cat pump*").out, "void start_pump(void);\n");
  EXPECT_EQ(folder_.shell("for name in f g; do $REL compile -e 1 --name $name -o own.o || exit; done").status,
            0);
  EXPECT_THAT(contents("own.h"), HasSubstr("double g(void)"));
  EXPECT_EQ(
      folder_.shell("ln -s own.h link.o; ln -s own.h link.h; $REL compile -e 1 --name f -o link.o").status,
      2);
}

TEST_F(Files, ConvertTakesASettingOrRefusesIt) {
  const Outcome timed = folder_.shell("$REL convert t.xml --mission-time 10 -o out.xml");
  EXPECT_EQ(timed.status, 2);
  EXPECT_THAT(timed.err, HasSubstr("no place for a mission time"));
  EXPECT_THAT(folder_.shell("$REL convert m.rel --set 'idle = 2' -o out.xml").err, HasSubstr("reads idle"));
  EXPECT_FALSE(std::filesystem::exists(folder_.path() / "out.xml"));
  for (const char* setting : {"rate = 0.25/h", "a = exponential(0.25/h)"}) {
    EXPECT_EQ(folder_
                  .shell(fmt::format("$REL convert m.rel --set '{}' -o out.xml && $REL out.xml -e 'mttf(s)'",
                                     setting))
                  .out,
              "mttf(s) = 4 h\n");
  }
}

TEST_F(Files, LinksAreFollowedEvenToNothing) {
  const Outcome outcome = folder_.shell(R"sh(
    mkdir in out; ln -s ../out/second in/first.rel; ln -s new.rel out/second; ln -s loop.rel loop.rel
    $REL convert t.xml -o in/first.rel; $REL convert t.xml -o in/first.rel; $REL convert t.xml -o loop.rel
    stat -c %F in/first.rel out/second out/new.rel loop.rel
  )sh");
  EXPECT_EQ(outcome.out, "symbolic link\nsymbolic link\nregular file\nsymbolic link\n");
  EXPECT_THAT(outcome.err, testing::StartsWith("error: cannot write loop.rel"));
}

TEST_F(Files, APrivateFileStaysPrivateThroughout) {
  // It shows the mode that a file has when the bytes arrive.
  folder_.write("spy.c", R"c(#include <stdio.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>
ssize_t write(int file, const void* bytes, size_t size) {
  struct stat status;
  if (file > 2 && fstat(file, &status) == 0 && S_ISREG(status.st_mode)) dprintf(1, "%o ", status.st_mode & 0777);
  return syscall(SYS_write, file, bytes, size);
})c");
  const Outcome outcome = folder_.shell(R"sh(
    cc -shared -fPIC spy.c -o spy.so; umask 022; touch old.rel; chmod 640 old.rel
    [ $EUID != 0 ] || chown 1:2 old.rel
    owner=$(stat -c %u:%g old.rel)
    for name in old.rel new.rel; do LD_PRELOAD=./spy.so $REL convert t.xml -o $name; stat -c %a $name; done
    [ $(stat -c %u:%g old.rel) = $owner ]
  )sh");
  EXPECT_EQ(outcome.out, "600 640\n644 644\n") << outcome.err;
  EXPECT_EQ(outcome.status, 0);
}

TEST_F(Files, AnAccessListIsKeptAndNoneIsInherited) {
  // Its version; then, for the owner, user 1, the group, the mask and others: a tag, the rights and an id.
  constexpr std::array<std::uint32_t, 11> list{2,   0x60001, ~0U, 0x40002, 1,  0x00004,
                                               ~0U, 0x40010, ~0U, 0x00020, ~0U};
  folder_.write("plain.rel", "");
  folder_.write("listed.rel", "");
  const auto list_size = [&](const char* name) {
    return getxattr((folder_.path() / name).c_str(), "system.posix_acl_access", nullptr, 0);
  };
  if (setxattr((folder_.path() / "listed.rel").c_str(), "system.posix_acl_access", list.data(), sizeof list,
               0) != 0)
    GTEST_SKIP() << "this file system has no access lists";
  ASSERT_EQ(folder_.rel({"convert", "t.xml", "-o", "listed.rel"}).status, 0);
  EXPECT_EQ(list_size("listed.rel"), sizeof list);
  ASSERT_EQ(setxattr(folder_.path().c_str(), "system.posix_acl_default", list.data(), sizeof list, 0), 0);
  ASSERT_EQ(folder_.rel({"convert", "t.xml", "-o", "plain.rel"}).status, 0);
  EXPECT_EQ(list_size("plain.rel"), -1);
}

TEST_F(Files, NeitherAStaleTemporaryNorALongNameIsInTheWay) {
  const std::string name = std::string(251, 'n') + ".rel";
  EXPECT_EQ(folder_.shell("echo stale > .rel-$$-0; exec $REL convert t.xml -o " + name).status, 0);
  EXPECT_THAT(contents(name), HasSubstr("fault top"));
  EXPECT_EQ(folder_.shell("cat .rel-*").out, "stale\n");
}

TEST(Processes, CtrlCStopsTheScriptAroundTheCommand) {
  // The signal goes to the shell and the command, as it does from a terminal.
  const Outcome outcome = Folder().shell(R"sh(
    set -m
    bash -c '$REL -e 1 -e "sum([mttf(weibull(1 + 1 / i, 1 h)) for i in 1..1e8])"; echo went on' > out &
    until [ -s out ]; do sleep 0.01; done
    kill -INT -- -$!; wait; cat out
  )sh");
  EXPECT_EQ(outcome.out, "1 = 1\n");
}

TEST(Processes, StreamsThatDoNotBlockLoseNothing) {
  const Folder folder;
  // Without a file of its own, dd sets the flag on the stream that it inherits.
  const auto last_line = [&](const char* feed, const char* call) {
    return folder
        .shell(fmt::format(
            "{{ sleep 0.1; {}; }} | {{ dd iflag=nonblock oflag=nonblock count=0 status=none; $REL {}; }} "
            "| {{ sleep 0.3; sed -n '$p;$='; }}",
            feed, call))
        .out;
  };
  EXPECT_EQ(last_line("echo 'sweep y = x over x in 1..50000'", "- --csv"), "50000,50000\n50001\n");
  EXPECT_EQ(last_line("printf '1\\n2 +'; sleep 0.1; echo 3", ""), "2 +3 = 5\n2\n");
}

TEST(Processes, APictureSaysWhyGraphvizDidNotLayItOut) {
  const Folder folder;
  folder.write("m.rel", "markov m { up good; down bad; good -> bad : 1/h }\ndiagram(m, file = \"m.svg\")");
  for (const auto& [script, reason] :
       {std::pair("echo no plug-in >&2; exit 4", "failed with status 4 (no plug-in)"),
        std::pair("kill -TERM $$", "was ended by signal 15"),
        std::pair("echo something else", "gave none that Rel can read")}) {
    folder.write("dot", std::string("#!/bin/sh\n") + script);
    EXPECT_EQ(folder.shell("chmod +x dot; PATH=$PWD $REL m.rel").status, 0);
    EXPECT_THAT(read_file(folder.path() / "m.svg"), testing::AllOf(HasSubstr(">good<"), HasSubstr(reason)));
  }
  folder.write("m.svg", "old");
  folder.write("dot", "#!/bin/sh\nkill -INT $PPID; exec /bin/sleep 1000");
  EXPECT_EQ(folder.shell("PATH=$PWD exec $REL m.rel").status, 130);
  EXPECT_EQ(read_file(folder.path() / "m.svg"), "old");
}

TEST(Processes, AFilterHasATimeLimit) {
  EXPECT_EQ(drawing::run_filter({"sleep", "1000"}, "", std::chrono::milliseconds(20), {}).problem,
            "did not finish in 0.02 s");
  EXPECT_EQ(drawing::run_filter({"tr", "a", "b"}, "banana", std::chrono::minutes(5), {}).output, "bbnbnb");
}

}  // namespace
}  // namespace rel::test
