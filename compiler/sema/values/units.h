// Looks up and defines units.
#pragma once

#include "compiler/sema/load/unit_names.h"
#include "compiler/sema/values/context.h"

namespace rel::sema {

void define_library_units(ValueContext& context);

const Unit& find_unit(ValueContext& context, const Frame* frame, const syntax::Name& name);
Unit raise_unit(ValueContext& context, const Frame* frame, const syntax::UnitFactor& factor);
// The unit after `as`. It lives as long as the context.
const Unit& shown_unit(ValueContext& context, const Frame* frame, const syntax::As& as);

// A unit that is written outside the model, as in a CSV header.
Unit parse_unit(ValueContext& context, const Frame* frame, const std::string& text);

// The unit of JSON and of the C API.
Unit reported_unit(const ValueContext& context, const Number& number);
// The units for people.
Display display_of(ValueContext& context, const Number& number);

}  // namespace rel::sema
