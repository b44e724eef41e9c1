#include "compiler/exchange/open_psa/out/writer.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <set>
#include <sstream>

#include "compiler/exchange/open_psa/out/event_tree_writer.h"
#include "compiler/exchange/open_psa/out/expression_writer.h"
#include "compiler/exchange/open_psa/out/label.h"
#include "compiler/exchange/open_psa/out/plain_logic.h"
#include "compiler/sema/declare/common_cause.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/eval/spread.h"
#include "compiler/sema/eval/variation.h"
#include "compiler/sema/eval/what_if.h"
#include "compiler/sema/query/query.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {
namespace {

using Kind = syntax::StatementKind;
using model::ComponentId;
using model::Gate;
using model::StructureId;
using pugi::xml_node;

// The model is evaluated with its params as variables, so that they are still there in the XML.
class Exporter {
 public:
  Exporter(Context& context, const std::set<const Statement*>& frozen)
      : context_(context), frozen_(frozen), writer_(context, parameter_names_) {
    xml_node root = document_.append_child("opsa-mef");
    tree_ = root.append_child("define-fault-tree");
    tree_.append_attribute("name") = "model";
    data_ = root.append_child("model-data");
  }

  std::string run() {
    World world = new_world(context_);
    world.variation.param = [this](Declared param, const std::function<Value()>& plain) {
      return as_variable(param, plain());
    };
    const Setting<World*> inside(context_.world, &world);
    const bool is_plain = has_plain_logic(context_);
    if (is_plain) {
      name_plain_gates();
    } else {
      name_gates();
    }
    for (const Statement* statement : context_.model->names->common_causes) add_group(*statement);
    if (!add_event_trees(is_plain) && gates_.empty() && plain_gates_.empty())
      fail({}, "there is nothing to convert", "declare a fault or a system");
    // These lists grow meanwhile.
    for (std::size_t next = 0; next < plain_gates_.size();) add_plain_gate(plain_gates_[next++]);
    for (std::size_t next = 0; next < gates_.size();) add_gate(gates_[next++]);
    if (!is_plain) remove_cut_off_gates();
    add_unused_definitions();
    for (std::size_t next = 0; next < params_.size();) add_parameter(params_[next++]);
    if (tree_.first_child().empty()) tree_.parent().remove_child(tree_);
    std::ostringstream text;
    document_.save(text, "  ");
    return text.str();
  }

  [[nodiscard]] std::vector<const Statement*> params_behind(const model::Nodes& variables) const {
    std::vector<const Statement*> found;
    for (const Param& param : params_) {
      if (std::ranges::count(variables, param.variable) > 0) found.push_back(param.declared.statement);
    }
    return found;
  }

 private:
  struct Param {
    Declared declared;
    NodeId variable;
    Number value;
  };
  struct Reference {
    const char* tag;
    std::string name;
  };

  struct NamedGate {
    std::string name;
    std::string original;
    StructureId structure;
    bool is_top = false;
    const Statement* statement = nullptr;
    std::string same_as = {};
  };
  // One that is written as the model spells it.
  struct PlainGate {
    std::string name;
    const syntax::Expr* formula;
    const Statement* statement = nullptr;
  };

  // Only letters, digits and underscores are safe in every tool.
  std::string new_name(std::string_view wish) {
    std::string base;
    for (const char letter : wish) {
      const bool is_safe = letter > 0 && (std::isalnum(letter) != 0 || letter == '_');
      if (is_safe || !base.ends_with('_')) base += is_safe ? letter : '_';
    }
    if (base.size() > 1 && base.ends_with('_') && !wish.ends_with('_')) base.pop_back();
    if (std::isdigit(base[0]) != 0) base.insert(0, "_");
    std::string name = base;
    while (!taken_.insert(name).second) name = fmt::format("{}_{}", base, ++repeats_[base] + 1);
    return name;
  }

