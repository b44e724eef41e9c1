#include "tests/support/random_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace rel::test {
namespace {

// In a template, each {name} stands for a param, and {t} for a time of the order of a life.
using Templates = std::vector<std::string>;

const std::map<std::string, std::pair<double, double>> param_ranges{
    {"k", {0.7, 1.5}},     {"shape", {1.3, 3}},     {"early", {0.5, 0.8}}, {"beta", {0.05, 0.3}},
    {"q", {0.01, 0.2}},    {"n", {1.5, 6}},         {"down", {5, 60}},     {"interval", {90, 190}},
    {"length", {60, 140}}, {"dormant", {0.1, 0.6}}, {"start", {20, 90}},
};

const Templates constant_laws{
    "exponential({k} / {t})",
    "exponential(mean = {t} / {k})",
    "exponential(1 / {t})",
    "accelerated(exponential(1 / {t}), {k})",
    "weakest_link(exponential({k} / {t}), {n})",
    "competing(exponential({k} / {t}), exponential({q} / {t}))",
};

const Templates ageing_laws{
    "weibull({shape}, {t} / {k})",
    "accelerated(weibull({shape}, {t}), {k})",
    "accelerated(weibull({shape}, {t}, {start} * 1 h), {k})",
    "weibull({early}, {t} / {k})",
    "lognormal({t} / {k}, {early})",
    "accelerated(gamma({shape}, {t}), {k})",
    "loglogistic(1 + {shape}, {t} / {k})",
    "accelerated(normal({t}, 10 h + {start} * 0.5 h), {k})",
    "accelerated(uniform({start} * 1 h, 4 * {t}), {k})",
    "competing(weibull({early}, 50 * {t}), accelerated(weibull({shape}, {t}), {k}))",
    "weakest_link(competing(weibull(0.5, 50 * {t}), accelerated(weibull({shape}, 3 * {t}), {k})), {n})",
    "accelerated(mixture([weibull({shape}, {t}), exponential(1 / {t})], [{q}, 1 - {q}]), {k})",
    "accelerated(from_cumulative_hazard(u => (u / {t})^{shape}), {k})",
    "competing(fixed(F = {q}), exponential({k} / {t}))",
    "accelerated(fit((b = 2, a = 1 h) => weibull(b, a), [0.4, 0.9, 1, 1.7] * {t}), {k})",
};

const Templates constant_groups{
    "standby(exponential({k} / {t}), units = 3, dormant = {dormant})",
    "standby(exponential({k} / {t}), switch = 1 - {q})",
    "load_sharing(exponential({k} / {t}), units = 3, exponent = {shape})",
    "fixed(F = {q})",
};

const Templates ageing_groups{
    "accelerated(standby(weibull({shape}, {t})), {k})",
    "accelerated(standby(gamma({shape}, 0.3 * {t}), switch = 1 - {q}), {k})",
    "accelerated(standby(weibull(2, 0.5 * {t}), units = 3), {k})",
    "accelerated(standby(lognormal({t}, 0.5), dormant = {dormant}), {k})",
};

const Templates repaired_groups{"standby(exponential({k} / {t}), mttr = {down} * 1 h)", "chain"};

const Templates mode_laws{
    "modes(open = exponential({k} / {t}), short = exponential({q} / {t}))",
    "modes(open = exponential(1 / {t}), short = weibull({early}, {t} / {k}))",
    "modes(open = fixed(F = {q}), short = accelerated(weibull({shape}, {t}), {k}))",
};

const Templates cause_models{"beta_factor({beta})", "mgl({beta})", "alpha_factor([1 - {beta}, {beta}])"};

class Generator {
 public:
  explicit Generator(Random& random) : random_(random), theme_(static_cast<Theme>(random.below(4))) {}

