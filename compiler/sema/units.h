// Looks up and defines units.
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

void define_library_units(Context& context);

bool is_unit(const Frame* frame, std::string_view name);
[[noreturn]] void fail_unknown_unit(const Frame* frame, const syntax::Name& name);
const Unit& find_unit(Context& context, const Frame* frame, const syntax::Name& name);
Unit raise_unit(Context& context, const Frame* frame, const syntax::UnitFactor& factor);
// The unit after `as`. It lives as long as the context.
const Unit& shown_unit(Context& context, const Frame* frame, const syntax::As& as);

// A unit that is written outside the model, as in a CSV header.
Unit parse_unit(Context& context, const Frame* frame, const std::string& text);

// In `114 FIT/km`, the `/km` of link `position`: a name, perhaps with an exponent, that touches a
// slash after a literal. Whether it names a unit is not checked.
std::optional<syntax::UnitFactor> unit_continuation(const syntax::Chain& chain, std::size_t position);

// The unit of JSON and of the C API.
Unit reported_unit(const Context& context, const Number& number);
// The units for people.
Display display_of(Context& context, const Number& number);

}  // namespace rel::sema
