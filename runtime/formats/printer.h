// Writes results as text, JSON or CSV (docs/command.md).
#pragma once

#include <functional>
#include <memory>
#include <string_view>
#include <utility>

#include "runtime/formats/wording.h"

namespace rel::formats {

using Write = std::function<void(std::string_view)>;

class Printer {
 public:
  explicit Printer(Write write) : write_(std::move(write)) {}
  Printer(const Printer&) = delete;
  Printer& operator=(const Printer&) = delete;
  virtual ~Printer() = default;

  virtual void print(const Result& result) = 0;
  // Completes the output, also after an error.
  virtual void finish() {}
  // Whether a long table may come in pieces, as results that `continue`.
  [[nodiscard]] virtual bool takes_pieces() const { return false; }
  [[nodiscard]] virtual bool shows_complements() const { return false; }
  [[nodiscard]] virtual bool shows_margins() const { return false; }

 protected:
  // Passes the buffer on once it is large, or at the end of a result.
  void flush(bool at_end = false) {
    constexpr std::size_t large = 65536;
    if (!at_end && buffer_.size() < large) return;
    write_(buffer_);
    buffer_.clear();
  }

  std::string buffer_;

 private:
  Write write_;
};

std::unique_ptr<Printer> make_text_printer(Write write);
// Writes the array that is the document's `results`.
std::unique_ptr<Printer> make_json_printer(Write write);
std::unique_ptr<Printer> make_csv_printer(Write write);

// For a number or a short list of them; otherwise nothing.
std::optional<std::string> to_expression(const Datum& datum);

}  // namespace rel::formats
