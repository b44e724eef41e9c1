#include "compiler/sema/declare/network.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "compiler/sema/declare/components.h"
#include "compiler/sema/declare/graph_lines.h"
#include "compiler/sema/declare/typos.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/values/blocks.h"
#include "compiler/sema/values/checks.h"
#include "compiler/support/limits.h"
#include "compiler/syntax/parse.h"

namespace rel::sema {
namespace {

using model::Topology;
using Kind = syntax::StatementKind;

// Judged by the text, since a `let` that has a node's name may be a number that is computed from the network.
bool may_be_block(const Statement& statement) {
  if (statement.kind != Kind::let)
    return statement.kind == Kind::component || statement.kind == Kind::block ||
           statement.kind == Kind::system || statement.kind == Kind::fault;
  const syntax::Expr& value = *statement.value;
  if (const auto* chain = value.as<syntax::Operation>()) return is_logical(chain->links[0].op);
  const auto* call = value.as<syntax::Call>();
  if (call == nullptr)
    return value.as<syntax::Name>() != nullptr || value.as<syntax::Index>() != nullptr ||
           value.as<syntax::Field>() != nullptr;
  const auto* name = call->callee->as<syntax::Name>();
  return name != nullptr &&
         (name->text == "all" || name->text == "any" || name->text == "atleast" || name->text == "works");
}

class NetworkBuilder {
 public:
  NetworkBuilder(DeclareContext& context, Declared declared)
      : context_(context), declared_(declared), scope_(scope_of(context, declared.frame)) {}

  Network build() {
    for_each_line(context_, declared_, [&](const GraphLine& line) { add_link(line); });
    const syntax::Name& name = declared_.statement->name;
    if (made_.names.empty())
      fail(name.span, fmt::format("{} has no links", name.text),
           "add a line such as: a -- b : exponential(100 FIT)");
    warn_of_slips();
    context_.designs().of[declared_] = std::move(designs_);
    return {std::make_shared<const NetworkGraph>(std::move(made_))};
  }

 private:
  std::uint32_t member(const Block& block) {
    made_.members.push_back(block.structure);
    return static_cast<std::uint32_t>(made_.members.size() - 1);
  }

  // Such as "switch[2]" or "rack.supply".
  std::uint32_t inner_namesake(const std::string& name, Span where) {
    const std::size_t end = name.find_first_of("[.");
    const std::optional<Declared> root = find_declared(scope_.frame, std::string_view(name).substr(0, end));
    if (!root || root->statement->kind != Kind::component) return Topology::perfect;
    syntax::Diagnostics problems;
    const syntax::File& file = *context_.files.emplace_back(
        syntax::parse(std::make_shared<syntax::Source>("<node>", name), problems));
    try {
      if (!problems.has_errors() && file.statements.size() == 1 && file.statements[0].kind == Kind::query)
        return member(
            expect_block(context_, "a node", evaluate_operand(context_, *file.statements[0].value, scope_)));
    } catch (const syntax::Failure& failure) {
      fail(where, fmt::format("in the name of the node {}: {}", name, failure.diagnostic.message),
           failure.diagnostic.hint);
    }
    return Topology::perfect;
  }

  void warn_of_namesake(const std::string& name, const syntax::Expr& place) {
    const std::optional<Declared> declared = find_declared(scope_.frame, name);
    if (!declared || declared->statement->span.source->is_library()) return;
    const Statement& other = *declared->statement;
    if (other.kind == Kind::markov)
      context_.diagnostics.warn(
          place.span, fmt::format("the node {} never fails: a chain is a law, not a component", name),
          "declare a component with that law, and name the node after it");
    if (other.kind != Kind::param && other.kind != Kind::let) return;
    const auto* literal = other.value->as<syntax::Literal>();
    const bool may_name_node =
        literal != nullptr ? !literal->unit && literal->value == std::floor(literal->value)
                           : other.value->as<syntax::Text>() != nullptr ||
                                 (other.value->as<syntax::Operation>() != nullptr && !may_be_block(other));
    if (may_name_node && !place.parenthesised && place.span.text() == name &&
        place.as<syntax::Name>() != nullptr)
      context_.diagnostics.warn(place.span,
                                fmt::format("this is a node called {0}, not the value of {0}", name),
                                fmt::format(R"(write ({0}) for the value, or "{0}" for the name)", name));
  }

