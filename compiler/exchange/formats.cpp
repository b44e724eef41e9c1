#include "compiler/exchange/formats.h"

#include <algorithm>

#include "compiler/exchange/galileo/reader.h"
#include "compiler/exchange/open_psa/in/reader.h"
#include "compiler/exchange/open_psa/out/writer.h"
#include "compiler/syntax/unparse.h"

namespace rel::exchange {

std::span<const Format> formats() {
  static constexpr auto all = std::to_array<Format>({
      {"xml", "XML", {syntax::open_psa::is_xml, syntax::open_psa::read}, sema::to_open_psa},
      {"dft", "Galileo", {syntax::galileo::is_galileo, syntax::galileo::read}, nullptr},
  });
  return all;
}

std::span<const sema::Importer> importers() {
  static const std::vector<sema::Importer> all = [] {
    std::vector<sema::Importer> found;
    for (const Format& format : formats()) found.push_back(format.importer);
    return found;
  }();
  return all;
}

const Format* format_of(std::string_view path, std::string_view text) {
  for (const Format& format : formats()) {
    if (path.ends_with("." + std::string(format.extension)) || format.importer.recognises(path, text))
      return &format;
  }
  return nullptr;
}

sema::Page in_rel(sema::Page page, const sema::FileReader& read_file, const Budget& budget) {
  const auto importer = std::ranges::find_if(
      importers(), [&](const sema::Importer& own) { return own.recognises(page.name, page.text); });
  if (importer == importers().end()) return page;
  syntax::Diagnostics problems;
  const auto file = importer->read(
      {std::make_shared<const syntax::Source>(page.name, page.text, syntax::Source::Origin::other_format)},
      read_file, problems, budget);
  for (syntax::Diagnostic& problem : problems.take()) {
    if (problem.severity != syntax::Severity::warning) throw syntax::Failure(std::move(problem));
  }
  return {page.name, unparse(*file)};
}

}  // namespace rel::exchange
