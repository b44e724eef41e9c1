// `mission NAME { phase ... }`
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

Mission declare_mission(Context& context, Declared declared);

}  // namespace rel::sema