  // A name that had to change is kept as the label, or beside the label that the statement has.
  static xml_node define(xml_node parent, const char* tag, const std::string& name, std::string_view original,
                         const Statement* statement = nullptr) {
    const auto printable = [](std::string text) {
      std::ranges::replace(text, '\t', ' ');
      std::erase_if(text, [](unsigned char letter) { return letter < ' '; });
      return text;
    };
    xml_node element = parent.append_child(tag);
    element.append_attribute("name") = name.c_str();
    const std::string old_name = name != original ? printable(std::string(original)) : "";
    const std::string label = statement != nullptr ? printable(label_of(*statement)) : "";
    if (label.empty() && old_name.empty()) return element;
    element.append_child("label").text() = (label.empty() ? old_name : label).c_str();
    if (!label.empty() && !old_name.empty()) {
      xml_node attribute = element.append_child("attributes").append_child("attribute");
      attribute.append_attribute("name") = "name";
      attribute.append_attribute("value") = old_name.c_str();
    }
    return element;
  }

  Value as_variable(Declared param, const Value& value) {
    const auto* number = value.as<Number>();
    if (number == nullptr || number->reading == Reading::truth || frozen_.contains(param.statement)) {
      if (!param.statement->span.source->is_translated())
        context_.diagnostics.warn(
            param.statement->name.span,
            "this param cannot stay one in Open-PSA, so its value is written in its place");
      return value;
    }
    const NodeId variable =
        params_.emplace_back(Param{param, context_.graph.new_variable(), *number}).variable;
    parameter_names_[variable] = new_name(param_name(context_, param));
    return Number{variable, number->dimension, number->reading};
  }

  // The top gates come first, and nothing refers to them. Other names of one structure refer to each other in
  // a row, so that none of them looks like a top gate.
  void name_gates() {
    const std::vector<const Statement*> tops = reported(context_);
    for (const bool of_tops : {true, false}) {
      for (const Statement* statement : context_.model->names->in_order) {
        if (!names_structure(statement->kind) || (std::ranges::count(tops, statement) > 0) != of_tops)
          continue;
        const Block block =
            *value_of(context_, {context_.model, statement}, statement->name.span).as<Block>();
        const StructureId structure = with_common_causes(context_, block.structure, true);
        gates_.push_back({new_name(statement->name.text), std::string(statement->name.text), structure,
                          of_tops, statement});
        if (!of_tops)
          gates_.back().same_as = std::exchange(references_[structure], {"gate", gates_.back().name}).name;
      }
    }
  }

  // Returns whether there are any.
  bool add_event_trees(bool is_plain) {
    std::vector<std::pair<const Statement*, EventTree>> trees;
    for (const Statement* statement : reported(context_)) {
      if (statement->kind == Kind::let)
        trees.emplace_back(
            statement,
            *value_of(context_, {context_.model, statement}, statement->name.span).as<EventTree>());
    }
    const auto formula = [&](xml_node parent, const Condition& fault) {
      if (is_plain && fault.written != nullptr && is_plain_logic(context_, *fault.written)) {
        refer(fault.is_negated ? parent.append_child("not") : parent, plain_input(*fault.written));
        return;
      }
      const Reference& gate =
          reference_to(with_common_causes(context_, std::get<StructureId>(fault.what), true));
      collected_.push_back(gate.name);
      refer(parent, gate);
    };
    const auto parameter = [&](std::string_view wish, const Number& number) {
      std::string name = new_name(wish);
      xml_node element = define(data_, "define-parameter", name, name);

      if (number.dimension == context_.dimensions.inverse(DimensionId::time)) {
        element.append_attribute("unit") = "hours-1";
      } else if (number.dimension != DimensionId::none) {
        fail({}, fmt::format("Open-PSA has no unit for {}", wish), "give the frequency per unit of time");
      }
      writer_.number(element, context_.term(number));
      return name;
    };
    write_event_trees(
        tree_.parent(), trees,
        {[&](xml_node parent, const char* tag, std::string_view name, const Statement* statement) {
           return define(parent, tag, new_name(name), name, statement);
         },
         formula,
         [&](xml_node parent, const Number& number) { writer_.number(parent, context_.term(number)); },
         parameter});
    return !trees.empty();
  }

