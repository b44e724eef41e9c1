// uncertainty(x, samples, seed)
#include <fmt/core.h>

#include <cmath>
#include <span>

#include "compiler/model/special.h"
#include "compiler/sema/builtins/measures/points.h"
#include "compiler/sema/builtins/sensitivity/varied.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/eval/spread.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

constexpr std::int64_t usual_samples = 10'000;

// A param draws the same numbers in every query, so that two designs meet the same samples.
double dimension_of(const std::string& name) {
  std::uint64_t hash = 0;
  for (const char letter : name) hash = hash_mix(hash, static_cast<unsigned char>(letter));
  return static_cast<double>(hash >> 12U);
}

class Sampler {
 public:
  explicit Sampler(const Invocation& call)
      : call_(call), context_(call.context), sample_(context_.graph.new_variable()) {
    samples_ = static_cast<double>(call.has(1) ? force_whole(context_, call[1], "the number of samples")
                                               : usual_samples);
    if (samples_ < 2) fail(call[1].span, "uncertainty needs at least 2 samples", "10000 is usual");
    check_list_size(samples_, call.span);
    seed_ = static_cast<double>(call.has(2) ? force_whole(context_, call[2], "the seed") : 1);
  }

  Value run() {
    const Setting<decltype(context_.on_probability)> clipping(
        context_.on_probability, [this, outer = context_.on_probability](const Number& chance, Span where) {
          return clip(outer ? outer(chance, where) : chance, where);
        });
    const Operand x = evaluate_varied(
        call_, {[this](Declared param, const std::function<Value()>& plain) { return draw(param, plain); }});
    if (!has_drawn_) {
      fail(x.span, fmt::format("{} reads no uncertain param", excerpt(x.span)),
           "give a param a law: param lambda = 500 FIT ~ lognormal(median = lambda, sigma = 0.5)");
    }
    warn_of_clipping(above_, "above 1", 1);
    warn_of_clipping(below_, "below 0", 0);
    return broadcast(context_, {x}, [&](const std::vector<Operand>& one) {
      return statistics(expect<Number>(context_, "uncertainty", "a number", one[0]));
    });
  }

 private:
  // A probability that may leave its range on one side.
  struct Excess {
    Term occurs;  // 1 or 0, in each sample
    Span where;
  };

  // One that varies with more than the sample cannot be counted, and so stays an error.
  Number clip(const Number& chance, Span where) {
    if (context_.graph.free_variables(chance.node) != model::Nodes{sample_} || is_beta_draw(chance.node))
      return chance;
    const Term x = context_.term(chance);
    above_.push_back({if_less(1, x, 1, 0), where});
    below_.push_back({if_less(x, 0, 1, 0), where});
    return map_nodes(
        chance, [&](NodeId node) { return at_least(at_most(context_.term(node), 1), 0).in(context_.graph); });
  }

  // These are costly to draw, and always in range.
  [[nodiscard]] bool is_beta_draw(NodeId node) const {
    const model::Graph& graph = context_.graph;
    return graph[node].op == model::Op::measure && graph[node].detail == index_of(model::Measure::draw) &&
           is_family(graph, graph.operand(node, 0), model::Family::beta);
  }

  double samples_with(std::span<const Excess> excesses) {
    std::vector<Term> each;
    each.reserve(excesses.size());
    for (const Excess& excess : excesses) each.push_back(excess.occurs);
    const NodeId share = context_.graph.result(over_samples(at_most(sum_of(each), 1).in(context_.graph)), 0);
    return std::round(samples_ * force(context_, {share}, call_.span, "uncertainty"));
  }

  // One warning for all, at the first probability that it is about.
  void warn_of_clipping(std::span<const Excess> excesses, std::string_view side, int bound) {
    const double count = excesses.empty() ? 0 : samples_with(excesses);
    if (count == 0) return;
    while (excesses.size() > 1) {
      const std::span<const Excess> front = excesses.first(excesses.size() / 2);
      excesses = samples_with(front) > 0 ? front : excesses.subspan(front.size());
    }
    const Span first = excesses[0].where;
    context_.diagnostics.warn(
        first.source == nullptr || first.source->is_library() ? call_.span : first,
        fmt::format("a probability is {} in {:.0f} of {:.0f} samples, and counts as {} there", side, count,
                    samples_, bound),
        "that shifts its mean; a narrower law avoids it");
  }

  NodeId over_samples(NodeId x) {
    const model::Nodes operands{sample_, x, context_.graph.constant(samples_)};
    return context_.graph.routine({model::Method::statistics, 1}, operands, model::uses_sampling);
  }

  Value draw(Declared param, const std::function<Value()>& plain) {
    if (param.statement->spread == nullptr) return plain();
    has_drawn_ = true;
    const Value written = [&] {
      const Setting<World*> outside(context_.world, &context_.nominal);
      return nominal_value(context_, param);
    }();
    Spread spread = evaluate_spread(context_, param, written);
    if (spread.reads_nominal) {
      spread = evaluate_spread(context_, param, plain());
    } else if (is_overridden(context_, param)) {
      fail(
          call_.span,
          fmt::format(
              "{0} is overridden, but the law after its ~ does not use {0}, so uncertainty would ignore that",
              param.statement->name.text),
          fmt::format("write the law in terms of the param: ~ lognormal(median = {}, sigma = 0.5)",
                      excerpt(param.statement->name.span)));
    }
    const Term u = model::call(model::Special::hypercube_point, {context_.term(sample_), samples_, seed_,
                                                                 dimension_of(param_name(context_, param))});
    const Number& kind = *written.as<Number>();
    return Number{measure(context_, model::Measure::draw, spread.law, {u, 1 - u}), kind.dimension,
                  kind.reading, kind.shown};
  }

  Value statistics(const Number& x) {
    const NodeId routine = over_samples(x.node);
    Fields fields{{"mean", "sd", "p05", "p50", "p95", "stderr"}, {}};
    for (const std::string& name : fields.names) {
      Number number{context_.graph.result(routine, fields.values.size()), x.dimension,
                    x.reading == Reading::truth ? Reading::plain : x.reading, x.shown};
      if (x.reading == Reading::celsius && name.starts_with('s'))
        number = {number.node, x.dimension, Reading::difference};
      fields.values.emplace_back(number);
    }
    return make_record(std::move(fields));
  }

  const Invocation& call_;
  Context& context_;
  NodeId sample_;
  double samples_;
  double seed_;
  bool has_drawn_ = false;
  std::vector<Excess> above_;
  std::vector<Excess> below_;
};

}  // namespace

void add_uncertainty(std::vector<Builtin>& table) {
  table.push_back(
      {"uncertainty",
       {{"x", Parameter::lazy}, {"samples", Parameter::optional}, {"seed", Parameter::optional}},
       "The record mean, sd, p05, p50, p95, stderr of a number, over the laws of the params with ~.",
       [](const Invocation& call) { return Sampler(call).run(); }});
}

}  // namespace rel::sema
