#include "compiler/sema/load/vocabulary.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>
#include <vector>

namespace rel::sema {
namespace {

// An entry of these tables may list several spellings, with spaces between them.
std::vector<std::string_view> spellings(std::string_view names) {
  std::vector<std::string_view> all;
  for (std::size_t start = 0; start < names.size(); start += all.back().size() + 1)
    all.push_back(names.substr(start, names.find(' ', start) - start));
  return all;
}

bool is_among(std::string_view name, std::string_view names) {
  return std::ranges::any_of(spellings(names), [&](std::string_view own) { return same_word(name, own); });
}

std::string bare_word(std::string_view name) {
  std::string bare;
  for (const char letter : name) {
    if (letter != '_') bare += static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  return bare;
}

constexpr auto terms = std::to_array<Word>({
    {"and series serial", "a & b", "Parts in series must all work; for a list, write all(list)."},
    {"or parallel redundant redundancy", "a | b",
     "Of parts in parallel, one must work; for a list, write any(list)."},
    {"not", "!a", "The opposite of a block or truth."},
    {"nand", "!(a & b)", "True unless both are."},
    {"nor", "!(a | b)", "True if neither is."},
    {"k_of_n k_out_of_n koon moon m_of_n m_out_of_n kn vote voting voter majority 2oo3",
     "atleast(2, [a, b, c])", "At least k of the members must work."},
    {"reliability survival sf", "R(s, t)", "The chance of no failure up to t."},
    {"unreliability cdf pof failure_probability probability prob", "F(s, t)",
     "The chance of a failure by t."},
    {"density", "pdf(s, t)", "The failure density."},
    {"failure_rate hazard_rate hf", "hazard(s, t)",
     "The failure rate at an age; a constant one is given as exponential(500 FIT)."},
    {"mtbf", "1 / frequency(s)",
     "The mean time between failures of what is repaired; without repair, write mttf(s)."},
    {"mtf mttff mean_life expected_life lifetime", "mttf(s)", "The mean time to the first failure."},
    {"mttr mean_down_time", "mdt(s)",
     "The mean length of an outage; a part's own repair time is an attribute, mttr = 8 h."},
    {"mean_up_time", "mut(s)", "The mean time from a restoration to the next failure."},
    {"b10 l10 b10_life b_life bx percentile", "quantile(s, 10 %)", "The age by which that share has failed."},
    {"median median_life", "quantile(s, 50 %)", "The age by which half have failed."},
    {"pfd pfdavg", "mean_unavailability(s, t)",
     "The average chance of failure on demand; give the parts a test_interval."},
    {"pfh rocof failure_frequency", "frequency(s)", "The average frequency of failures in the long run."},
    {"sil", "mean_unavailability(s, t) < 1e-3",
     "In low demand, SIL n needs a PFDavg below 10^-n; this asks for SIL 3."},
    {"rrf", "1 / mean_unavailability(s, t)", "The risk reduction factor."},
    {"uptime", "availability(s)", "The share of the time in which it works."},
    {"spare_parts stock", "spares(10, 500 FIT, t, 95 %)",
     "The stock that lasts for a time; for a spare that is switched in, use standby or spare."},
    {"pand", "priority_and(a, b)", "Fails when all have failed, from left to right."},
    {"por", "priority_or(a, b)", "Fails if the first fails before any other."},
    {"csp wsp hsp cold_spare warm_spare hot_spare spare_gate", "spare(a, b)",
     "A spare gate; give each spare a factor on its rate while it waits, as in dormant = 0."},
    {"fdep pdep functional_dependency trigger", "dependency triggers(a, b)",
     "A statement of its own: when a fails, so does b."},
    {"seq sequence_enforcer", "dependency in_order(a, b)", "A statement of its own: b cannot fail before a."},
    {"mutex mutual_exclusion", "dependency mutually_exclusive(a, b)",
     "A statement of its own: at most one of them fails."},
    {"cold_standby", "standby(exponential(500 FIT), units = 2)", "Units that wait without ageing."},
    {"warm_standby hot_standby", "standby(exponential(500 FIT), units = 2, dormant = 0.1)",
     "Units that age while they wait."},
    {"birnbaum fussell_vesely fv raw rrw criticality", "importance(s, t)",
     "A table with the usual importance measures."},
    {"mcs mincut cutset minimal_cut_sets min_cut_sets", "cut_sets(s, t)", "The minimal cut sets."},
    {"monte_carlo mc simulation", "simulate(F(s, t))", "An estimate by simulation."},
    {"rbd fta fault_tree", "diagram(s)", "A picture of the structure."},
    {"erlang", "gamma(3, 1000 h)", "The sum of so many exponential lives."},
    {"gaussian gauss", "normal(1000 h, 100 h)", "The normal law."},
    {"expo expon", "exponential(500 FIT)", "A constant failure rate."},
    {"avg average", "mean([1, 2, 3])", "The average of a list."},
    {"pow power", "2^3", "A power."},
    {"count length size", "len([1, 2, 3])", "The number of elements of a list."},
});

// These count only where they are called, and in just this letter case: a model may well have its own
// `lambda` or `A`, and `Exp` is not `exp`.
constexpr auto calls = std::to_array<Word>({
    {"A avail", "availability(s, t)", "The chance that it works at t."},
    {"U unavail", "unavailability(s, t)", "The chance that it is failed at t."},
    {"Q", "F(s, t)", "The chance of a failure by t; with repair, write unavailability(s, t)."},
    {"f", "pdf(s, t)", "The failure density; the chance of a failure by t is F(s, t)."},
    {"h z lambda λ rate", "hazard(s, t)", "The failure rate at an age."},
    {"FIT", "hazard(s, t) as FIT",
     "The failure rate at an age; a constant one is given as exponential(500 FIT)."},
    {"H cumulative_hazard", "-ln(R(s, t))", "The cumulative hazard."},
    {"afr AFR", "F(s, 1 yr)", "The share that fails in the first year."},
    {"mttfd MTTFd MTTFD", "mttf(s)", "Give the parts their rates of dangerous failure."},
    {"mttd MTTD", "mdt(s)", "The mean length of an outage, with the wait for a test that finds it."},
    {"ppf", "quantile(s, 10 %)", "The age by which that share has failed."},
    {"Exp EXP", "exponential(500 FIT)", "A constant failure rate; e to a power is exp(x)."},
    {"rayleigh", "weibull(2, 1000 h)", "The Weibull law of shape 2."},
    {"lognorm", "lognormal(1000 h, 0.5)", "By its median and sigma."},
    {"bernoulli constant", "fixed(F = 0.01)", "A chance of failure that does not change with time."},
    {"ccf CCF", "common_cause [a, b] : beta_factor(0.1)", "A statement of its own."},
    {"paths tie_sets", "path_sets(s, t)", "The minimal path sets."},
    {"prod", "product([1, 2, 3])", "The product of a list."},
    {"range", "1..10", "Whole numbers, both ends included; for quantities, write linspace(from, to, n)."},
    {"print", "mttf(s)", "An expression on a line of its own is printed."},
});

// Such as 2oo3 or 2_of_3: the numbers that must work, and that there are.
std::optional<std::pair<unsigned, unsigned>> vote_in(const std::string& word) {
  for (const char* form : {"oo", "of", "outof"}) {
    const std::size_t at = word.find(form);
    if (at == std::string::npos || word.size() > 9) continue;
    const std::string needed = word.substr(0, at);
    const std::string count = word.substr(at + std::string_view(form).size());
    if (!count.empty() && (needed + count).find_first_not_of("0123456789") == std::string::npos)
      return std::pair(needed.empty() ? 0 : std::stoul(needed), std::stoul(count));
  }
  return {};
}

}  // namespace

std::span<const Word> keywords() {
  static constexpr auto all = std::to_array<Word>({
      {"param", "param lambda = 500 FIT", "An input, which can be overridden and swept."},
      {"let", "let life = mttf(s)", "A named value of any kind."},
      {"fn", "fn twice(x) = 2 * x", "A function."},
      {"component", "component p, q : exponential(500 FIT)",
       "Items that fail independently, each by this law."},
      {"block", "block pair = a | b", "A required function, true while it works."},
      {"system", "system whole = (a | b) & c", "A block that is reported when the model has no queries."},
      {"fault", "fault top = a & b", "A gate of a fault tree: each operand means that it has failed."},
      {"common_cause", "common_cause [a, b] : beta_factor(0.1)", "Components that also fail together."},
      {"dependency", "dependency triggers(a, b)",
       "A rule between failures: triggers, in_order or mutually_exclusive. Each operand means that it has "
       "failed."},
      {"assembly", "assembly Train(rate) { component pump : exponential(rate); requires = pump }",
       "A design whose instances each have their own components."},
      {"requires", "mission job { requires = a | b; phase work : 8 h }",
       "What must work in an assembly, a mission or a phase."},
      {"mission",
       "mission flight { phase climb : 1 h, requires = a & b; phase cruise : 5 h, requires = a | b }",
       "Phases, each with its own requirement and conditions."},
      {"phase", "mission job { phase work : 8 h, requires = s }", "A part of a mission, with its duration."},
      {"repeats", "mission service repeats { phase day : 24 h, requires = s }",
       "The mission cycles for ever."},
      {"crew", "crew team = 2", "A repair crew that mends so many components at a time."},
      {"markov", "markov chain { up good; down bad; good -> bad : 1e-4/h }",
       "A Markov chain, which is a law."},
      {"up", "markov chain { up good; down bad; good -> bad : 1e-4/h }",
       "The states in which a chain works; it starts in the first."},
      {"down", "markov chain { up good; down bad; good -> bad : 1e-4/h }",
       "The states in which a chain has failed."},
      {"network", "network net { x -- y : exponential(500 FIT) }", "Nodes, and links that may fail."},
      {"import", "import telcordia", "A module of the library, or with quotes the declarations of a file."},
      {"unit", "unit kh = 1000 h", "A derived unit, or without = a new dimension."},
      {"assert", "assert R(s, t) >= 0.9", "A requirement; if it is false, the exit status is 1."},
      {"sweep", "sweep R(s, x) over x in [1 yr, 2 yr]", "A table over all combinations of its variables."},
      {"over", "sweep R(s, x) over x in [1 yr, 2 yr]", "Brings in the variables of a sweep."},
      {"with", "mttf(s) with a = fixed(F = 1)", "A result with params or the laws of components replaced."},
      {"as", "mttf(s) as yr", "Chooses the unit that is shown."},
      {"if", "if t > 1 yr then 2 else 3", "One of two values; after `for`, a filter."},
      {"then", "if t > 1 yr then 2 else 3", "The value if the condition holds."},
      {"else", "if t > 1 yr then 2 else 3", "The value if the condition does not hold."},
      {"for", "[2 * i for i in 1..3]", "Makes a list from another, or repeats lines of a chain or network."},
      {"in", "[2 * i for i in 1..3]", "Brings in the list that a variable goes through."},
      {"true", "true", "A truth; as a block it always works, and in a fault it has occurred."},
      {"false", "false", "The opposite of true."},
  });
  return all;
}

std::span<const Word> field_words() {
  static const std::vector<Word> all = [] {
    std::vector<Word> words;
    for (const Word& term : terms) {
      for (const std::string_view name : spellings(term.name))
        words.push_back({name, term.code, term.meaning});
    }
    return words;
  }();
  return all;
}

bool same_word(std::string_view a, std::string_view b) { return bare_word(a) == bare_word(b); }

std::string field_hint(std::string_view name, bool is_called) {
  const std::string word = bare_word(name);
  // Without parentheses, such a word is more often a name that the model has yet to declare.
  const std::string otherwise =
      is_called ? "" : fmt::format(" If {0} is a name of your own, declare it.", name);
  if (is_called && word.size() > 1 && word.size() < 4 && (word[0] == 'b' || word[0] == 'l') &&
      word[1] != '0' && word.find_first_not_of("0123456789", 1) == std::string::npos)
    return fmt::format("write quantile(s, {} %). The age by which that share has failed.", word.substr(1));
  for (const Word& call : calls) {
    if (is_called && std::ranges::count(spellings(call.name), name) > 0)
      return fmt::format("write {}. {} If {} is a function of your own, define it with fn.", call.code,
                         call.meaning, name);
  }
  const auto* const found =
      std::ranges::find_if(terms, [&](const Word& term) { return is_among(name, term.name); });
  return found == terms.end() ? "" : fmt::format("write {}. {}{}", found->code, found->meaning, otherwise);
}

std::string fault_hint(std::string_view name) {
  if (is_among(name, "and parallel redundant redundancy"))
    return "write a & b. In a fault, it means that both have failed; for a list, write all(list).";
  if (is_among(name, "or series serial"))
    return "write a | b. In a fault, it means that either has failed; for a list, write any(list).";
  if (field_hint(name, true).starts_with("write atleast"))
    return "write atleast(2, [a, b, c]). In a fault, it means that at least so many have failed.";
  return {};
}

std::string vote_hint(std::string_view name) {
  const auto vote = vote_in(bare_word(name));
  if (!vote || vote->first == 0 || vote->first > vote->second) return {};
  const auto [needed, count] = *vote;
  const std::string_view members =
      count <= 6 ? std::string_view("a, b, c, d, e, f").substr(0, 3 * count - 2) : "a, b, ...";
  if (2 * needed == count + 1)
    return fmt::format("write atleast({}, [{}]): the number that must work, and the members", needed,
                       members);
  return fmt::format(
      "write atleast({0}, [{1}]) if {0} must work; in a fault, write atleast({2}, [{1}]), which counts "
      "failures",
      needed, members, count - needed + 1);
}

std::string unit_hint(std::string_view name) {
  if (const auto vote = vote_in(bare_word(name)); vote && vote->first == 0)
    return "write atleast(2, [a, b, c]) for 2oo3: the number that must work, and the members";
  // The nearest spelling of these is a unit of another kind.
  if (name == "k") return "for a thousand write 1e3; the kelvin is K";
  if (name == "M") return "for a million write 1e6; the metre is m";
  if (name == "Nm") return "declare your own: unit Nm = N * m";
  struct Missing {
    std::string_view names;
    std::string_view definition;  // empty for a dimension of its own
    std::string_view remark = {};
  };
  static constexpr auto missing = std::to_array<Missing>({
      {"mo mos mon mth mths month months", "730 h", "months differ in length; "},
      {"quarter quarters", "2190 h"},
      {"y a annum", "1 yr"},
      {"decade decades", "10 yr"},
      {"fh", "1 h"},
      {"pct", "1 %"},
      {"wks", "1 wk"},
      {"mins", "1 min"},
      {"secs", "1 s"},
      {"kh khr khrs", "1000 h"},

      {"hz hertz", "1/s"},
      {"rpm", "1/min"},
      {"mi mile miles", "1609.344 m"},
      {"ft foot feet", "0.3048 m"},
      {"inch inches", "0.0254 m"},
      {"bar", "1e5 Pa"},
      {"psi", "6894.757 Pa"},
      {"ksi", "6894757 Pa"},
      {"cycle cycles demand demands rev revs operations ops starts landings kg", ""},
  });
  if (is_among(name, "c centigrade")) return "for a Celsius temperature write degC";
  if (is_among(name, "f degf fahrenheit")) return "Rel has no Fahrenheit; convert it, and write degC";
  for (const Missing& unit : missing) {
    if (!is_among(name, unit.names)) continue;
    return unit.definition.empty()
               ? fmt::format("declare it as a dimension of its own: unit {}", name)
               : fmt::format("{}declare your own: unit {} = {}", unit.remark, name, unit.definition);
  }
  return {};
}

std::string attribute_hint(std::string_view name) {
  static constexpr auto meant = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"mtbf mttf mttfd mtbr mtbur", "a life belongs in the law: exponential(mean = 1e5 h)"},
      {"rate lambda failure_rate fit", "a failure rate belongs in the law: exponential(500 FIT)"},
      {"mdt mrt repair_time downtime", "for a mean repair time, write mttr = 8 h"},
      {"mu repair_rate", "for a repair rate, write mttr = 1 / (0.125/h)"},
      {"ti t1 tau pti interval test proof_test proof_test_interval", "write test_interval = 1 yr"},
      {"dc diagnostic_coverage detected", "write diagnosed = 90 %"},
      {"ptc cpt proof_test_coverage coverage",
       "for the share that a proof test finds, write test_coverage = 90 %"},
      {"offset stagger first_test", "write test_offset = 0.5 yr"},
      {"pm pm_interval replace replacement_age", "write replace_at = 400 h"},
      {"mttd", "for a failure that stays hidden until a test, write test_interval = 1 yr"},
      {"repairable", "a component is repaired if it has a repair time: mttr = 8 h"},
      {"n count quantity qty", "for several equal components, declare an array: component x[3]"},
      {"spare spares standby", "spares belong in the law: standby(exponential(500 FIT), units = 2)"},
      {"dorm dormancy", "for a spare's rate while it waits, as a share of that in use, write dormant = 0.1"},
      {"beta ccf", "a common cause is a statement of its own: common_cause [a, b] : beta_factor(0.1)"},
  });
  const auto* const found =
      std::ranges::find_if(meant, [&](const auto& entry) { return is_among(name, entry.first); });
  return found == meant.end() ? "" : std::string(found->second);
}

