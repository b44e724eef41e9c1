#include "compiler/syntax/diagnostic.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <tuple>

#include "compiler/syntax/encoding.h"

namespace rel::syntax {
namespace {

constexpr std::size_t shown_characters = 90;  // of a line, so that it fits a terminal with its number
constexpr std::size_t most_errors = 100;

// Tabs and control characters would shift the underline, or steer the terminal.
std::string printable(std::string_view text) {
  std::string shown(text);
  std::ranges::replace_if(
      shown, [](char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7F; }, ' ');
  return shown;
}

char lower(char c) { return static_cast<char>(std::tolower(static_cast<unsigned char>(c))); }

// Edit distance with transpositions, in quarters of an edit; a change of case alone costs one quarter.
std::size_t distance(std::string_view a, std::string_view b) {
  constexpr std::size_t edit = 4;
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> last(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  for (std::size_t j = 0; j <= b.size(); ++j) row[j] = j * edit;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(last);
    last.swap(row);
    row[0] = i * edit;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t change = a[i - 1] == b[j - 1] ? 0 : lower(a[i - 1]) == lower(b[j - 1]) ? 1 : edit;
      row[j] = std::min({last[j] + edit, row[j - 1] + edit, last[j - 1] + change});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + edit);
      }
    }
  }
  return row[b.size()];
}

}  // namespace

Diagnostic::Diagnostic(Severity level, Span span, std::string text, std::string advice)
    : severity(level), message(std::move(text)), hint(std::move(advice)) {
  if (span.source == nullptr) return;
  file = span.source->name();
  in_library = span.source->is_library();
  begin = span.begin;
  end = span.end;
  line = span.line();
  const std::string_view whole = span.source->line_text(line);
  const std::size_t start = std::min<std::size_t>(span.begin - span.source->line_start(line), whole.size());
  std::string_view before = whole.substr(0, start);
  const std::string_view rest = whole.substr(start);

  column = static_cast<std::uint32_t>(count_characters(before)) + 1;
  if (column > shown_characters / 2 && skip_characters(whole, shown_characters) < whole.size()) {
    before.remove_prefix(skip_characters(before, column - shown_characters / 3));
    source_line = "...";
  }
  const std::string_view after =
      rest.substr(0, skip_characters(rest, shown_characters - source_line.size() - count_characters(before)));
  source_line += printable(before);
  underline.assign(count_characters(source_line), ' ');
  underline.append(std::max<std::size_t>(1, count_characters(after.substr(0, span.end - span.begin))), '^');
  source_line += printable(after) + (after.size() < rest.size() ? "..." : "");
}

std::string Diagnostic::render() const {
  std::string text =
      fmt::format("{}: {}", severity == Severity::warning ? "warning" : "error", printable(message));
  if (line != 0) {
    const std::string margin(std::to_string(line).size(), ' ');
    text += fmt::format("\n{0}--> {1}:{2}:{3}\n{2} | {4}\n{0} | {5}", margin, file, line, column, source_line,
                        underline);
  }
  if (!note.empty()) text += "\nnote: " + printable(note);
  if (!hint.empty()) text += "\nhint: " + printable(hint);
  return text;
}

std::string Diagnostic::message_with_hint() const {
  return message + (note.empty() ? "" : "\nnote: " + note) + (hint.empty() ? "" : "\nhint: " + hint);
}

Diagnostic Diagnostic::seen_from(Span span) const {
  if (span.source == nullptr) return *this;
  if (file == span.source->name() && line >= span.line() && line <= span.source->line_of(span.end))
    return *this;
  Diagnostic moved(severity, span, message, hint);
  moved.note = note;
  if (note.empty() && line != 0 && !in_library)
    moved.note = fmt::format("this arises at {}:{}:{}", file, line, column);
  return moved;
}

void fail(Span span, std::string message, std::string hint) {
  throw Failure({Severity::error, span, std::move(message), std::move(hint)});
}

void fail_at_limit(Span span, std::string message, std::string hint) {
  throw Failure({Severity::limit, span, std::move(message), std::move(hint)});
}

bool Diagnostics::is_full() const { return errors_ > most_errors; }

void Diagnostics::add(Diagnostic diagnostic) {
  if (is_full()) return;
  const bool is_error = syntax::is_error(diagnostic.severity);
  const std::string key = fmt::format("{}:{}:{}:{}", diagnostic.file, diagnostic.line, diagnostic.column,
                                      is_error && diagnostic.line != 0 ? "" : diagnostic.message);
  if (!seen_.insert(key).second) return;
  if (is_error && ++errors_ > most_errors) {
    items_.emplace_back(Severity::error, Span{},
                        fmt::format("only the first {} errors are shown", most_errors));
    return;
  }
  items_.push_back(std::move(diagnostic));
}

void Diagnostics::error(Span span, std::string message, std::string hint) {
  if (!is_full()) add({Severity::error, span, std::move(message), std::move(hint)});
}

void Diagnostics::warn(Span span, std::string message, std::string hint) {
  add({Severity::warning, span, std::move(message), std::move(hint)});
}

std::vector<Diagnostic> Diagnostics::take() {
  std::map<std::string, std::size_t> file_rank{{"", SIZE_MAX}};
  for (const Diagnostic& item : items_) file_rank.try_emplace(item.file, file_rank.size());
  std::ranges::stable_sort(items_, {}, [&](const Diagnostic& item) {
    return std::tuple(file_rank[item.file], item.line, item.column);
  });
  std::vector<Diagnostic> taken = std::move(items_);
  *this = {};
  return taken;
}

static std::string closest(std::string_view name, const std::vector<std::string_view>& candidates,
                           std::size_t edits) {
  constexpr std::size_t longest_name = 200;
  if (name.size() > longest_name) return {};
  std::pair<std::size_t, std::string_view> best{4 * edits + std::min<std::size_t>(name.size(), 3) + 1, {}};
  for (const std::string_view candidate : candidates) {
    if (candidate == name || candidate.size() > name.size() + edits || candidate.size() + edits < name.size())
      continue;
    const bool differs_in_case = std::ranges::equal(name, candidate, {}, lower, lower);
    best = std::min(best, {differs_in_case ? 1 : distance(name, candidate), candidate});
  }
  return best.second.empty() ? std::string() : fmt::format("did you mean {}?", best.second);
}

std::string suggest(std::string_view name, const std::vector<std::string_view>& candidates) {
  return closest(name, candidates, name.size() == 1 ? 0 : (name.size() + 2) / 3);
}

std::string suggest_cautiously(std::string_view name, const std::vector<std::string_view>& candidates) {
  return closest(name, candidates, name.size() < 4 ? 0 : name.size() < 8 ? 1 : 2);
}

}  // namespace rel::syntax
