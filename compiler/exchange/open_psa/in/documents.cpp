#include "compiler/exchange/open_psa/in/documents.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "compiler/sema/load/loader.h"
#include "compiler/support/limits.h"

namespace rel::syntax::open_psa {
namespace {

constexpr std::size_t most_includes = 10'000;

// An href is a URI, in which a space is %20.
std::string unescaped(std::string_view uri) {
  std::string path;
  for (std::size_t at = 0; at < uri.size(); ++at) {
    const std::string_view digits = uri.substr(at + 1, 2);
    unsigned char code = 0;
    const bool is_escape = uri[at] == '%' && digits.size() == 2 &&
                           std::from_chars(digits.begin(), digits.end(), code, 16).ptr == digits.end();
    path += is_escape ? static_cast<char>(code) : uri[at];
    if (is_escape) at += 2;
  }
  return path;
}

std::string included_path(const Element& include) {
  const bool is_xinclude = !include.find("file");
  if (is_xinclude) {
    include.allow_attributes({"href", "xpointer", "parse"});
  } else {
    include.allow_attributes({"file"});
  }
  static_cast<void>(include.children(0, 0));
  if (include.find("parse").value_or("xml") != "xml" || include.find("xml:base"))
    fail(include.span(), "only XML can be included, by a path from the file that includes it");
  std::string_view written = include.get(is_xinclude ? "href" : "file");
  if (written.starts_with("file:///")) written.remove_prefix(std::string_view("file://").size());
  if (written.find("://") != std::string_view::npos)
    fail(include.span(), "only local files can be included", "save a copy, and give its path");
  return sema::path_beside(include.span(), is_xinclude ? unescaped(written) : std::string(written));
}

// The elements at the end of a path such as xpointer(/opsa-mef/*).
std::vector<Element> pointed_at(const Element& include, const Element& root) {
  constexpr std::string_view opening = "xpointer(/";
  std::string_view path = include.get("xpointer");
  const bool is_framed = path.starts_with(opening) && path.ends_with(')');
  if (is_framed) path = path.substr(opening.size(), path.size() - opening.size() - 1);
  if (!is_framed || path.find_first_of("[(@|") != std::string_view::npos || path.starts_with('/') ||
      path.find("//") != std::string_view::npos)
    fail(include.span(), "an xpointer must be a plain path of tags", "such as xpointer(/opsa-mef/*)");
  for (std::vector<Element> found{root};;) {
    const std::string_view step = path.substr(0, path.find('/'));
    std::erase_if(found, [&](const Element& element) { return step != "*" && step != element.tag(); });
    if (found.empty()) fail(include.span(), "this xpointer selects no definition");
    if (step.size() == path.size()) return found;
    path.remove_prefix(step.size() + 1);
    for (const Element& parent : std::exchange(found, {}))
      std::ranges::copy(parent.children(), std::back_inserter(found));
  }
}

}  // namespace

const std::string& Documents::identity_of(const Source& source) {
  const auto [entry, is_first] = identities_.try_emplace(&source);
  if (is_first) entry->second = sema::identity_of(source.name());
  return entry->second;
}

Element Documents::open(const Source& source) {
  const Element root = documents_.emplace_back(source).root();
  if (!root.is_root()) root.refuse("<opsa-mef>");
  return root;
}

void Documents::include(const Element& element, const std::function<void(const Element&)>& take) {
  const Span where = element.span();
  const std::string path = included_path(element);
  std::vector<std::string_view> chain = including_;
  chain.emplace_back(identity_of(*where.source));
  if (std::ranges::count(chain, sema::identity_of(path)) > 0)
    fail(where, fmt::format("{} includes itself, in a cycle", path),
         "move what the files share into another one");
  const Setting<std::vector<std::string_view>> inside(including_, std::move(chain));
  if (documents_.size() > most_includes || included_bytes_ > limits::file_bytes)
    fail_at_limit(where, fmt::format("includes are limited to {} files and {} MiB in all", most_includes,
                                     limits::file_bytes >> 20U));
  const Source& source = *file_.other_sources.emplace_back(std::make_shared<const Source>(
      path, sema::read_text(read_file_, path, where), Source::Origin::other_format));
  included_bytes_ += source.text().size();
  const Element root = documents_.emplace_back(source).root();
  for (const Element& part : element.find("xpointer") ? pointed_at(element, root) : std::vector{root})
    take(part);
}

bool Documents::is_new(const Element& definition, std::string_view scope) {
  const Span place = definition.span();
  return seen_.emplace(identity_of(*place.source), place.begin, scope).second;
}

}  // namespace rel::syntax::open_psa
