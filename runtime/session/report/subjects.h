// The sections of a report on a model's systems, faults, missions, sequences and fits.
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

Period period_of(Questions& questions);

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

std::vector<Overview> write_subjects(Questions& questions, const Period& period);
// Those that the model does not plot itself.
void write_fits(Questions& questions, const std::vector<formats::Result>& own_results);

}  // namespace rel::session