  // A constant can leave a fault in no other one, and it would then look like a top gate.
  void remove_cut_off_gates() {
    std::map<std::string_view, xml_node> unreached;
    for (const xml_node gate : tree_.children("define-gate"))
      unreached[gate.attribute("name").value()] = gate;
    std::vector<std::string_view> pending(collected_.begin(), collected_.end());
    for (const NamedGate& gate : gates_) {
      if (gate.is_top || (gate.statement != nullptr && gate.statement->kind != Kind::fault))
        pending.emplace_back(gate.name);
    }
    while (!pending.empty()) {
      const auto gate = unreached.extract(pending.back());
      pending.pop_back();
      if (!gate) continue;
      static_cast<void>(gate.mapped().find_node([&](xml_node inner) {
        if (std::string_view(inner.name()) == "gate") pending.emplace_back(inner.attribute("name").value());
        return false;
      }));
    }
    for (const NamedGate& gate : gates_) {
      if (gate.statement != nullptr && unreached.contains(gate.name))
        context_.diagnostics.warn(gate.statement->name.span,
                                  "no top gate depends on this fault, so it is left out");
    }
    for (const auto& [name, gate] : unreached) tree_.remove_child(gate);
  }

  void name_plain_gates() {
    for (const Statement* statement : context_.model->names->in_order) {
      if (statement->kind != Kind::fault) continue;
      plain_gates_.push_back({new_name(statement->name.text), statement->value, statement});
      by_name_[statement] = {"gate", plain_gates_.back().name};
    }
  }

  Reference event_named(const Statement& statement) {
    if (by_name_.contains(&statement)) return by_name_.at(&statement);
    const Declared declared{context_.model, &statement};
    if (statement.kind == Kind::component) {
      const Block block = *value_of(context_, declared, statement.name.span).as<Block>();
      return by_name_[&statement] = reference_to(with_common_causes(context_, block.structure, true));
    }
    const Setting<World*> as_set(context_.world, &context_.base);
    const Number state = expect_truth(
        context_, "a house event", {value_of(context_, declared, statement.name.span), statement.name.span});
    const Reference house{"house-event", new_name(statement.name.text)};
    define(data_, "define-house-event", house.name, statement.name.text, &statement)
        .append_child("constant")
        .append_attribute("value") = force(context_, state, statement.name.span, "a house event") != 0;
    return by_name_[&statement] = house;
  }

  // Not every tool takes a formula inside a formula, so that becomes a gate.
  Reference plain_input(const syntax::Expr& expr) {
    if (const auto* name = expr.as<syntax::Name>())
      return event_named(*context_.model->names->declarations.at(name->text));
    const auto [entry, is_new] = inner_gates_.try_emplace(&expr);
    if (is_new) entry->second = plain_gates_.emplace_back(PlainGate{new_name("gate"), &expr}).name;
    return {"gate", entry->second};
  }

  void add_plain_gate(const PlainGate& named) {
    xml_node gate =
        define(tree_, "define-gate", named.name,
               named.statement != nullptr ? named.statement->name.text : named.name, named.statement);
    const std::optional<Connective> connective = connective_of(context_, *named.formula);
    if (const auto* state = named.formula->as<syntax::Boolean>()) {
      gate.append_child("constant").append_attribute("value") = state->value;
      return;
    }
    if (!connective) {
      refer(gate, plain_input(*named.formula));
      return;
    }
    std::vector<Reference> inputs;
    for (const syntax::Expr* input : connective->inputs) inputs.push_back(plain_input(*input));
    if (connective->kind != Connective::Kind::at_least) {
      constexpr std::array tags{"and", "or", "not", "xor"};
      refer_once_each(gate.append_child(tags.at(index_of(connective->kind))), inputs);
      return;
    }
    // Other tools take only a vote that is neither an `or` nor an `and`, and whose outcome is open.
    const std::size_t needed = connective->needed;
    const bool is_vote = needed > 1 && needed < inputs.size();
    if (needed == 0 || needed > inputs.size()) {
      const std::string name = inputs.emplace_back(Reference{"gate", new_name("gate")}).name;
      define(tree_, "define-gate", name, name).append_child("constant").append_attribute("value") =
          needed == 0;
    }
    xml_node formula = inputs.size() == 1 ? gate
                                          : gate.append_child(is_vote       ? "atleast"
                                                              : needed <= 1 ? "or"
                                                                            : "and");
    if (is_vote) formula.append_attribute("min") = needed;
    refer_once_each(formula, inputs);
  }

