// The parts of a report. Every text that these take is escaped.
#pragma once

#include <map>

#include "compiler/support/budget.h"
#include "runtime/formats/wording.h"

namespace rel::formats {

class HtmlPage {
 public:
  using Rows = std::vector<std::vector<std::string>>;

  HtmlPage(std::string title, const Budget& budget) : title_(std::move(title)), budget_(budget) {}

  // A table shows each of these names with its description.
  void describe(std::map<std::string, std::string> descriptions) { descriptions_ = std::move(descriptions); }
  // What follows goes before all that has been written.
  void open_front();

  // Level 2 is listed in the contents.
  void heading(int level, const std::string& text);
  void banner(const std::string& text, std::optional<bool> is_good);
  void paragraph(const std::string& text);
  void note(const std::string& text);
  // A cell with this text stands out.
  static constexpr std::string_view not_met = "NOT MET";
  // The first row is the heading. `are_numeric` says which columns are set to the right. A cell's further
  // lines are fainter.
  void table(const Rows& rows, const std::vector<bool>& are_numeric = {});
  // Single values in a row share one table. `label` says in words what the query asks.
  void result(const Result& result, const std::string& label = {}, std::size_t longest_table = most_rows);

  std::string finish(const std::string& subtitle);

 private:
  void single(const std::string& label, const std::string& query, const std::string& value,
              const std::string& method);
  void figure(const Result& result, const std::string& caption);
  void record(const Result& result, const std::string& label);
  void result_table(const Datum& value, std::size_t longest);
  [[nodiscard]] std::string description_of(const std::string& name) const;
  void close_singles();

  std::string title_;
  const Budget& budget_;
  std::map<std::string, std::string> descriptions_;
  std::string body_;
  std::string details_;  // once the front is open
  std::vector<std::string> sections_;
  std::size_t rows_written_ = 0;
  bool is_in_singles_ = false;
};

}  // namespace rel::formats
