#include "runtime/session/script.h"

#include <algorithm>
#include <filesystem>

namespace rel::session {
namespace {

using syntax::Expr;
using syntax::Span;
using syntax::Statement;
using Kind = syntax::StatementKind;
using Names = std::set<std::pair<bool, std::string>>;  // units have names of their own

// A parsed page, and changes to its text.
class Draft {
 public:
  Draft(const Page& page, const Budget& budget)
      : file_(syntax::parse(std::make_shared<syntax::Source>(page.name, page.text), problems_, budget)) {}

  [[nodiscard]] const syntax::File& file() const { return *file_; }
  [[nodiscard]] bool has_errors() const { return problems_.has_errors(); }

  void replace(Span span, std::string text) { edits_[span.begin] = {span.end, std::move(text)}; }
  // Later lines keep their numbers.
  void erase(Span span) {
    replace(span, std::string(static_cast<std::size_t>(std::ranges::count(span.text(), '\n')), '\n'));
  }

  [[nodiscard]] std::string text() const {
    const std::string_view old = file_->source->text();
    std::string edited;
    std::size_t done = 0;
    for (const auto& [begin, edit] : edits_) {
      if (begin < done) continue;
      edited += std::string(old.substr(done, begin - done)) + edit.second;
      done = edit.first;
    }
    return edited + std::string(old.substr(done));
  }

 private:
  syntax::Diagnostics problems_;
  std::unique_ptr<syntax::File> file_;
  std::map<std::size_t, std::pair<std::size_t, std::string>> edits_;
};

bool is_query(const Statement& statement) {
  return statement.kind == Kind::query || statement.kind == Kind::assertion;
}

Names::value_type key_of(const Statement& statement) {
  if (statement.kind == Kind::dependency) return {false, one_line(statement.span)};
  return {statement.kind == Kind::unit, statement.kind == Kind::common_cause
                                            ? one_line(statement.extent.value->span)
                                            : std::string(statement.name.text)};
}

std::string imported_path(const Statement& statement) {
  return sema::path_beside(statement.span, statement.value->as<syntax::Text>()->value);
}

// One name of `component a, x[3] : LAW`, with its brackets.
Span item_of(const Statement& statement) {
  Span item = statement.name.span;
  if (statement.extent.value != nullptr)
    item.end =
        static_cast<std::uint32_t>(item.source->text().find(']', statement.extent.value->span.end) + 1);
  return item;
}

std::string without(const Page& page, const Names& names, const Budget& budget) {
  Draft draft(page, budget);
  const std::vector<Statement>& statements = draft.file().statements;
  for (auto first = statements.begin(); first != statements.end();) {
    const auto end = std::find_if(
        first, statements.end(), [&](const Statement& next) { return next.span.begin != first->span.begin; });
    const auto is_gone = [&](const Statement& statement) {
      return is_query(statement) || (!key_of(statement).second.empty() && names.contains(key_of(statement)));
    };
    if (std::all_of(first, end, is_gone)) {
      draft.erase(first->span);
    } else if (std::any_of(first, end, is_gone)) {
      std::string kept;
      for (auto item = first; item != end; ++item)
        kept += is_gone(*item) ? "" : (kept.empty() ? "" : ", ") + std::string(item_of(*item).text());
      draft.replace(item_of(*first).through(item_of(*(end - 1))), kept);
    }
    first = end;
  }
  return draft.text();
}

bool binds(const Expr& expr, std::string_view name) {
  const auto is_among = [&](const std::vector<syntax::Named>& items) {
    return std::ranges::any_of(items, [&](const syntax::Named& item) { return item.name.text == name; });
  };
  if (const auto* lambda = expr.as<syntax::Lambda>()) return is_among(lambda->parameters);
  if (const auto* sweep = expr.as<syntax::Sweep>()) return is_among(sweep->axes);
  return expr.as<syntax::Comprehension>() != nullptr &&
         expr.as<syntax::Comprehension>()->variable->text == name;
}

std::string quoted_path(const std::string& path) {
  std::string text = "\"";
  for (const char letter : path)
    text += letter == '"' || letter == '\\' ? std::string{'\\', letter} : std::string{letter};
  return text + '"';
}

// Without the lines that edits have left empty, but with one empty line between paragraphs.
std::string tidied(const std::string& text) {
  std::string tidy;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    const std::string_view line = std::string_view(text).substr(start, end - start);
    const bool is_empty = line.find_first_not_of(" \t\r;") == std::string_view::npos;
    if (!is_empty || (!tidy.empty() && !tidy.ends_with("\n\n")))
      tidy += std::string(is_empty ? "" : line) + '\n';
    start = end + 1;
  }
  if (tidy.ends_with("\n\n")) tidy.pop_back();
  return tidy;
}

}  // namespace

