#include "compiler/syntax/parser/tree_builder.h"

namespace rel::syntax {

std::vector<Named> TreeBuilder::parameters(Parser::ParametersContext* context) {
  std::vector<Named> found;
  if (context == nullptr) return found;
  for (auto* parameter : context->parameter())
    found.push_back({name(parameter->name()), build(parameter->expression())});
  return found;
}

std::vector<Named> TreeBuilder::attributes(const std::vector<Parser::AttributeContext*>& contexts) {
  std::vector<Named> found;
  found.reserve(contexts.size());
  for (auto* attribute : contexts) found.push_back({name(attribute->word()), build(attribute->expression())});
  return found;
}

void TreeBuilder::add_components(Parser::ComponentDeclarationContext* context, Statement base,
                                 std::vector<Statement>& out) {
  base.kind = StatementKind::component;
  base.value = build(context->expression());
  base.attributes = attributes(context->attribute());
  for (auto* item : context->item()) {
    base.name = name(item->name(0));
    base.extent = {name(item->variable), build(item->expression())};
    out.push_back(base);
  }
}

void TreeBuilder::add_units(Parser::UnitDeclarationContext* context, Statement base,
                            std::vector<Statement>& out) {
  base.kind = StatementKind::unit;
  base.value = build(context->expression());
  base.attributes = attributes(context->attribute());
  for (auto* spelling : context->unitName()) {
    base.name = name(spelling);
    out.push_back(base);
    // The further names of a new dimension are spellings of the first.
    if (base.value == nullptr) base.value = make(base.name.span, base.name);
  }
}

void TreeBuilder::add_lines(Parser::GraphBodyContext* body, std::vector<Statement>& out) {
  for (auto* line : body->graphLine()) add(line, out);
}

void TreeBuilder::add(Parser::GraphLineContext* context, std::vector<Statement>& out) {
  Statement line;
  line.span = span(context);
  if (auto* loop = context->loop()) {
    line.kind = StatementKind::loop;
    line.extent = {name(loop->name()), build(loop->source)};
    line.value = build(loop->filter);
    add_lines(loop->graphBody(), line.members.edit());
  } else if (auto* link = context->link()) {
    line.kind = StatementKind::link;
    for (auto* end : link->sum()) line.places.push_back(build(end));
    line.is_one_way = link->TO() != nullptr;
    line.value = build(link->expression());
    line.attributes = attributes(link->attribute());
  } else {
    line.kind = StatementKind::states;
    for (auto* state : context->states()->sum()) line.places.push_back(build(state));
    line.are_up = context->states()->UP() != nullptr;
  }
  out.push_back(std::move(line));
}

void TreeBuilder::add(Parser::ReplacementContext* context, std::vector<Statement>& out) {
  const Replacement setting = replacement(context);
  Statement& statement = out.emplace_back();
  statement.kind = StatementKind::setting;
  statement.span = span(context);
  statement.value = make(statement.span, With{nullptr, {setting}});
}

void TreeBuilder::add(Parser::StatementContext* context, std::vector<Statement>& out) {
  Statement statement;
  statement.span = span(context);
  const auto define = [&](StatementKind kind, const antlr4::ParserRuleContext* named, const Expr* value) {
    statement.kind = kind;
    statement.name = name(named);
    statement.value = value;
  };
  if (auto* components = context->componentDeclaration()) {
    add_components(components, statement, out);
    return;
  }
  if (auto* units = context->unitDeclaration()) {
    add_units(units, statement, out);
    return;
  }
  if (auto* param = context->paramDeclaration()) {
    define(StatementKind::param, param->name(), build(param->value));
    statement.spread = build(param->law);
  } else if (auto* let = context->letDeclaration()) {
    define(StatementKind::let, let->name(), build(let->expression()));
  } else if (auto* fn = context->fnDeclaration()) {
    define(StatementKind::function, fn->name(),
           make(statement.span, Lambda{parameters(fn->parameters()), build(fn->expression())}));
  } else if (auto* block = context->blockDeclaration()) {
    define(block->SYSTEM() != nullptr  ? StatementKind::system
           : block->FAULT() != nullptr ? StatementKind::fault
                                       : StatementKind::block,
           block->name(), build(block->expression()));
  } else if (auto* assembly = context->assemblyDeclaration()) {
    define(StatementKind::assembly, assembly->name(), nullptr);
    statement.parameters = parameters(assembly->parameters());
    for (auto* member : assembly->body()->statement()) add(member, statement.members.edit());
  } else if (auto* mission = context->missionDeclaration()) {
    define(StatementKind::mission, mission->name(), nullptr);
    statement.repeats = mission->REPEATS() != nullptr;
    for (auto* member : mission->body()->statement()) add(member, statement.members.edit());
  } else if (auto* crew = context->crewDeclaration()) {
    define(StatementKind::crew, crew->name(), build(crew->expression()));
  } else if (auto* graph = context->graphDeclaration()) {
    define(graph->MARKOV() != nullptr ? StatementKind::markov : StatementKind::network, graph->name(),
           nullptr);
    add_lines(graph->graphBody(), statement.members.edit());
  } else if (auto* group = context->commonCause()) {
    define(StatementKind::common_cause, nullptr, build(group->model));
    statement.extent.value = build(group->members);
    statement.attributes = attributes(group->attribute());
  } else if (auto* dependency = context->dependency()) {
    define(StatementKind::dependency, nullptr, build(dependency->expression()));
  } else if (auto* phase = context->phase()) {
    define(StatementKind::phase, phase->name(), build(phase->expression()));
    for (auto* condition : phase->replacement()) statement.conditions.push_back(replacement(condition));
  } else if (auto* import = context->importDeclaration()) {
    if (import->STRING() != nullptr) {
      define(StatementKind::import_file, nullptr, text(import->STRING()->getSymbol()));
    } else {
      define(StatementKind::import_module, import->name(), nullptr);
    }
  } else if (auto* requirement = context->requirement()) {
    define(StatementKind::requirement, nullptr, build(requirement->expression()));
  } else if (auto* assertion = context->assertion()) {
    define(StatementKind::assertion, nullptr, build(assertion->expression()));
  } else {
    define(StatementKind::query, nullptr, build(context->expression()));
  }
  out.push_back(std::move(statement));
}

}  // namespace rel::syntax