  std::uint32_t namesake(const std::string& name, Span where) {
    if (name.find_first_of("[.") != std::string::npos && !find_declared(scope_.frame, name))
      return inner_namesake(name, where);
    const Local* local = find_local(scope_, name);
    const std::optional<Declared> declared = find_declared(scope_.frame, name);
    if (local == nullptr && (!declared || !may_be_block(*declared->statement))) return Topology::perfect;
    const Value value = look_up(context_, {name, where}, scope_);
    if (local == nullptr && value.is<List>() && declared->statement->kind == Kind::component)
      fail(where, fmt::format("the node {} has the name of a whole array", name),
           fmt::format("name a block after it, such as block {0}_node = all({0}), and use that", name));
    return value.is<Block>() ? member(*value.as<Block>()) : Topology::perfect;
  }

  // An editor must not rename a component that a table or a text names as a node.
  void note_namesake(std::string_view name, Span where) {
    const std::optional<Declared> root =
        find_declared(scope_.frame, name.substr(0, name.find_first_of("[.")));
    if (root && may_be_block(*root->statement)) context_.note_mention(where, root->statement->name.span);
  }

  std::uint32_t node(const GraphLine& line, std::size_t end) {
    if (context_.notes_mentions) note_namesake(line.places[end], line.statement.places[end]->span);
    const auto [entry, is_new] = made_.numbers.try_emplace(line.places[end], made_.names.size());
    if (is_new) {
      made_.names.push_back(line.places[end]);
      node_spans_.push_back(line.statement.places[end]->span);
      degrees_.push_back(0);
      warn_of_namesake(line.places[end], *line.statement.places[end]);
      made_.topology.nodes.push_back({namesake(line.places[end], node_spans_.back())});
    }
    ++degrees_[entry->second];
    return entry->second;
  }

  Block own_link(const GraphLine& line, const Design& design) {
    std::string name =
        fmt::format("{} {} {}", line.places[0], line.statement.is_one_way ? "->" : "--", line.places[1]);
    if (const std::size_t count = ++parallels_[name]; count > 1) name += fmt::format(", {}", count);
    LinkNames& known = context_.link_names[declared_];
    const auto [entry, is_new] = known.indices.try_emplace(name, known.names.size() + 1);
    if (is_new) known.names.push_back(std::move(name));
    designs_.resize(std::max(designs_.size(), entry->second));
    designs_[entry->second - 1] = design;
    made_.own_lines.push_back(&line.statement);
    return made_.own_links.emplace_back(
        Block{context_.structures.component(identity_of(context_, declared_, entry->second))});
  }

  // Returns the other attributes.
  std::vector<syntax::Named> take_length(const GraphLine& line) {
    std::vector<syntax::Named> others;
    std::optional<Number>& length = made_.lengths.emplace_back();
    for (const syntax::Named& attribute : line.statement.attributes) {
      if (attribute.name.text != "length") {
        if (is_typo(attribute.name.text, "length"))
          fail(attribute.name.span, fmt::format("a link has no attribute {}", attribute.name.text),
               "did you mean length?");
        others.push_back(attribute);
        continue;
      }
      if (length) fail(attribute.name.span, "length is given twice", "keep one of them");
      const Operand given = evaluate_operand(context_, *attribute.value, line.scope);
      const Number found = expect_number(context_, "length", given);
      if (!length_dimension_ && found.reading != Reading::zero) length_dimension_ = found.dimension;
      length = require_domain(
          context_, expect_quantity(context_, "length", given, length_dimension_.value_or(found.dimension)),
          model::Domain::not_negative, "the length of a link", given.span);
    }
    return others;
  }

