// Reads lines at a terminal with libedit: history kept between runs, and Tab completion.
#pragma once

#include <histedit.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace rel::cli {

class LineEditor {
 public:
  // Gives the words that could stand where the line, up to the cursor, ends with `word`.
  using Completer = std::function<std::vector<std::string>(const std::string& line, const std::string& word)>;

  explicit LineEditor(Completer completer);
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;
  ~LineEditor();

  // Nothing at the end of input, or after Ctrl-C.
  std::optional<std::string> read(std::string prompt);

 private:
  static LineEditor& of(EditLine* editor);
  unsigned char complete();

  Completer completer_;
  std::string prompt_;
  std::string history_file_;
  History* history_;
  EditLine* editor_ = nullptr;
};

}  // namespace rel::cli
