// Rel outside its checkout: installed, packaged, and compiled into a program that does not link it.
#include <fmt/core.h>

#include <sstream>

#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

using testing::HasSubstr;

// Returns what the script prints. $SOURCE and $BUILD are Rel's folders.
std::string output_of(const Folder& folder, const std::string& script) {
  const Outcome outcome = folder.shell(
      fmt::format("set -euo pipefail; SOURCE='{}'; BUILD='{}'\n{}", REL_SOURCE_DIR, REL_BINARY_DIR, script));
  EXPECT_EQ(outcome.status, 0) << script << '\n' << outcome.out << outcome.err;
  return outcome.out;
}

TEST(Installation, ServesHostsInCAndCpp) {
  const Folder folder;
  output_of(folder,
            "cmake --install $BUILD --prefix $PWD/usr; test -f usr/share/man/man1/rel.1\n"
            "cmake -S $SOURCE/examples/embed -B hosts -DCMAKE_PREFIX_PATH=$PWD/usr; cmake --build hosts");
  const std::string find =
      "LIB=$(dirname $(find $PWD/usr -name librel.so)); export PKG_CONFIG_PATH=$LIB/pkgconfig "
      "LD_LIBRARY_PATH=$LIB\n";
  EXPECT_THAT(output_of(folder, "hosts/host"), HasSubstr("R(25 yr) at 500 FIT = 0.977509085"));
  EXPECT_THAT(output_of(folder, find + "cc -std=c99 -pedantic -Werror $SOURCE/examples/embed/host.c "
                                       "$(pkg-config --cflags --libs rel); ./a.out"),
              HasSubstr("0.977509085"));

  // The maximum of 2 / (p + v) - 1 / (2 p + v), found with mpmath.
  EXPECT_THAT(output_of(folder, "hosts/optimiser"), HasSubstr("71.76 % for the pumps lasts 444.98 yr"));
  EXPECT_EQ(output_of(folder, find + "nm -D --defined-only $LIB/librel.so | { grep -v ' T rel_' || true; }"),
            "");
}

TEST(Installation, TheDebianPackageRunsTheMainJob) {
  const Folder folder;
  output_of(folder, "cpack --config $BUILD/CPackConfig.cmake -B $PWD; dpkg-deb -x rel_*.deb root");
  const std::string needs = output_of(folder, "dpkg-deb -f rel_*.deb Depends");
  for (const char* package : {"libantlr4-runtime", "libtbb", "libedit", "libfmt"})
    EXPECT_THAT(needs, HasSubstr(package));
  EXPECT_THAT(needs, testing::Not(HasSubstr("llvm")));
  EXPECT_THAT(output_of(folder, "ldd root/usr/bin/rel | grep librel"), HasSubstr(folder.path().string()));
  EXPECT_THAT(output_of(folder, "root/usr/bin/rel root/usr/share/doc/rel/examples/storchenbruecke.rel"),
              HasSubstr("2941176"));
}

TEST(Compile, TheObjectFileNeedsOnlyLibm) {
  const Folder folder;
  folder.write("m.rel",
               "param lambda = 1 FIT\nparam n = 2\ncomponent x[i in 1..n] : exponential(i * "
               "lambda)\ncomponent `*/` : lognormal(1 yr, 1)");
  folder.write("main.c", R"c(#include <stdio.h>
    #include "f.h"
    int main(void) {
      const double t[] = {1, 2, -1}, rate[] = {100, 100, 100}, *columns[] = {t, rate};
      double out[3];
      const int status = f_batch(columns, 3, out);
      return printf("%.17g %.17g %d %d", f(1, 100), out[1], status, out[2] != out[2]) < 0;
    })c");
  for (const auto& [cpu, n] :
       {std::pair("portable", 2), std::pair("native", 2), std::pair("portable", 300)}) {
    std::istringstream printed(
        output_of(folder, fmt::format("$REL compile m.rel --set 'n = {}' -e 'R(any(x) | `*/`, t) - R(all(x) "
                                      "& `*/`, t) + [0, 0][floor(t / 9 yr) + 1]' "
                                      "--input 't as yr' --input 'lambda as FIT' --name f -o f.o --cpu {}\n"
                                      "cc -std=c99 -Wall -Werror main.c f.o -lm; ./a.out",
                                      n, cpu)));
    for (const long double years : {1.0L, 2.0L}) {
      const long double other = std::erfc(std::log(years) / std::sqrt(2.0L)) / 2;
      long double all_failed = 1 - other;
      for (int i = 1; i <= n; ++i) all_failed *= -std::expm1(-i * 876e-6L * years);
      double found = 0;
      printed >> found;
      EXPECT_THAT(found, near(1 - all_failed - other * std::exp(-n * (n + 1) * 438e-6L * years), 1e-12))
          << cpu << n;
    }
    EXPECT_THAT(printed.str(), testing::EndsWith(" 1 1"));
  }
}

TEST(Compile, RefusesWithTheReasonAndKeepsOldFiles) {
  const Folder folder;
  folder.write("f.o", "old");
  const auto refusal = [&](const char* expression, const char* name, const char* cpu) {
    const Outcome outcome =
        folder.rel({"compile", "-e", expression, "--input", "x", "--name", name, "-o", "f.o", "--cpu", cpu});
    EXPECT_EQ(outcome.status, 2);
    return outcome.err;
  };
  EXPECT_THAT(refusal("mttf(exponential(x))", "f", "native"), HasSubstr("numerical methods"));
  EXPECT_THAT(refusal("R(gamma(2, 1), x)", "f", "native"), HasSubstr("libm does not have"));
  EXPECT_THAT(refusal("x", "f(); int g", "native"), HasSubstr("cannot be the name"));
  EXPECT_THAT(refusal("x", "erfc", "native"), HasSubstr("C library"));
  EXPECT_THAT(refusal("x", "f", "z80"), testing::StartsWith("error: there is no processor z80"));
  EXPECT_EQ(read_file(folder.path() / "f.o"), "old");
}

}  // namespace
}  // namespace rel::test
