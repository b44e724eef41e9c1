// A report asks in Rel, so that a reader can repeat each query. What cannot be answered becomes a note.
#pragma once

#include "compiler/sema/builtins/context.h"
#include "runtime/formats/html.h"
#include "runtime/session/evaluator.h"

namespace rel::session {

using Answer = std::optional<formats::Result>;

class Questions {
 public:
  Questions(sema::Context& model, Evaluator& evaluator, formats::HtmlPage& html)
      : context(model), page(html), evaluator_(evaluator) {}

  // It leaves nothing on the page.
  Answer find(const std::string& query);
  Answer ask(const std::string& label, const std::string& query, std::size_t longest_table = 15);
  // Takes proven bounds on the measure if it has no exact value.
  Answer ask_or_bound(const std::string& label, const std::string& measure);
  // Also as part of a longer query.
  [[nodiscard]] bool has_shown(const std::string& query) const {
    return shown_.find(query) != std::string::npos;
  }
  // Ends a section.
  void write_notes();

  sema::Context& context;
  formats::HtmlPage& page;

 private:
  Answer show(const std::string& label, Answer found, std::size_t longest_table = 1);

  Evaluator& evaluator_;
  std::vector<syntax::Diagnostic> remarks_;  // on the last query
  std::vector<std::string> notes_;
  std::string shown_;
};

}  // namespace rel::session
