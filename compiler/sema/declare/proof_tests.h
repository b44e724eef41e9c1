// Diagnostics and proof tests, which part a component's failures by how they are found.
#pragma once

#include "compiler/sema/declare/context.h"

namespace rel::sema {

// Each may be absent.
struct TestAttributes {
  std::optional<Operand> interval;
  std::optional<Operand> coverage;
  std::optional<Operand> offset;
  std::optional<Operand> diagnosed;
};
void read_tests(DeclareContext& context, const TestAttributes& given, Repair& repair);

// A length of time, or of another axis, that is above 0.
Number positive_span(DeclareContext& context, std::string_view name, const Operand& given);

// An independent part of a component.
struct FailureShare {
  Term share;  // of the hazard
  bool is_found = true;
  std::vector<ProofTest> tests = {};  // that find it; without any, it shows at once
};
std::vector<FailureShare> shares_of(DeclareContext& context, const Repair& repair);

}  // namespace rel::sema