std::string argument_hint(std::string_view function, std::string_view name) {
  // Renaming one of these would give another law than the one that is meant.
  static constexpr auto converted = std::to_array<std::array<std::string_view, 3>>({
      {"lognormal", "mu μ", "for a life in hours, median = exp(mu) * 1 h;"},
      {"lognormal", "mean mttf", "median = mean / exp(sigma^2 / 2);"},
      {"lognormal", "ef error_factor", "for an error factor at 95 %, sigma = ln(ef) / 1.645;"},
      {"weibull", "mean mttf mtbf", "scale = mean / gamma_function(1 + 1 / shape);"},
      {"gamma", "rate lambda λ", "scale = 1 / rate;"},
      {"normal", "var variance", "sd = sqrt(variance);"},
      {"standby", "spares", "units counts the spares and those at work;"},
      {"exponential weibull lognormal normal gamma", "mttr repair test_interval crew",
       "an attribute follows the law's parentheses, as in exponential(500 FIT), mttr = 8 h;"},
  });
  for (const auto& [functions, names, hint] : converted) {
    if (is_among(function, functions) && is_among(name, names)) return std::string(hint);
  }
  static constexpr auto meant = std::to_array<std::array<std::string_view, 3>>({
      {"exponential", "lambda λ failure_rate", "rate"},
      {"exponential", "mtbf mttf theta scale life", "mean"},
      {"weibull", "beta β k m slope", "shape"},
      {"weibull", "eta η alpha theta characteristic_life", "scale"},
      {"weibull", "gamma γ t0 threshold loc", "location"},
      {"lognormal", "t50", "median"},
      {"lognormal", "shape σ", "sigma"},
      {"normal", "mu μ", "mean"},
      {"normal", "sigma σ std stddev", "sd"},
      {"gamma", "k alpha", "shape"},
      {"gamma", "theta", "scale"},
      {"fixed", "q pfd probability", "F"},
      {"fixed", "reliability", "R"},
      {"standby load_sharing", "n", "units"},
      {"standby load_sharing", "k", "needs"},
      {"R F pdf hazard availability unavailability mean_unavailability", "time mission_time", "t"},
      {"cut_sets path_sets cut_set_count", "order", "max_order"},
      {"simulate", "n samples trials", "runs"},
      {"fit rate_bound spares", "cl", "confidence"},
  });
  for (const auto& [functions, names, argument] : meant) {
    if (is_among(function, functions) && is_among(name, names))
      return fmt::format("did you mean {}?", argument);
  }
  return {};
}

}  // namespace rel::sema
