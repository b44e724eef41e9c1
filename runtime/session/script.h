// A model's text as it is edited at a prompt: declarations replace earlier ones of their name.
#pragma once

#include "compiler/sema/load/loader.h"

namespace rel::session {

using sema::Page;

// Returns a file's text, or nothing if it cannot be read.
using FindFile = std::function<std::optional<std::string>(const std::string& path)>;

class Script {
 public:
  // Adds the page and the files that it imports, after taking the names that they declare, and all
  // queries, out of the earlier pages. A page that is a file replaces its earlier self.
  void add(Page page, const FindFile& find_file, const Budget& budget);
  [[nodiscard]] const std::vector<Page>& pages() const { return pages_; }
  // All declarations as one file, with the paths that `read` takes seen from the file `path`.
  [[nodiscard]] std::string declarations(const std::string& path, const Budget& budget) const;

 private:
  [[nodiscard]] bool has_file(const std::string& path) const;

  std::vector<Page> pages_;
};

struct Contents {
  bool declares = false;      // a page with a syntax error counts as declaring nothing
  std::vector<Page> queries;  // and asserts, each as a page of the same name
};
Contents contents_of(const Page& page, const Budget& budget);
// The page's text with each use of the variable `name` replaced.
std::string with_name_replaced(const Page& page, std::string_view name, const std::string& replacement,
                               const Budget& budget);
// The page's text, with the paths that `read` takes seen from the file `path`.
std::string relocated(const Page& page, const std::string& path, const Budget& budget);

}  // namespace rel::session