  // What was read from Open-PSA goes back into it, also if no gate uses it.
  void add_unused_definitions() {
    for (const Statement* statement : context_.model->names->in_order) {
      if (plain_gates_.empty() || !statement->span.source->is_translated()) continue;
      if (statement->kind == Kind::component || is_house_event(*statement)) {
        event_named(*statement);
      } else if (statement->kind == Kind::param && statement->name.text != "mission_time") {
        value_of(context_, {context_.model, statement}, statement->name.span);
      }
    }
  }

  void add_probability(xml_node parent, ComponentId id, NodeId law) {
    const Span where = context_.components[index_of(id)].declared.statement->name.span;
    const std::optional<DimensionId> axis = law_of(context_, id).axis;
    try {
      if (axis && axis != DimensionId::time)
        throw ExpressionWriter::Unwritable("a life that is " + context_.dimensions.describe(*axis));
      writer_.probability(parent, law);
    } catch (const ExpressionWriter::Unwritable& missing) {
      fail(
          where,
          fmt::format("{} cannot be converted: Open-PSA has no way to write {}", component_name(context_, id),
                      missing.description),
          "it has fixed, exponential and Weibull laws, and exponential ones with an mttr or a test_interval");
    }
  }

  // A component with several causes becomes a gate over them.
  Reference add_event(ComponentId id) {
    const std::string original = component_name(context_, id);
    const Statement* statement = context_.components[index_of(id)].declared.statement;
    const NodeId law = law_of(context_, id).node;
    const model::Nodes causes =
        constant_rate(context_.graph, law) ? model::Nodes{law} : causes_of(context_.graph, law);
    Reference own{causes.size() == 1 ? "basic-event" : "gate", new_name(original)};
    if (causes.size() == 1) {
      add_probability(define(data_, "define-basic-event", own.name, original, statement), id, causes[0]);
      return own;
    }
    const xml_node any = define(tree_, "define-gate", own.name, original, statement).append_child("or");
    for (const NodeId cause : causes) {
      const Reference event{"basic-event", new_name(own.name + "_cause")};
      add_probability(define(data_, "define-basic-event", event.name, event.name), id, cause);
      refer(any, event);
    }
    return own;
  }

  static void refer(xml_node parent, const Reference& reference) {
    parent.append_child(reference.tag).append_attribute("name") = reference.name.c_str();
  }

  const Reference& reference_to(StructureId id) {
    if (references_.contains(id)) return references_.at(id);
    const model::Structure structure = context_.structures[id];
    if (structure.gate == Gate::component)
      return references_[id] = event_for(make_id<ComponentId>(structure.detail));
    const std::string name = new_name("gate");
    gates_.push_back({name, name, id});
    return references_[id] = {"gate", name};
  }

  const Reference& event_for(ComponentId id) {
    return events_.contains(id) ? events_.at(id) : events_[id] = add_event(id);
  }

