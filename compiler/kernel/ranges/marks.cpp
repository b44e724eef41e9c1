#include "compiler/kernel/ranges/marks.h"

#include <algorithm>
#include <numbers>
#include <set>

#include "compiler/kernel/chances.h"
#include "compiler/model/guards.h"
#include "compiler/support/stack.h"

namespace rel::kernel {
namespace {

using model::infinity;
using model::Measure;
using model::NodeId;
using model::Nodes;
using model::Op;
using model::Term;

constexpr double longest_list_searched = 1000;
// Each curve costs a search, so of very many laws that move with the variable, only some get their own.
constexpr std::size_t most_curves_for_medians = 64;

class MarkFinder {
 public:
  MarkFinder(Lowering& lowering, NodeId formula, NodeId variable, Term extent)
      : lowering_(lowering),
        graph_(lowering.graph()),
        variable_(variable),
        extent_(extent),
        in_scope_(graph_.free_variables(graph_.make(Op::add, {formula, extent.in(graph_)}))),
        pending_{formula} {}

  std::vector<Mark> run() {
    while (!pending_.empty()) {
      const NodeId id = pending_.back();
      pending_.pop_back();
      if (graph_.depends_on(id, variable_) && seen_.insert(id)) visit(id);
    }
    return {marks_.begin(), marks_.end()};
  }

 private:
  enum class Kind : std::uint8_t { step, peak };

  Term term(NodeId id) { return {graph_, model::unguarded(graph_, id)}; }
  bool varies(Term x) { return graph_.depends_on(x.in(graph_), variable_); }
  bool is_in_scope(Term x) {
    const NodeId id = x.in(graph_);
    return std::ranges::includes(in_scope_, graph_.free_variables(id));
  }

  void visit(NodeId id) {
    const model::Node node = graph_[id];
    const Nodes x = graph_.copy_operands(id);
    if (node.op == Op::fail) return;
    pending_.insert(pending_.end(), x.begin(), x.end());
    if (is_choice(node.op) && node.op != Op::if_equal) {
      if (graph_[x[2]].op != Op::fail && graph_[x[3]].op != Op::fail) add(Kind::step, term(x[0]), term(x[1]));
    } else if (node.op == Op::magnitude) {
      add(Kind::step, term(x[0]), 0);
    } else if (node.op == Op::round_down) {
      add(Kind::step, term(x[0]), 0, 1);
    } else if (node.op == Op::add || node.op == Op::subtract) {
      // A written peak or pole lies where a difference vanishes.
      if (!graph_.has(id, model::is_abstract) && varies(term(x[0])) != varies(term(x[1])))
        add(Kind::peak, term(x[0]), node.op == Op::add ? -term(x[1]) : term(x[1]));
    } else if (node.op == Op::measure) {
      visit_measure(make_id<Measure>(node.detail), x);
    } else if (node.op == Op::routine &&
               traits(graph_.routine(id).method).kind == model::MethodTraits::Kind::over_list) {
      const double size = std::min(graph_.constant_value(x.back()).value_or(0), longest_list_searched);
      for (int position = 0; position < size; ++position)
        pending_.push_back(substitute(graph_, x[1], x[0], graph_.constant(position)));
    }
  }

  void visit_measure(Measure kind, const Nodes& x) {
    using enum Measure;
    constexpr std::array at_a_time{reliability, unreliability, density,        hazard,          influences,
                                   frequency,   availability,  unavailability, state_influences};
    if (kind == simulation || kind == bounds) seen_.insert(x[0]);
    if (kind == reliability_at_age || kind == unreliability_at_age) {
      visit_law(x[0], term(x[1]) + term(x[2]));
      visit_law(x[0], term(x[2]));
    } else if (kind == mean_life_at_age || std::ranges::count(at_a_time, kind) > 0) {
      visit_law(x[0], term(x[1]));
    }
  }

