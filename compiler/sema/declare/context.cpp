#include "compiler/sema/declare/context.h"

#include <algorithm>

#include "compiler/sema/declare/components.h"
#include "compiler/sema/declare/markov.h"
#include "compiler/sema/declare/missions.h"
#include "compiler/sema/declare/modes.h"
#include "compiler/sema/declare/network.h"
#include "compiler/sema/declare/repair.h"

namespace rel::sema {
namespace {

struct Declarer {
  syntax::StatementKind kind;
  Value (*declare)(DeclareContext& context, Declared declared);
};

template <auto function>
Value as_value(DeclareContext& context, Declared declared) {
  return function(context, declared);
}

constexpr auto declarers = std::to_array<Declarer>({
    {syntax::StatementKind::component, declare_components},
    {syntax::StatementKind::mission, as_value<declare_mission>},
    {syntax::StatementKind::crew, as_value<declare_crew>},
    {syntax::StatementKind::markov, as_value<declare_chain>},
    {syntax::StatementKind::network, as_value<declare_network>},
});

}  // namespace

Value DeclareContext::declare(Declared declared) {
  const auto* const found = std::ranges::find(declarers, declared.statement->kind, &Declarer::kind);
  if (found == declarers.end()) fail(declared.statement->span, "this statement has no value");
  return found->declare(*this, declared);
}

Block DeclareContext::mode_named(model::ComponentId owner, const syntax::Name& name) {
  return mode_of(*this, owner, name);
}

}  // namespace rel::sema
