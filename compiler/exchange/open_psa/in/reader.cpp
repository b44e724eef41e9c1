#include "compiler/exchange/open_psa/in/reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "compiler/exchange/open_psa/in/cause_model.h"
#include "compiler/exchange/open_psa/in/expressions.h"
#include "compiler/support/stack.h"

namespace rel::syntax::open_psa {
namespace {

using Kind = Definition::Kind;

class Reader {
 public:
  Reader(File& file, Documents& documents, Diagnostics& diagnostics, const Budget& budget)
      : file_(file),
        diagnostics_(diagnostics),
        budget_(budget),
        definitions_(file, documents, budget),
        expressions_(file, definitions_) {}

  // Returns whether all is well.
  bool run(const std::vector<Element>& roots) {
    for (const Element& root : roots) definitions_.collect(root, diagnostics_);
    if (!diagnostics_.has_errors()) definitions_.add_undeclared(diagnostics_);
    if (diagnostics_.has_errors()) return false;
    definitions_.name_all();
    const Maker make(file_, roots[0].span());
    file_.statements.reserve(definitions_.all().size() + 8);
    make.declare(StatementKind::param, "mission_time", make.make(Literal{8760, hours}));
    for (const Definition& definition : definitions_.all()) {
      budget_.check_interrupt();
      if (diagnostics_.is_full()) return false;
      try {
        declare(definition);
        if (std::string text = definition.element.description(); !text.empty())
          file_.statements.back().description = file_.names.emplace_back(std::move(text));
      } catch (const Failure& failure) {
        diagnostics_.add(failure.diagnostic);
      }
    }
    expressions_.warn_of_units(diagnostics_);
    if (std::ranges::any_of(file_.expressions,
                            [](const Expr& expr) { return expr.as<Field>() != nullptr; })) {
      make.declare(StatementKind::import_module, "open_psa", nullptr);
      std::rotate(file_.statements.begin(), file_.statements.end() - 1, file_.statements.end());
    }
    for (const Definition& gate : definitions_.all()) {
      if (gate.kind == Kind::gate && !gate.is_used) ask(gate);
    }
    return !diagnostics_.has_errors();
  }

 private:
  void declare(const Definition& definition) {
    const Element& element = definition.element;
    const Maker make(file_, element.span());
    switch (definition.kind) {
      case Kind::gate:
        make.declare(StatementKind::fault, definition.name,
                     formula(element.children(1, 1)[0], definition, 0));
        break;
      case Kind::basic_event:
        make.declare(StatementKind::component, definition.name, law_of(definition));
        break;
      case Kind::house_event: {
        const std::vector<Element> state = element.children(0, 1);
        if (!state.empty() && state[0].tag() != "constant") state[0].refuse("<constant>");
        make.declare(StatementKind::param, definition.name,
                     state.empty() ? make.make(Boolean{false}) : formula(state[0], definition, 0));
        break;
      }
      case Kind::parameter: expressions_.declare_parameter(definition); break;
      case Kind::group: declare_group(definition); break;
    }
  }

  const Expr* law_of(const Definition& event) {
    if (event.group != nullptr) return Maker(file_, event.element.span()).name(event.group->name);
    const std::vector<Element> probability = event.element.children(0, 1);
    if (probability.empty()) return Maker(file_, event.element.span()).call("_no_probability", {});
    return expressions_.event_law(probability[0], event);
  }

  const Expr* reference(const Element& element, const Definition& owner) {
    constexpr std::array<std::string_view, 3> kinds{"gate", "basic-event", "house-event"};
    budget_.check_interrupt();
    const bool is_open = element.tag() == "event";
    element.allow_attributes({"name", is_open ? "type" : "name"});
    static_cast<void>(element.children(0, 0));
    const Definition& event = definitions_.find(element, owner.scope, false);
    const std::string_view kind = kinds[static_cast<std::size_t>(event.kind)];
    if (const std::string_view wanted = is_open ? element.find("type").value_or(kind) : element.tag();
        wanted != kind)
      fail(element.span(), fmt::format("{} is a {}, not a {}", event.name, kind, wanted));
    return Maker(file_, element.span()).name(event.name);
  }

  // For connectives that count their arguments, where a repeated one changes the answer.
  void warn_of_repeats(std::string_view tag, const Exprs& arguments) {
    std::unordered_set<std::string_view> seen;
    for (const Expr* argument : arguments) {
      const Name* event = argument->as<Name>();
      if (event == nullptr || seen.insert(event->text).second) continue;
      diagnostics_.warn(argument->span,
                        fmt::format("{} is repeated in this <{}>, and counts each time", event->text, tag),
                        "if it should count once, remove the repeat");
      return;
    }
  }

