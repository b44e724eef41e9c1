// `mission NAME { phase ... }`
#pragma once

#include "compiler/sema/declare/context.h"

namespace rel::sema {

Mission declare_mission(DeclareContext& context, Declared declared);

}  // namespace rel::sema