  RandomModel run() {
    const std::size_t count = 2 + random_.below(3);
    std::size_t next = 1;
    if (random_.below(3) == 0) next += add_pair();
    for (; next <= count; ++next) add_component(next);
    parts_ = next - 1;
    const bool is_dynamic = theme_ != Theme::tested && random_.below(4) == 0;
    text_ += "system s = " + structure() +
             (is_dynamic ? one_of({" & ", " | "}) + "pumps\n" + dynamic_block() : "\n");
    const bool has_mission = theme_ != Theme::tested && !is_dynamic && random_.below(2) == 0;
    RandomModel model{{}, {}, 0, has_mission ? add_mission() : questions()};
    if (!has_mission) add_event_tree(model.queries);
    fill("{k}");
    model.param = used_[random_.below(used_.size())];
    for (const auto& [name, range] : param_ranges) {
      const double value = std::stod(fmt::format("{:.3g}", random_.between(range.first, range.second)));
      model.text += fmt::format("param {} = {}", name, value);
      if (name == model.param) {
        model.value = value;
        model.text += fmt::format(" ~ uniform({0} * (1 - 1e-9), {0} * (1 + 1e-9))", name);
      }
      model.text += "\n";
    }
    model.text += "crew shop = 1\n" + text_;
    return model;
  }

 private:
  enum class Theme : std::uint8_t { ageing, modes, repaired, tested };

  std::string fill(std::string text) {
    for (std::size_t open = 0; (open = text.find('{', open)) != std::string::npos; ++open) {
      const std::size_t close = text.find('}', open);
      const std::string name = text.substr(open + 1, close - open - 1);
      if (name == "t") {
        text.replace(open, close - open + 1, fmt::format("{} h", 400 + 100 * random_.below(12)));
      } else if (param_ranges.contains(name)) {
        text.replace(open, close - open + 1, name);
        if (std::ranges::count(used_, name) == 0) used_.push_back(name);
      }
    }
    return text;
  }

  std::string one_of(const Templates& templates) { return fill(templates[random_.below(templates.size())]); }

  std::string plain_design() {
    if (theme_ == Theme::ageing || theme_ == Theme::modes)
      return one_of(random_.below(4) == 0 ? constant_laws : ageing_laws);
    const std::string law = one_of(constant_laws);
    if (theme_ == Theme::repaired)
      return law + one_of({", mttr = {down} * 1 h", ", mttr = {down} * 1 h, crew = shop",
                           ", mttr = 20 h, crew = shop", "", ", repair = gamma(2, {down} * 0.5 h)"});
    return law +
           one_of({", test_interval = {interval} * 1 h",
                   ", test_interval = {interval} * 1 h, mttr = {down} * 1 h", ", mttr = {down} * 1 h",
                   ", test_interval = {interval} * 1 h, mttr = {down} * 1 h, diagnosed = {dormant}",
                   std::string(", test_interval = [1, 3] * {interval} * 1 h, test_coverage = [{early}, 1]") +
                       ", test_offset = {start} * 1 h"});
  }

  // Two components with a common cause, declared together or apart.
  std::size_t add_pair() {
    const std::string design = plain_design();
    text_ += fmt::format(fmt::runtime(random_.below(2) == 0 ? "component c1, c2 : {0}\n"
                                                            : "component c1 : {0}\ncomponent c2 : {0}\n"),
                         design);
    text_ += "common_cause [c1, c2] : " + one_of(cause_models) + "\n";
    return 2;
  }

  void add_component(std::size_t number) {
    std::string design;
    if (theme_ == Theme::modes && with_modes_ == 0) {
      with_modes_ = number;
      design = one_of(mode_laws);
    } else if (random_.below(4) != 0) {
      design = plain_design();
      // Beside a convolution, its mean life would take too long.
      if (theme_ == Theme::ageing && number == 4 && text_.find("standby") == std::string::npos)
        design += fill(", replace_at = 3.1 * {interval} * 1 h");
    } else if (theme_ == Theme::ageing) {
      design = one_of(random_.below(2) == 0 ? constant_groups : ageing_groups);
    } else {
      design = one_of(theme_ == Theme::modes || random_.below(2) == 0 ? constant_groups : repaired_groups);
    }
    if (design == "chain" && text_.find("markov") == std::string::npos)
      text_ += fill(
          "markov chain {\n up two, one; down none\n two -> one : 2 * {k} / {t}; one -> none : {k} / {t}\n"
          " one -> two : 1 / ({down} * 1 h); none -> one : 0.05/h\n}\n");
    text_ += fmt::format("component c{} : {}\n", number, design);
  }