  // The gate is true when the structure is not.
  void add_gate(const NamedGate& named) {
    xml_node gate = define(tree_, "define-gate", named.name, named.original, named.statement);
    const StructureId id = named.structure;
    const model::Structure structure = context_.structures[id];
    if (!named.same_as.empty() || (named.is_top && references_.contains(id))) {
      refer(gate, named.is_top ? references_.at(id) : Reference{"gate", named.same_as});
      return;
    }
    if (structure.gate == Gate::component) {
      refer(gate, event_for(make_id<ComponentId>(structure.detail)));
      return;
    }
    if (structure.gate == Gate::constant) {
      gate.append_child("constant").append_attribute("value") = structure.detail == 0;
      return;
    }
    if (structure.gate == Gate::connection)
      fail({}, "Open-PSA has no gate for the connection of a meshed network",
           "only parts in series or in parallel can be written");
    if (is_dynamic(structure.gate))
      fail(named.statement != nullptr ? named.statement->name.span : Span(),
           "Open-PSA has no priority gates and no spare gates");
    constexpr std::array tags{"", "", "or", "and", "atleast", "not", "xor"};
    xml_node formula = (structure.gate == Gate::exclusive ? gate.append_child("not") : gate)
                           .append_child(tags.at(index_of(structure.gate)));
    if (structure.gate == Gate::at_least)
      formula.append_attribute("min") = structure.count + 1 - structure.detail;
    const auto members = context_.structures.members(id);
    std::vector<Reference> inputs;
    for (const StructureId member : std::vector(members.begin(), members.end()))
      inputs.push_back(reference_to(member));
    refer_once_each(formula, inputs);
  }

  // Other tools refuse an argument that is there twice.
  void refer_once_each(xml_node formula, const std::vector<Reference>& inputs) {
    std::set<std::string> seen;
    for (Reference reference : inputs) {
      if (!seen.insert(reference.name).second) {
        const std::string copy = new_name(reference.name);
        refer(define(tree_, "define-gate", copy, copy), std::exchange(reference, {"gate", copy}));
      }
      refer(formula, reference);
    }
  }

  void add_group(const Statement& statement) {
    const std::optional<SplitGroup> group = split_by_probability(context_, statement);
    if (!group) return;
    constexpr std::array models{"beta-factor", "MGL", "alpha-factor", "phi-factor"};
    const std::string name = new_name("group");
    xml_node element = define(tree_, "define-CCF-group", name, name, &statement);
    element.append_attribute("model") = models[index_of(group->model.kind)];
    const xml_node members = element.append_child("members");
    for (const ComponentId id : group->members)
      refer(members, events_[id] = {"basic-event", new_name(component_name(context_, id))});
    add_probability(element.append_child("distribution"), group->members[0],
                    law_of(context_, group->members[0]).node);
    xml_node factors = element.append_child("factors");
    std::size_t level = group->model.kind == CauseModel::Kind::beta            ? group->members.size() - 1
                        : group->model.kind == CauseModel::Kind::greek_letters ? 1
                                                                               : 0;
    for (const Number& value : group->model.factors) {
      xml_node factor = factors.append_child("factor");
      factor.append_attribute("level") = ++level;
      writer_.number(factor, context_.term(value));
    }
  }

  // A deviate's nominal value is its mean, so only a law with that mean can be kept.
  bool add_deviate(xml_node parent, const Param& param) {
    const Setting<World*> as_set(context_.world, &context_.base);
    const Value nominal = value_of(context_, param.declared, param.declared.statement->name.span);
    const NodeId law = evaluate_spread(context_, param.declared, nominal).law.node;
    const std::string_view family =
        context_.graph[law].op == model::Op::law ? family_of(context_.graph, law).name : "";
    if (family != "lognormal" && family != "normal" && family != "uniform" && family != "gamma" &&
        family != "_beta")
      return false;
    std::vector<double> x = force_all(context_, context_.graph.copy_operands(law), {}, "a law");
    const double mean = family == "lognormal" ? x[0] * std::exp(x[1] * x[1] / 2)
                        : family == "normal"  ? x[0]
                        : family == "uniform" ? (x[0] + x[1]) / 2
                        : family == "gamma"   ? x[0] * x[1]
                                              : x[0] / (x[0] + x[1]);
    if (std::abs(mean - force(context_, *nominal.as<Number>(), {}, "a param")) > 1e-13 * std::abs(mean) ||
        !context_.graph.is_closed(param.value.node))
      return false;
    const xml_node deviate =
        parent.append_child((std::string(family == "_beta" ? "beta" : family) + "-deviate").c_str());
    writer_.number(deviate, family == "lognormal" ? std::log(x[0]) : x[0]);
    writer_.number(deviate, x[1]);
    return true;
  }

