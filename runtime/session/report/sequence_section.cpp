// The questions about event trees and their sequences.
#include <fmt/format.h>

#include <algorithm>

#include "compiler/syntax/unparse.h"
#include "runtime/session/report/sections.h"

namespace rel::session {
namespace {

using syntax::Statement;

// Without its contributors. `when` is the time as a further argument, or empty.
Overview overview_of_sequence(Questions& questions, const std::string& name, const std::string& s,
                              const std::string& when) {
  Overview found{name, when.empty() ? "for each demand, in the long run" : "for each demand"};
  found.chance = questions.find(fmt::format("F({}{})", s, when));
  found.frequency = questions.find(fmt::format("frequency({}{})", s, when));

  return found;
}

// Sequences are about the end of the service life. Without one, or if proof tests make that point untypical,
// they are about the long run, if the query shows that they have one. XML says itself which time it means.
std::string time_for_sequences(Questions& questions, const Period& period, const Statement& statement,
                               const std::string& query) {
  const bool prefers_long_run =
      period.is_chosen || (!statement.span.source->is_translated() &&
                           is_tested(questions.context, operand_of(questions.context, statement)));
  return prefers_long_run && questions.find(query) ? "" : ", " + period.written;
}

}  // namespace

void write_tree(Questions& questions, const Period& period, const Statement& statement,
                std::vector<Overview>& all) {
  const std::string tree = syntax::quoted_name(statement.name.text);
  const std::string when =
      time_for_sequences(questions, period, statement, fmt::format("sequences({})", tree));
  open_section(questions, "Event tree", statement);
  const Answer table = questions.ask(
      "Sequences", fmt::format("sort(sequences({}{}), \"probability\", descending = true)", tree, when), 100);
  questions.ask("Diagram", fmt::format("diagram({}{})", tree, when));
  for (std::size_t row = 0; table && row < std::min(most_sequences, table->value.size()); ++row) {
    const std::string& name = table->value.items[0].items[row].text;
    if (table->value.items[1].numbers[row] == 0) break;
    const std::string s = fmt::format("{}.{}", tree, syntax::quoted_name(name));
    all.push_back(overview_of_sequence(questions, fmt::format("{}.{}", statement.name.text, name), s, when));
    all.back().contributors = leaders_of(questions.find(fmt::format("importance({}{})", s, when)));
    if (!all.back().contributors.empty())
      questions.ask("Likeliest cut sets of " + name, fmt::format("cut_sets({}{}, limit = 5)", s, when));
  }
  questions.write_notes();
}

Overview write_outcome(Questions& questions, const Period& period, const Statement& statement) {
  const std::string s = syntax::quoted_name(statement.name.text);
  const std::string when =
      time_for_sequences(questions, period, statement, fmt::format("cut_sets({}, limit = 1).probability", s));
  open_section(questions, "Outcome", statement);
  Overview found = overview_of_sequence(questions, std::string(statement.name.text), s, when);
  if (found.chance) questions.page.result(*found.chance, "Chance, given the initiating event");
  if (found.frequency) questions.page.result(*found.frequency, "Frequency");
  questions.ask("Likeliest cut sets", fmt::format("cut_sets({}{}, limit = 10)", s, when));
  found.contributors = leaders_of(questions.ask("Importance", fmt::format("importance({}{})", s, when)));
  questions.write_notes();
  return found;
}

}  // namespace rel::session
