// The parts of a report. Every text that these take is escaped.
#pragma once

#include "compiler/support/budget.h"
#include "runtime/formats/wording.h"

namespace rel::formats {

class HtmlPage {
 public:
  using Rows = std::vector<std::vector<std::string>>;

  HtmlPage(std::string title, const Budget& budget) : title_(std::move(title)), budget_(budget) {}

  // Level 2 is listed at the top of the page.
  void heading(int level, const std::string& text);
  void note(const std::string& text);
  // The first row is the heading. `are_numeric` says which columns are set to the right.
  void table(const Rows& rows, const std::vector<bool>& are_numeric = {});
  // Single values in a row share one table. `label` says in words what the query asks.
  void result(const Result& result, const std::string& label = {}, std::size_t longest_table = most_rows);

  std::string finish(const std::string& subtitle);

 private:
  void single(const std::string& label, const std::string& query, const std::string& value,
              const std::string& method, std::string_view style = "");
  void close_singles();

  std::string title_;
  const Budget& budget_;
  std::string body_;
  std::vector<std::string> sections_;
  bool is_in_singles_ = false;
};

}  // namespace rel::formats