  void add_parameter(const Param& param) {
    const Statement& statement = *param.declared.statement;
    xml_node element = define(data_, "define-parameter", parameter_names_.at(param.variable),
                              param_name(context_, param.declared), &statement);
    if (param.value.dimension == DimensionId::time) element.append_attribute("unit") = "hours";
    if (param.value.dimension == context_.dimensions.inverse(DimensionId::time))
      element.append_attribute("unit") = "hours-1";
    if (statement.spread != nullptr && add_deviate(element, param)) return;
    try {
      writer_.number(element, context_.term(param.value));
    } catch (const ExpressionWriter::Unwritable&) {
      throw NeedsValue({param.variable},
                       {syntax::Severity::error, statement.span, "this param cannot be converted"});
    }
    if (statement.spread != nullptr) {
      context_.diagnostics.warn(
          statement.spread->span, "this law is left out, and the param keeps its value",
          "Open-PSA takes a lognormal, normal, uniform or gamma law whose mean is the nominal value");
    }
  }

  Context& context_;
  const std::set<const Statement*>& frozen_;
  pugi::xml_document document_;
  xml_node tree_;
  xml_node data_;
  std::set<std::string> taken_{"model"};
  std::map<std::string, std::size_t> repeats_;
  std::deque<Param> params_;
  std::map<NodeId, std::string> parameter_names_;
  std::deque<NamedGate> gates_;
  std::deque<PlainGate> plain_gates_;
  std::vector<std::string> collected_;  // the gates that event trees name
  std::map<const Statement*, Reference> by_name_;
  std::map<const syntax::Expr*, std::string> inner_gates_;
  std::map<StructureId, Reference> references_;
  std::map<ComponentId, Reference> events_;
  ExpressionWriter writer_;
};

void warn_of_losses(Context& context, const std::vector<const Statement*>& queries) {
  if (!queries.empty() && !queries[0]->span.source->is_translated())
    context.diagnostics.warn(queries[0]->span, "Open-PSA holds no queries or asserts, so they are left out");
  for (const Statement* query : queries) {
    const auto* call = query->span.source->is_translated() ? query->value->as<syntax::Call>() : nullptr;
    if (call == nullptr || call->arguments.back().value->as<syntax::Name>() != nullptr) continue;
    context.diagnostics.warn(
        call->arguments.back().value->span,
        "each phase is written as a tree of its own, without its share of the mission time",
        "keep the file with the alignment");
    break;
  }
  for (const Statement* statement : context.model->names->in_order) {
    if (statement->kind == Kind::mission)
      context.diagnostics.warn(statement->name.span, "Open-PSA holds no missions, so this one is left out");
  }
}

}  // namespace

// A param that shapes the model, or goes through a function that the format lacks, is put in as its value.
std::string to_open_psa(Context& context, const std::vector<const Statement*>& queries) {
  for (const Namespace& names : context.namespaces) {
    if (!names.dependencies.empty()) fail(names.dependencies[0]->span, "Open-PSA has no dependencies");
  }
  warn_of_losses(context, queries);
  for (std::set<const Statement*> frozen;;) {
    Exporter exporter(context, frozen);
    try {
      return exporter.run();
    } catch (const NeedsValue& need) {
      const std::vector<const Statement*> needed = exporter.params_behind(need.variables);
      if (needed.empty()) throw;
      frozen.insert(needed.begin(), needed.end());
    }
  }
}

}  // namespace rel::sema