bool Script::has_file(const std::string& path) const {
  const std::string identity = sema::identity_of(path);
  return std::ranges::any_of(pages_, [&](const Page& page) {
    return !page.name.starts_with('<') && sema::identity_of(page.name) == identity;
  });
}

void Script::add(Page page, const FindFile& find_file, const Budget& budget) {
  if (!page.name.starts_with('<'))
    std::erase_if(
        pages_, [&](const Page& old) { return sema::identity_of(old.name) == sema::identity_of(page.name); });
  const std::size_t earlier = pages_.size();
  pages_.push_back(std::move(page));
  Names declared;
  for (std::size_t next = earlier; next < pages_.size(); ++next) {
    const Draft draft(pages_[next], budget);
    if (next > earlier) pages_[next].text = without(pages_[next], {}, budget);
    for (const Statement& statement : draft.file().statements) {
      declared.insert(key_of(statement));
      if (statement.kind != Kind::import_file || has_file(imported_path(statement))) continue;
      if (std::optional<std::string> text = find_file(imported_path(statement)))
        pages_.push_back({imported_path(statement), std::move(*text)});
    }
  }
  for (std::size_t old = 0; old < earlier; ++old) pages_[old].text = without(pages_[old], declared, budget);
  std::erase_if(pages_,
                [](const Page& old) { return old.name.starts_with('<') && tidied(old.text).empty(); });
}

std::string Script::declarations(const std::string& path, const Budget& budget) const {
  std::string text;
  for (const Page& page : pages_) {
    Draft draft({page.name, relocated({page.name, without(page, {}, budget)}, path, budget)}, budget);
    for (const Statement& statement : draft.file().statements) {
      if (statement.kind == Kind::import_file) draft.erase(statement.span);
    }
    text += tidied(draft.text());
  }
  return text;
}

Contents contents_of(const Page& page, const Budget& budget) {
  const Draft draft(page, budget);
  Contents contents;
  for (const Statement& statement : draft.file().statements) {
    if (is_query(statement)) contents.queries.push_back({page.name, std::string(statement.span.text())});
    contents.declares |= !is_query(statement) && !draft.has_errors();
  }
  return contents;
}

std::string with_name_replaced(const Page& page, std::string_view name, const std::string& replacement,
                               const Budget& budget) {
  if (page.text.find(name) == std::string::npos) return page.text;
  Draft draft(page, budget);
  if (std::ranges::any_of(draft.file().statements,
                          [&](const Statement& statement) { return statement.name.text == name; }))
    return page.text;
  std::vector<Span> bound;
  for (const Expr& expr : draft.file().expressions) {
    if (binds(expr, name)) bound.push_back(expr.span);
  }
  for (const Expr& expr : draft.file().expressions) {
    const auto* used = expr.as<syntax::Name>();
    if (used == nullptr || used->text != name) continue;
    const auto is_earlier_query = [&](const Statement& statement) {
      return statement.kind == Kind::query && statement.span.end <= used->span.begin;
    };
    if (std::ranges::any_of(draft.file().statements, is_earlier_query)) {
      syntax::fail(used->span, std::string(name) + " is the result of an earlier line, not of this one",
                   "enter the query on a line of its own first");
    }
    if (std::ranges::none_of(
            bound, [&](Span span) { return span.begin <= used->span.begin && used->span.end <= span.end; }))
      draft.replace(used->span, replacement);
  }
  return draft.text();
}

std::string relocated(const Page& page, const std::string& path, const Budget& budget) {
  namespace fs = std::filesystem;
  Draft draft(page, budget);
  for (const Expr& expr : draft.file().expressions) {
    const auto* call = expr.as<syntax::Call>();
    if (call == nullptr || call->callee->span.text() != "read" || call->arguments.size() != 1) continue;
    const Expr& argument = *call->arguments[0].value;
    if (argument.as<syntax::Text>() == nullptr || fs::path(argument.as<syntax::Text>()->value).is_absolute())
      continue;
    const fs::path file = sema::identity_of(sema::path_beside(expr.span, argument.as<syntax::Text>()->value));
    draft.replace(
        argument.span,
        quoted_path(file.lexically_proximate(sema::identity_of((fs::path(path).parent_path() / ".").string()))
                        .string()));
  }
  return draft.text();
}

}  // namespace rel::session
