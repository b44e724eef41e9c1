#include "compiler/exchange/open_psa/out/expression_writer.h"

#include <fmt/core.h>
#include <algorithm>

#include "compiler/model/no_probability.h"
#include "compiler/model/process.h"
#include "compiler/model/special.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {

static bool is_in_open_psa(model::Special function) {
  using enum model::Special;
  return std::ranges::count(std::array{pow, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, log10},
                            function) > 0;
}

using model::Op;
using model::Repaired;

void ExpressionWriter::apply(pugi::xml_node parent, const char* tag, std::initializer_list<Term> operands) {
  const pugi::xml_node element = parent.append_child(tag);
  for (const Term operand : operands) number(element, operand);
}

// Returns false if the format has no word for it.
bool ExpressionWriter::operation(pugi::xml_node parent, NodeId id) {
  static const std::map<Op, const char*> tags{
      {Op::add, "add"},          {Op::subtract, "sub"}, {Op::multiply, "mul"},  {Op::times, "mul"},
      {Op::divide, "div"},       {Op::negate, "neg"},   {Op::magnitude, "abs"}, {Op::square_root, "sqrt"},
      {Op::round_down, "floor"}, {Op::exp, "exp"},      {Op::log, "log"}};
  const model::Node node = graph_[id];
  const model::LawView x{graph_, graph_.copy_operands(id), {}, {}};
  const auto special = make_id<model::Special>(node.detail);
  if (tags.contains(node.op) || (node.op == Op::special && is_in_open_psa(special))) {
    const pugi::xml_node element = parent.append_child(
        node.op == Op::special ? std::string(definition(special).name).c_str() : tags.at(node.op));
    for (std::size_t i = 0; i < node.count; ++i) number(element, x[i]);
  } else if (is_choice(node.op)) {
    // The checks of domains are left to the reader, and no number is infinite.
    const bool is_never = node.op == Op::if_equal && x[1].is(model::infinity);
    const bool is_guard = graph_[x.operands[3]].op == Op::fail || x.operands[0] == x.operands[1];
    if (is_guard || is_never || graph_[x.operands[2]].op == Op::fail) {
      number(parent, x[is_guard ? 2 : 3]);
      return true;
    }
    const pugi::xml_node choice = parent.append_child("ite");
    apply(choice, node.op == Op::if_less ? "lt" : node.op == Op::if_equal ? "eq" : "leq", {x[0], x[1]});
    number(choice, x[2]);
    number(choice, x[3]);
  } else if (node.op == Op::multiply_add) {
    apply(parent, "add", {x[0] * x[1], x[2]});
  } else if (node.op == Op::ratio_power) {
    apply(parent, "pow", {x[0] / x[1], x[2]});
  } else if (node.op == Op::expm1 || node.op == Op::log1p) {
    if (!graph_.depends_on(id, mission_time_)) return false;
    number(parent, node.op == Op::expm1 ? exponential(x[0]) - 1 : logarithm(1 + x[0]));
  } else {
    const NodeId asked = node.op == Op::result && node.detail == 0 ? x.operands[0] : id;
    const auto kind = make_id<model::Measure>(graph_[asked].detail);
    const bool is_chance = graph_[asked].op == Op::measure &&
                           (kind == model::Measure::unreliability || kind == model::Measure::unavailability);
    if (!is_chance || (!graph_.depends_on(id, mission_time_) &&
                       !is_family(graph_, graph_.operand(asked, 0), model::Family::fixed)))
      return false;
    probability(parent, graph_.operand(asked, 0), context_.term(graph_.operand(asked, 1)));
  }
  return true;
}

void ExpressionWriter::number(pugi::xml_node parent, Term formula) {
  constexpr std::size_t most_elements = 10'000;
  const NodeId id = formula.in(graph_);
  written_ = depth_ == 0 ? 0 : written_ + 1;
  const Setting<std::size_t> deeper(depth_, depth_ + 1);
  if (id == mission_time_) {
    parent.append_child("system-mission-time");
  } else if (parameters_.contains(id)) {
    parent.append_child("parameter").append_attribute("name") = parameters_.at(id).c_str();
  } else if (graph_.is_closed(id) || depth_ > 200 || written_ > most_elements || !operation(parent, id)) {
    if (graph_.depends_on(id, mission_time_)) throw Unwritable("this function of time");
    const double value = force(context_, {id}, {}, "a number");
    if (std::isinf(value)) throw Unwritable("an infinite number");
    parent.append_child("float").append_attribute("value") = fmt::format("{}", value).c_str();
  }
}