  std::string structure() {
    std::string text = random_structure(random_, parts_, 2, false).text;
    const std::string owner = fmt::format("c{}", with_modes_);
    for (std::size_t at = 0; (at = text.find(owner, at)) != std::string::npos; at += owner.size())
      text.insert(at + owner.size(), one_of({".open", ".short", ""}));
    return text;
  }

  std::string dynamic_block() {
    return fill(
               "component p1, p2, p3 : exponential({k} / {t}), dormant = {dormant}\n"
               "component relay : exponential({q} / {t})\ndependency triggers(relay, p3, probability = "
               "{early})\n") +
           "block pumps = " +
           one_of({"spare(p1, p3) | spare(p2, p3)", "spare(p1, p2, p3)",
                   "priority_and(p3, p1) & spare(p1, p2)", "priority_or(p1 | p2, p3) & (relay | p1)"}) +
           "\n";
  }

  void add_event_tree(std::vector<std::string>& queries) {
    text_ += "block guard = " + structure() + "\n";
    text_ += fill(
        "let tree = event_tree(fork(guard, success = fork(s, success = \"safe\", failure = \"lost\"),\n"
        "  failure = fork({q}, no = \"harm\", yes = fork(c2, success = \"harm\", failure = \"fire\"))), {k} "
        "/ 1 yr)\n");
    queries.insert(queries.end(), {"F(tree.lost, 333 h)", "1 h * frequency(tree.lost + tree.fire, 333 h)",
                                   "importance(tree.safe + tree.harm, 333 h)[\"c2\"].birnbaum"});
  }

  std::vector<std::string> add_mission() {
    const bool repeats = random_.below(2) == 0;
    text_ += fmt::format("mission m {} {{\n requires = s\n phase first : {}\n", repeats ? "repeats" : "",
                         fill("{length} * 1 h"));
    text_ += " phase second : 70 h" + one_of({", k = 3 * {k}", ", k = 2", ", k = 2, shape = 1.2 * {shape}",
                                              ", k = {k} / 2, beta = 0.2", ""});
    text_ += random_.below(2) == 0 ? ", requires = " + structure() + "\n}\n" : "\n}\n";
    if (!repeats)
      return {"F(m)", "pdf(m, 31 h)", "F(m, 20 h, age = 101 h)", "phases(m)[2].failure",
              "importance(m)[\"c2\"].criticality"};
    return {"F(m, 433 h)", "hazard(m, 433 h)", "mttf(m)", "quantile(m, 30 %)", "F(m, 100 h, age = 433 h)"};
  }

  std::vector<std::string> questions() {
    std::vector<std::string> all{"importance(s, 333 h)[\"c2\"].birnbaum", "unavailability(s, 333 h)",
                                 "mean_unavailability(s, 333 h)"};
    if (theme_ == Theme::tested) all.emplace_back("F(s, 333 h)");
    if (theme_ == Theme::repaired || theme_ == Theme::tested)
      all.insert(all.end(), {"frequency(s, 333 h)", "failures(s, 333 h)"});
    if (theme_ != Theme::tested)
      all.insert(all.end(),
                 {"R(s, 333 h)", "F(s, 333 h)", "F(s, 0.01 h, age = 333 h)", "R(s, 100 h, age = 333 h)",
                  "pdf(s, 333 h)", "hazard(s, 333 h)", "mttf(s)", "quantile(s, 30 %)", "peak_hazard(s)"});
    // These are slow, so a model has one of them.
    all.push_back(one_of({"mttf(s, age = 333 h)", "integral(t => R(s, t), 0 h, 333 h)",
                          "bounds(F(s, 333 h)).high", "maximize(t => t * R(s, t)^4, 1 h, 400 h)"}));
    if (theme_ == Theme::repaired || theme_ == Theme::tested)
      all.insert(all.end(), {"availability(s)", "downtime(s)", "frequency(s)", "mut(s)", "mdt(s)",
                             "importance(s)[\"c2\"].criticality", "mttf(without_repair(s))"});
    return all;
  }

  Random& random_;
  Theme theme_;
  std::string text_;
  std::vector<std::string> used_;
  std::size_t parts_ = 0;
  std::size_t with_modes_ = 0;
};

}  // namespace

RandomModel random_model(Random& random) { return Generator(random).run(); }

}  // namespace rel::test
