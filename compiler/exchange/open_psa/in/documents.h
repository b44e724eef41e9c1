// The documents of one model: those that were named, and those that they include.
#pragma once

#include <deque>
#include <set>
#include <tuple>

#include "compiler/exchange/open_psa/in/element.h"
#include "compiler/sema/load/context.h"

namespace rel::syntax::open_psa {

class Documents {
 public:
  // `file` keeps the sources that are included.
  Documents(File& file, const sema::FileReader& read_file) : file_(file), read_file_(read_file) {}

  // Returns the root of a file that was named.
  Element open(const Source& source);
  // Calls `take` with each definition that an <include> or <xi:include> stands for.
  void include(const Element& element, const std::function<void(const Element&)>& take);
  // False if it has been read into this scope before, because its file is reached in two ways.
  bool is_new(const Element& definition, std::string_view scope);

 private:
  const std::string& identity_of(const Source& source);

  File& file_;
  const sema::FileReader& read_file_;
  std::deque<Document> documents_;
  std::map<const Source*, std::string> identities_;
  std::vector<std::string_view> including_;  // the files whose includes are being read
  std::set<std::tuple<std::string_view, std::uint32_t, std::string_view>> seen_;  // file, offset and scope
  std::size_t included_bytes_ = 0;
};

}  // namespace rel::syntax::open_psa
