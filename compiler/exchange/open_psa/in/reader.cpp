#include "compiler/exchange/open_psa/in/reader.h"

#include <algorithm>

#include "compiler/exchange/open_psa/in/cause_model.h"
#include "compiler/exchange/open_psa/in/expressions.h"

#include "compiler/exchange/open_psa/in/analyses.h"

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
        expressions_(file, definitions_),
        formulas_(file, definitions_, diagnostics, budget) {}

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
        make.describe(file_.statements.back(), definition.element.description());
      } catch (const Failure& failure) {
        diagnostics_.add(failure.diagnostic);
      }
    }
    if (diagnostics_.has_errors()) return false;
    Exprs queries;
    try {
      queries = declare_analyses(file_, definitions_, formulas_, expressions_, diagnostics_, budget_);
    } catch (const Failure& failure) {
      diagnostics_.add(failure.diagnostic);
    }
    expressions_.warn_of_units(diagnostics_);
    if (std::ranges::any_of(file_.expressions, [](const Expr& expr) {
          return expr.as<Field>() != nullptr && expr.as<Field>()->object->as<Name>()->text == "open_psa";
        })) {
      make.declare(StatementKind::import_module, "open_psa", nullptr);
      std::rotate(file_.statements.begin(), file_.statements.end() - 1, file_.statements.end());
    }
    for (const Expr* query : queries) Maker(file_, query->span).declare(StatementKind::query, {}, query);
    return !diagnostics_.has_errors();
  }

 private:
  void declare(const Definition& definition) {
    const Element& element = definition.element;
    const Maker make(file_, element.span());
    switch (definition.kind) {
      case Kind::gate:
        make.declare(StatementKind::fault, definition.name,
                     formulas_.formula(element.children(1, 1)[0], definition.scope, {}));
        break;
      case Kind::basic_event:
        make.declare(StatementKind::component, definition.name, law_of(definition));
        break;
      case Kind::house_event: {
        const std::vector<Element> state = element.children(0, 1);
        if (!state.empty() && state[0].tag() != "constant") state[0].refuse("<constant>");
        make.declare(StatementKind::param, definition.name,
                     state.empty() ? make.make(Boolean{false}) : formulas_.formula(state[0], {}, {}));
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

  void declare_group(const Definition& group) {
    const GroupParts parts = parts_of_group(group.element);
    parts.distribution.allow_attributes({});
    const Maker make(file_, group.element.span());
    make.declare(StatementKind::let, group.name,
                 expressions_.event_law(parts.distribution.children(1, 1)[0], group));
    Exprs members;
    for (const Element& member : parts.members.children())
      members.push_back(formulas_.reference(member, group.scope, {}));
    const Expr* shares = cause_model(group, make, expressions_, diagnostics_);
    Statement& statement = make.declare(StatementKind::common_cause, {}, shares);
    statement.extent.value = make.list(std::move(members));
    statement.attributes = {{make.word("split"), make.make(Text{"probability"})}};
  }

  File& file_;
  Diagnostics& diagnostics_;
  const Budget& budget_;
  Definitions definitions_;
  Expressions expressions_;
  Formulas formulas_;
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