void ExpressionWriter::repaired(pugi::xml_node parent, NodeId law, Term time) {
  const auto x = [&](Repaired which) { return context_.term(operand(graph_, law, which)); };
  const NodeId repair = operand(graph_, law, Repaired::repair);
  const std::optional<Term> failing = constant_rate(graph_, operand(graph_, law, Repaired::life));
  const std::optional<Term> mending = constant_rate(graph_, repair);
  if (crew_of(graph_, law) != 0) throw Unwritable("a shared crew");
  if (test_positions(graph_, law).size() > 1)
    throw Unwritable("a failure that tests at different times can find");
  if (!is_tested(graph_, law) && !mending) throw Unwritable("a diagnosed failure without an mttr");
  if (!failing || (!mending && !is_family(graph_, repair, model::Family::fixed)))
    throw Unwritable("repair with times that are not exponential");
  if (!is_tested(graph_, law)) {
    apply(parent, "GLM", {x(Repaired::initially_failed), *failing, *mending, time});
  } else if (!mending) {
    apply(parent, "periodic-test", {*failing, x(Repaired::interval), x(Repaired::first_test), time});
  } else if (!has_long_test(graph_, law)) {
    apply(parent, "periodic-test",
          {*failing, *mending, x(Repaired::interval), x(Repaired::first_test), time});
  } else {
    apply(parent, "periodic-test",
          {*failing, x(Repaired::rate_in_test), *mending, x(Repaired::interval), x(Repaired::first_test),
           x(Repaired::fails_by_test), x(Repaired::test_duration), x(Repaired::works_in_test),
           x(Repaired::test_coverage), x(Repaired::bad_restart), time});
  }
}

void ExpressionWriter::probability(pugi::xml_node parent, NodeId law, std::optional<Term> time) {
  const Term t = time.value_or(context_.term(mission_time_));
  const model::LawView x{graph_, graph_.copy_operands(law), {}, {}};
  if (graph_[law].op != Op::law)
    throw Unwritable(graph_[law].op == Op::chain ? "a Markov chain" : "the life of a block");
  const model::LawFamily& family = family_of(graph_, law);
  if (const std::optional<Term> rate = constant_rate(graph_, law)) {
    apply(parent, "exponential", {*rate, t});
  } else if (family.kind == model::Family::fixed) {
    const bool is_blank =
        lacks_probability(graph_, law) && std::string_view(parent.name()) == "define-basic-event";
    if (!is_blank) number(parent, x[family.parameters[0].name == "F" ? 0 : 1]);
  } else if (family.kind == model::Family::weibull) {
    apply(parent, "Weibull", {x[1], x[0], x[2], t});
  } else if (family.kind == model::Family::accelerated) {
    probability(parent, x.operands[0], x[1] * t);
  } else if (family.kind == model::Family::weakest_link &&
             is_family(graph_, x.operands[0], model::Family::weibull)) {
    const model::LawView link{graph_, graph_.copy_operands(x.operands[0]), {}, {}};
    apply(parent, "Weibull", {link[1] * ratio_power(x[1], 1, -1 / link[0]), link[0], link[2], t});
  } else if (family.kind == model::Family::repaired) {
    repaired(parent, law, t);
  } else if (family.kind == model::Family::over_time) {
    number(parent, context_.term(substitute(graph_, graph_.operand(x.operands[0], 1),
                                            graph_.operand(x.operands[0], 0), t.in(graph_))));
  } else {
    throw Unwritable(
        family.kind == model::Family::mode
            ? "failure modes"
            : fmt::format("the law {}", family.name.substr(family.name.starts_with('_') ? 1 : 0)));
  }
}

}  // namespace rel::sema
