// The entry point for libFuzzer.
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "tests/fuzz/exercise.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  const std::string errors = rel::test::exercise(bytes);
  if (errors.find("internal error") == std::string::npos || bytes.find("internal") != std::string::npos)
    return 0;
  std::fputs(errors.c_str(), stderr);
  std::abort();
}
