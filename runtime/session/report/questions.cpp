#include "runtime/session/report/questions.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/session/present.h"
#include "runtime/session/session.h"

namespace rel::session {

Answer Questions::find(const std::string& query) {
  Answer found;
  for (const sema::Query& own : elaborate_queries(context, parse_queries(context, "<report>", query))) {
    attempt_in_step(context, *evaluator_.kernels().engine, jit::Lockstep::Place::query, own.span, [&] {
      present(context, evaluator_, own, {false, true},
              [&](formats::Result result) { found = std::move(result); });
    });
  }
  remarks_ = context.diagnostics.take();
  return found;
}

Answer Questions::show(const std::string& label, Answer found, std::size_t longest_table) {
  if (found) page.result(*found, label, longest_table);
  if (found) shown_ += found->query + '\n';
  for (const syntax::Diagnostic& remark : remarks_) {
    // The report says itself what a repairable system is ranked by.
    if (remark.message.find("uses unavailabilities") != std::string::npos) continue;
    const std::string note = (found ? "" : label + " is left out: ") + remark.message +
                             (remark.hint.empty() ? "." : " (" + remark.hint + ").");
    if (std::ranges::count(notes_, note) == 0) notes_.push_back(note);
  }
  return found;
}

Answer Questions::ask(const std::string& label, const std::string& query, std::size_t longest_table) {
  return show(label, find(query), longest_table);
}

Answer Questions::ask_or_bound(const std::string& label, const std::string& measure) {
  Answer found = find(measure);
  if (!found) {
    const std::vector<syntax::Diagnostic> reasons = remarks_;
    found = find(fmt::format("bounds({})", measure));
    if (!found) remarks_ = reasons;
  }
  return show(label, std::move(found));
}

void Questions::write_notes() {
  for (const std::string& note : std::exchange(notes_, {})) page.note(note);
}

}  // namespace rel::session