  // A cardinality names its arguments twice, so `doublings` of them inside each other are costly.
  const Expr* formula(const Element& element, const Definition& owner, unsigned doublings) {
    const std::string_view tag = element.tag();
    if (tag == "gate" || tag == "basic-event" || tag == "house-event" || tag == "event")
      return reference(element, owner);
    const Maker make(file_, element.span());
    const auto operands = [&](std::initializer_list<std::string_view> attributes, std::size_t fewest,
                              std::size_t most = SIZE_MAX) {
      element.allow_attributes(attributes);
      Exprs found;
      for (const Element& inner : element.children(fewest, most))
        found.push_back(with_stack([&] { return formula(inner, owner, doublings); }));
      if (tag == "atleast" || tag == "cardinality" || tag == "xor" || tag == "iff")
        warn_of_repeats(tag, found);
      return found;
    };
    const auto vote = [&](std::size_t needed, const Expr* members) {
      return make.call("atleast", {make.number(static_cast<long double>(needed)), members});
    };
    if (tag == "and" || tag == "or")
      return make.chain(tag == "and" ? Operator::both : Operator::either, operands({}, 1));
    if (tag == "nand" || tag == "nor")
      return make.invert(make.chain(tag == "nand" ? Operator::both : Operator::either, operands({}, 1)));
    if (tag == "not") return make.invert(operands({}, 1, 1)[0]);
    if (tag == "atleast") return vote(element.count("min"), make.list(operands({"min"}, 1)));
    if (tag == "constant" && operands({"value"}, 0, 0).empty())
      return make.make(Boolean{element.truth("value")});
    if (tag == "imply") {
      const Exprs pair = operands({}, 2, 2);
      return make.chain(Operator::either, {make.invert(pair[0]), pair[1]});
    }
    if (tag == "xor" || tag == "iff") {
      // Both are associative, and differ by a negation for each step.
      Exprs rest = operands({}, 2);
      const bool is_inverted = tag == "iff" && rest.size() % 2 == 0;
      for (std::size_t next = 0; next + 1 < rest.size(); next += 2)
        rest.push_back(make.call("xor", {rest[next], rest[next + 1]}));
      return is_inverted ? make.invert(rest.back()) : rest.back();
    }
    if (tag != "cardinality") element.refuse("an event or a connective");
    if (++doublings > 8)
      fail_at_limit(element.span(), "cardinalities are limited to 8 inside each other",
                    "define the inner ones as gates");
    const Exprs members = operands({"min", "max"}, 1);
    const std::size_t most = element.count("max");
    if (most < element.count("min")) fail(element.span(), "the max of a cardinality is below its min");
    const Expr* enough = vote(element.count("min"), make.list(members));
    return most >= members.size()
               ? enough
               : make.chain(Operator::both, {enough, make.invert(vote(most + 1, make.list(members)))});
  }

  void declare_group(const Definition& group) {
    const GroupParts parts = parts_of_group(group.element);
    parts.distribution.allow_attributes({});
    const Maker make(file_, group.element.span());
    make.declare(StatementKind::let, group.name,
                 expressions_.event_law(parts.distribution.children(1, 1)[0], group));
    Exprs members;
    for (const Element& member : parts.members.children()) members.push_back(reference(member, group));
    const Expr* shares = cause_model(group, make, expressions_, diagnostics_);
    Statement& statement = make.declare(StatementKind::common_cause, {}, shares);
    statement.extent.value = make.list(std::move(members));
    statement.attributes = {{make.word("split"), make.make(Text{"probability"})}};
  }

  void ask(const Definition& gate) {
    const Maker make(file_, gate.element.span());
    const Expr* query = make.call(expressions_.has_repair() ? "unavailability" : "F",
                                  {make.name(gate.name), make.name("mission_time")});
    make.declare(StatementKind::query, {}, query);
  }

  File& file_;
  Diagnostics& diagnostics_;
  const Budget& budget_;
  Definitions definitions_;
  Expressions expressions_;
};

}  // namespace

bool is_xml(std::string_view name, std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  return first == std::string_view::npos ? name.ends_with(".xml") || name.ends_with(".XML")
                                         : text[first] == '<';
}

std::unique_ptr<File> read(const std::vector<std::shared_ptr<const Source>>& sources,
                           const sema::FileReader& read_file, Diagnostics& diagnostics,
                           const Budget& budget) {
  auto file = std::make_unique<File>();
  file->source = sources[0];
  file->other_sources.assign(sources.begin() + 1, sources.end());
  Documents documents(*file, read_file);
  std::vector<Element> roots;
  roots.reserve(sources.size());
  for (const auto& source : sources) roots.push_back(documents.open(*source));
  if (!Reader(*file, documents, diagnostics, budget).run(roots)) file->statements.clear();
  return file;
}

}  // namespace rel::syntax::open_psa
