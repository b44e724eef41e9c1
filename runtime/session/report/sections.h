// The section of a report on one subject, and what the kinds of section share.
#pragma once

#include "runtime/session/report/questions.h"

namespace rel::session {

// The time that a report is about.
struct Period {
  std::string written;  // in Rel
  std::string in_words;
  bool is_chosen = false;   // by the report
  bool is_default = false;  // so, or by the model's format
};

// What the verdict shows of one subject.
struct Overview {
  std::string name;
  std::string scope = {};  // of its chance, unless that is of a failure within the period
  Answer chance = {};
  Answer unavailability = {};
  Answer frequency = {};
  Answer mean_life = {};
  Answer b10_life = {};
  std::vector<std::pair<std::string, std::string>> contributors = {};  // each with its share
};

// Of an event tree, only so many have an overview.
constexpr std::size_t most_sequences = 5;

// Of a system, fault or mission, whose section is open.
Overview write_system(Questions& questions, const Period& period, const syntax::Statement& statement);
void write_tree(Questions& questions, const Period& period, const syntax::Statement& statement,
                std::vector<Overview>& all);
// A sequence or a sum of them, which the user has named.
Overview write_outcome(Questions& questions, const Period& period, const syntax::Statement& statement);

void open_section(Questions& questions, std::string_view kind, const syntax::Statement& statement);
sema::Operand operand_of(sema::Context& context, const syntax::Statement& statement);
// Of a block, a sum of sequences or an event tree.
bool is_tested(sema::Context& context, const sema::Operand& subject);
// NaN without an answer. Of a record, its estimate.
double number_in(const Answer& answer);
// The first three components in a table of `importance` or `sensitivity` that add to the risk.
decltype(Overview::contributors) leaders_of(const Answer& ranking);

}  // namespace rel::session
