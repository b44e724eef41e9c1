#include "runtime/session/report/verdict.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/sema/builtins/measures/service_life.h"

namespace rel::session {
namespace {

using formats::briefly;
using formats::HtmlPage;

double size_of(const formats::Datum& number) { return number.unit.to_internal(number.numbers[0]); }

// How far the value is on the good side of its limit, and what share of the limit that is. Where a chance
// must be near 1, it is the share of what may fail.
std::string margin_of(const formats::Datum& value, const formats::Datum& limit, bool must_be_above) {
  const bool is_near_one = !value.complements.empty() && value.unit.dimension == sema::DimensionId::none &&
                           size_of(limit) > 0.5 && size_of(limit) < 1;
  const double room = !is_near_one                ? std::abs(size_of(limit))
                      : limit.complements.empty() ? 1 - size_of(limit)
                                                  : limit.complements[0];
  const double excess = is_near_one ? room - value.complements[0] : size_of(value) - size_of(limit);
  const double margin = excess == 0 || must_be_above ? excess : -excess;
  if (std::isnan(margin)) return {};
  const std::string sign = margin > 0 ? "+" : "";
  if (value.display.unit_for(size_of(value)).zero != 0) return sign + sema::format_number(margin, 4) + " K";
  formats::Datum shown = value;
  shown.numbers = {shown.unit.from_internal(margin)};
  shown.complements.clear();
  if (!std::isnormal(room) || !std::isfinite(margin)) return sign + briefly(shown);
  const double percent = 100 * std::abs(margin) / room;
  return fmt::format(
      "{}{}\n{} % of {}", sign, briefly(shown),
      percent < 100 ? sema::format_number(percent, 3) : sema::format_number(std::round(percent)),
      is_near_one ? "what may fail" : "the limit");
}

// The result, the limit and the margin. The limit is on the right, unless only the left is written as a
// number.
std::vector<std::string> figures_of(const formats::Comparison& comparison) {
  const auto is_literal = [&](std::size_t side) {
    return comparison.texts.at(side).find_first_of("0123456789.") == 0;
  };
  const bool is_turned = is_literal(0) && !is_literal(1);
  const formats::Datum& value = comparison.sides.at(is_turned ? 1 : 0);
  formats::Datum limit = comparison.sides.at(is_turned ? 0 : 1);
  if (limit.kind == formats::Datum::Kind::number) {
    limit.numbers = {value.unit.from_internal_neatly(size_of(limit))};
    std::tie(limit.unit, limit.display) = std::tie(value.unit, value.display);
  }
  const bool is_order = comparison.sign.starts_with('<') || comparison.sign.starts_with('>');
  const bool must_be_above = comparison.sign.starts_with('>') != is_turned;
  const std::string sign = !is_order                    ? std::string(comparison.sign == "==" ? "=" : "≠")
                           : comparison.sign.size() > 1 ? (must_be_above ? "≥" : "≤")
                                                        : (must_be_above ? ">" : "<");
  const bool look_alike = briefly(value) == briefly(limit);
  return {
      look_alike ? to_text(value) : briefly(value),
      sign + " " + (look_alike ? to_text(limit) : briefly(limit)),
      is_order && value.kind == formats::Datum::Kind::number ? margin_of(value, limit, must_be_above) : ""};
}

void write_requirements(HtmlPage& page, const std::vector<formats::Result>& own_results) {
  HtmlPage::Rows rows{{"Requirement", "Result", "Limit", "Margin", "Verdict"}};
  std::size_t count = 0;
  std::size_t failed = 0;
  for (const formats::Result& own : own_results) {
    if (!own.is_assertion) continue;
    const bool holds = own.value.numbers[0] != 0;
    ++count;
    failed += holds ? 0 : 1;
    const std::string text =
        own.query.substr(std::string_view("assert ").size() - (own.query[6] == ' ' ? 0 : 1));
    rows.push_back({own.description.empty() ? text : own.description + '\n' + text, "", "", "",
                    std::string(holds ? "met" : HtmlPage::not_met)});
    for (const formats::Comparison& comparison : own.comparisons) {
      const std::string part =
          fmt::format("{} {} {}", comparison.texts[0], comparison.sign, comparison.texts[1]);
      const auto letters = [](std::string words) { return std::erase(words, ' '), words; };
      if (letters(part) != letters(text)) rows.push_back({"\n" + part, "", "", "", ""});
      std::ranges::copy(figures_of(comparison), rows.back().begin() + 1);
    }
  }
  page.banner(count == 0   ? "The model states no requirement. To add one, write an assert."
              : failed > 0 ? fmt::format("Requirements NOT MET: {} of {}.", failed, count)
                           : fmt::format("Requirements met: {0} of {0}.", count),
              count == 0 ? std::nullopt : std::optional(failed == 0));
  if (count > 0) page.table(rows, {false, true, true, true, false});
}

void write_comparison(HtmlPage& page, const Period& period, const std::vector<Overview>& subjects) {
  const std::array<std::pair<std::string, Answer Overview::*>, 5> measures{
      {{"Chance of failure\nwithin " + period.in_words, &Overview::chance},
       {"Mean unavailability\n" + (period.is_chosen ? "in the long run" : "over " + period.in_words),
        &Overview::unavailability},
       {"Frequency", &Overview::frequency},
       {"Mean life", &Overview::mean_life},
       {"B10 life", &Overview::b10_life}}};
  HtmlPage::Rows rows{{"Subject"}};
  for (const Overview& subject : subjects) rows.push_back({subject.name});
  for (const auto& [heading, measure] : measures) {
    if (std::ranges::none_of(subjects,
                             [own = measure](const Overview& subject) { return (subject.*own).has_value(); }))
      continue;
    const bool is_chance = measure == &Overview::chance;
    const bool is_timeless = std::ranges::none_of(subjects, &std::string::empty, &Overview::scope);
    rows[0].push_back(is_chance && is_timeless ? "Chance" : heading);
    for (std::size_t i = 0; i < subjects.size(); ++i) {
      const Answer& answer = subjects[i].*measure;
      const std::string scope = is_chance && !subjects[i].scope.empty() ? "\n" + subjects[i].scope : "";
      rows[i + 1].push_back(answer ? briefly(answer->value) + scope : "–");
    }
  }
  std::vector<bool> are_numeric(rows[0].size(), true);
  are_numeric[0] = false;
  page.table(rows, are_numeric);
  if (std::ranges::any_of(
          subjects, [](const Overview& subject) { return subject.scope.starts_with("for each demand"); }))
    page.note(fmt::format(
        "Of each event tree, up to {} of the likeliest sequences stand here. Its section has the rest.",
        most_sequences));
}

void write_contributors(HtmlPage& page, const std::vector<Overview>& subjects) {
  HtmlPage::Rows rows{{"Subject", "Contributor", "Share"}};
  for (const Overview& subject : subjects) {
    std::string name = subject.name;
    for (const auto& [contributor, share] : subject.contributors)
      rows.push_back({std::exchange(name, {}), contributor, share});
  }
  if (rows.size() == 1) return;
  page.heading(3, "Largest contributors");
  page.table(rows, {false, false, true});
  page.note(
      "A share is the part of the risk that would go if that contributor never failed. Shares overlap where "
      "several must fail together. The risk of a repaired system is its unavailability.");
  if (std::ranges::any_of(
          rows, [](const std::vector<std::string>& row) { return row[2].starts_with("elasticity"); }))
    page.note(
        "Under dynamic gates or incomplete tests, an elasticity stands in: the risk grows by that many per "
        "cent if the component fails 1 % faster.");
}

}  // namespace

void write_verdict(HtmlPage& page, const std::vector<formats::Result>& own_results, const Period& period,
                   const std::vector<Overview>& subjects, std::size_t warnings) {
  page.open_front();
  write_requirements(page, own_results);
  if (warnings > 0)
    page.paragraph(fmt::format("The model has {} warning{}; see the end of the report.", warnings,
                               warnings == 1 ? "" : "s"));
  if (!subjects.empty()) page.heading(3, "Results");
  if (!period.is_default) {
    page.paragraph(fmt::format("The service life is {}.", period.in_words));
  } else if (!subjects.empty()) {
    page.paragraph(
        fmt::format("No service life is set, so what changes with time is given for {}. {}", period.in_words,
                    period.is_chosen ? sema::how_to_set_service_life : "To set it, give --mission-time."));
  }
  if (!subjects.empty()) write_comparison(page, period, subjects);
  write_contributors(page, subjects);
}

}  // namespace rel::session