  void add_link(const GraphLine& line) {
    const Statement& written = line.statement;
    if (written.kind == Kind::states)
      fail(written.span, "a network has links, not states", "write a -- b, or declare a markov chain");
    if (line.places[0] == line.places[1])
      fail(written.span, fmt::format("a link from {} to itself connects nothing", line.places[0]));
    if (made_.spans.size() >= limits::components)
      syntax::fail_at_limit(written.span,
                            fmt::format("a network is limited to {} links", limits::components));
    made_.spans.push_back(written.span);
    std::vector<syntax::Named> attributes = take_length(line);
    Topology::Link link{node(line, 0), node(line, 1), Topology::perfect, written.is_one_way};
    if (written.value != nullptr) {
      const Operand given = evaluate_operand(context_, *written.value, line.scope);
      const auto* number = given.value.as<Number>();
      if (!given.value.is<Law, Block>() && (number == nullptr || number->reading != Reading::truth))
        fail_needs(context_, "a link", "a block or a law", given,
                   number != nullptr ? "write exponential(RATE) or fixed(F = CHANCE)" : "");
      link.member =
          member(given.value.is<Law>()
                     ? own_link(line, design_of(context_, given, std::exchange(attributes, {}), line.scope))
                     : expect_block(context_, "a link", given));
    }
    if (!attributes.empty())
      fail(attributes[0].name.span,
           fmt::format("only a link with a law of its own takes {}", attributes[0].name.text),
           "put it on the components, or write a law after the colon");
    made_.topology.links.push_back(link);
  }

  // A misspelt node has few links. A misspelt component would leave its node perfect.
  void warn_of_slips() {
    std::vector<std::string_view> unused;
    std::set<const Statement*> used;
    for (const model::StructureId part : context_.structures.parts(made_.members)) {
      if (context_.structures[part].gate == model::Gate::component)
        used.insert(context_.components[context_.structures[part].detail].declared.statement);
    }
    for (const Statement* statement : scope_.frame->names->in_order) {
      if (statement->kind == Kind::component && !used.contains(statement))
        unused.push_back(statement->name.text);
    }
    std::vector<std::string> skeletons(made_.names.size());
    std::ranges::transform(made_.names, skeletons.begin(), skeleton);
    constexpr std::size_t most_comparisons = 20'000'000;
    std::size_t comparisons = 0;
    for (std::size_t own = 0; own < degrees_.size() && comparisons < most_comparisons; ++own) {
      const std::string& name = made_.names[own];
      if (made_.topology.nodes[own].member != Topology::perfect ||
          std::isdigit(static_cast<unsigned char>(name[0])) != 0)
        continue;
      comparisons += degrees_.size() + unused.size();
      for (std::size_t other = 0; other < degrees_.size(); ++other) {
        if (std::pair(degrees_[own], other) < std::pair(degrees_[other], own) &&
            ((name.size() > 1 && skeletons[own] == skeletons[other]) ||
             (degrees_[own] == 1 && is_typo(name, made_.names[other]))))
          context_.diagnostics.warn(
              node_spans_[own],
              fmt::format("\"{}\" and \"{}\" are different nodes", name, made_.names[other]),
              "is one of them misspelt?");
      }
      for (const std::string_view component : unused) {
        if (is_typo(name, component))
          context_.diagnostics.warn(
              node_spans_[own],
              fmt::format("the node {} never fails, since no component has just that name", name),
              fmt::format("did you mean {}?", component));
      }
    }
  }

  DeclareContext& context_;
  Declared declared_;
  Scope scope_;
  NetworkGraph made_;
  std::vector<std::optional<Design>> designs_;
  std::vector<Span> node_spans_;
  std::vector<std::size_t> degrees_;
  std::unordered_map<std::string, std::size_t> parallels_;
  std::optional<DimensionId> length_dimension_;
};

}  // namespace

Network declare_network(DeclareContext& context, Declared declared) {
  return NetworkBuilder(context, declared).build();
}

}  // namespace rel::sema