  void visit_law(NodeId law, Term t) {
    if (t.is(infinity) || !is_in_scope(t) || !is_in_scope({graph_, law})) return;
    if (!varies(t) && !graph_.depends_on(law, variable_)) return;
    const model::LawProperties& found = lowering_.properties().of(law);
    for (const Term kink : found.kinks) add(Kind::step, t, kink);
    for (const auto& [first, interval] : found.tests) add(Kind::step, t, first, interval);
    for (const Term age : found.replacements) add(Kind::step, t, age, age);
    for (const model::Cluster& cluster : found.clusters) {
      const Term is_narrow = if_less(cluster.width, model::narrow_share * cluster.centre, 1, 0);
      add(Kind::peak, t,
          varies(is_narrow) ? cluster.centre : if_equal(is_narrow, 1, cluster.centre, infinity));
    }
    if (graph_[law].op == Op::mission) {
      Chances chances(lowering_, law, Chances::Aspect::unfailed);
      for (const MissionFormula::Entry& entry : chances.mission().entries())
        add(Kind::step, t, entry.first, entry.period);
    }
    visit_parts(law, t, 1);
  }

  // The `law` ages `pace` times as fast as t goes on.
  void visit_parts(NodeId law, Term t, Term pace) {
    if (!seen_laws_.emplace(law, t.in(graph_), pace.in(graph_)).second) return;
    const Nodes parts = graph_.copy_operands(law);
    if (is_family(graph_, law, model::Family::accelerated)) pace = pace * Term(graph_, parts[1]);
    bool is_plain = graph_[law].op == Op::law;
    for (const NodeId part : parts) {
      is_plain = is_plain && !is_law(graph_, part) && graph_[part].op != Op::function;
      if (is_law(graph_, part)) with_stack([&] { visit_parts(part, t, pace); });
      if (graph_[part].op == Op::function && !graph_.has(part, model::uses_renewal)) {
        const NodeId age = (t * pace).in(graph_);
        pending_.push_back(substitute(graph_, graph_.operand(part, 1), graph_.operand(part, 0), age));
      }
    }
    if (is_plain && family_of(graph_, law).inverse != nullptr && !model::is_timeless(graph_, law) &&
        !constant_rate(graph_, law))
      add_median(law, t, pace);
  }

  // Rounded to eight steps in each doubling, so that many laws make few marks. A law that spreads over a good
  // part of the range needs none.
  void add_median(NodeId law, Term t, Term pace) {
    const auto point = [&](double p) { return lowering_.ask(Measure::draw, law, {p, 1 - p}) / pace; };
    const Term median = point(0.5);
    constexpr double step = std::numbers::ln2 / 8;
    if (varies(median)) {
      if (++moving_medians_ <= most_curves_for_medians) add(Kind::peak, t, median);
      return;
    }
    const Term size = exponential(step * round_down(logarithm(magnitude(median)) / step + 0.5));
    const Term place = if_less(median, 0, -size, size);
    const Term spread = t.same_as({graph_, variable_}) ? point(0.75) - point(0.25) : 0;
    add(Kind::peak, t, varies(spread) ? place : if_less(extent_, 16 * spread, infinity, place));
  }

  void add(Kind kind, Term curve, Term level, Term period = infinity) {
    if (!is_in_scope(curve) || !is_in_scope(level) || !is_in_scope(period)) return;
    if (period.is(infinity) && !varies(curve)) std::swap(curve, level);
    if (varies(period)) {
      curve = (curve - std::exchange(level, 0)) / std::exchange(period, 1);
    } else if (varies(level)) {
      curve = curve - std::exchange(level, 0);
    }
    if (!varies(curve) || level.is(infinity)) return;
    const auto lowered = [&](Term x) {
      const NodeId id = lowering_.lower(x.in(graph_));
      return Term(graph_, kind == Kind::peak ? unmarked(graph_, id, unmarked_) : id);
    };
    // An error in these is the business of the formula itself, which may never come to them.
    const auto harmless = [&](Term x) { return if_equal(x, x, x, infinity).in(graph_); };
    marks_.insert({lowered(curve).in(graph_), harmless(lowered(level)), harmless(lowered(period))});
  }

  Lowering& lowering_;
  model::Graph& graph_;
  NodeId variable_;
  Term extent_;
  Nodes in_scope_;
  Nodes pending_;
  IdSet<NodeId> seen_;
  std::set<std::tuple<NodeId, NodeId, NodeId>> seen_laws_;
  std::unordered_map<NodeId, NodeId> unmarked_;
  std::size_t moving_medians_ = 0;
  std::set<Mark> marks_;
};

}  // namespace

std::vector<Mark> find_marks(Lowering& lowering, NodeId formula, NodeId variable, Term extent) {
  return MarkFinder(lowering, formula, variable, extent).run();
}

}  // namespace rel::kernel
