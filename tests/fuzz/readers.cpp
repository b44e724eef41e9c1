// The entry point for libFuzzer that only parses or reads. REL_FUZZ_READER is rel, csv, xml or dft.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "compiler/exchange/galileo/reader.h"
#include "compiler/exchange/open_psa/in/reader.h"
#include "compiler/syntax/csv.h"
#include "compiler/syntax/encoding.h"
#include "compiler/syntax/parse.h"
#include "compiler/syntax/unparse.h"

namespace rel::syntax {
namespace {

std::string read_nothing(const std::string& /*path*/) {
  throw std::system_error(std::make_error_code(std::errc::no_such_file_or_directory));
}

// What a reader accepts, `rel convert` must write as Rel that parses.
void check_translation(const File& file) {
  Diagnostics problems;
  parse(std::make_shared<const Source>("converted.rel", unparse(file)), problems);
  if (!problems.has_errors()) return;
  std::fputs(problems.take()[0].render().c_str(), stderr);
  std::abort();
}

void read(std::string_view reader, const std::string& text) {
  if (reader == "csv") {
    measure_csv(text);
    parse_csv(text, {});
    return;
  }
  Diagnostics problems;
  const auto source = std::make_shared<const Source>(
      "input", text, reader == "rel" ? Source::Origin::user : Source::Origin::other_format);
  if (reader == "rel") {
    parse(source, problems);
    if (text.size() % 8 == 0) words_around(*source, static_cast<std::uint32_t>(text.size() / 2));
    return;
  }
  const auto file = (reader == "xml" ? open_psa::read : galileo::read)({source}, read_nothing, problems, {});
  if (!problems.has_errors() && text.size() % 16 == 0) check_translation(*file);
}

}  // namespace
}  // namespace rel::syntax

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const reader = std::getenv("REL_FUZZ_READER");
  try {
    rel::syntax::read(reader != nullptr ? reader : "rel", rel::syntax::to_utf8({data, data + size}));
  } catch (const rel::syntax::Failure&) {
    // A refusal is an answer.
  }
  return 0;
}
