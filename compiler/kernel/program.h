// The kernel IR: a straight line of instructions over columns of points, free of the graph it came from.
#pragma once

#include <array>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/model/graph.h"
#include "compiler/support/id_map.h"

namespace rel::kernel {

// Its operands are earlier instructions. A `survival` is always followed by the `failure` of the same
// hazard, whose operand is that `survival`: one evaluation gives both.
struct Instruction {
  model::Op op;
  std::uint32_t detail = 0;  // which uniform, input, special function, table, site, call or result
  std::array<std::uint32_t, 4> operands{};
};

unsigned operand_count(const Instruction& instruction);

struct Call;

struct Program {
  std::uint32_t inputs = 0;
  std::uint32_t uniforms = 0;
  LargeVector<Instruction> instructions;
  std::vector<std::uint32_t> outputs;
  std::vector<Call> calls;
  std::vector<model::NumberTable> tables;
  std::vector<model::Site> sites;
};

// A routine at work. A body has its variable as the one input, and the next of the `captures` as its
// uniforms. Without a plan, there is one body with all formulas as its outputs.
struct Call {
  model::Routine routine;
  std::vector<Program> bodies;
  std::vector<std::uint32_t> arguments;
  std::vector<std::uint32_t> captures;
  double expected_points = 0;  // at which one call evaluates the body
};

struct Extraction {
  Program program;
  model::Nodes uniforms;
  std::vector<std::pair<model::NodeId, std::uint32_t>> results;  // of routines, with their instructions
};

using KnownValues = IdMap<model::NodeId, double>;

// The program for lowered `outputs`. Whatever does not depend on `inputs` becomes a uniform, numbers
// included, so one program serves all values of a model's params. Without inputs, the uniforms are
// the constants and the `known` values.
Extraction extract(const model::Graph& graph, const model::Nodes& outputs, const model::Nodes& inputs,
                   const KnownValues& known = {});

// If all its routines are last resorts, the same program with NaN for their results.
Program without_last_resorts(Program program);

// Machine instructions for one vector of points, routines left out.
std::size_t code_size(const Program& program);

// Equal for programs that can share machine code.
std::string fingerprint(const Program& program);

// For `--emit kernel`.
std::string print(const Program& program);

}  // namespace rel::kernel
