// LLVM vectors as a number type for the formulas of model/elementary.h.
#pragma once

#include <llvm/IR/IRBuilder.h>

#include <initializer_list>

namespace rel::codegen {

struct Emitter {
  llvm::IRBuilder<>& ir;
  llvm::FixedVectorType* vector;
};

// A vector of doubles, or a plain number that takes the width of whatever it is combined with.
class Lanes {
 public:
  Lanes(Emitter& emitter, llvm::Value* value) : emitter_(&emitter), value_(value) {}
  // NOLINTNEXTLINE(google-explicit-constructor): lets formulas say 1 - x
  Lanes(double number = 0) : number_(number) {}

  [[nodiscard]] llvm::Value* in(Emitter& emitter) const {
    return value_ != nullptr ? value_ : llvm::ConstantFP::get(emitter.vector, number_);
  }

  // At least one of the operands is a vector.
  static Emitter& emitter_of(std::initializer_list<Lanes> operands) {
    const Lanes* operand = operands.begin();
    while (operand->emitter_ == nullptr) ++operand;
    return *operand->emitter_;
  }

 private:
  Emitter* emitter_ = nullptr;
  llvm::Value* value_ = nullptr;
  double number_ = 0;
};

inline Lanes binary(llvm::Instruction::BinaryOps op, const Lanes& a, const Lanes& b) {
  Emitter& e = Lanes::emitter_of({a, b});
  return {e, e.ir.CreateBinOp(op, a.in(e), b.in(e))};
}

inline Lanes intrinsic(llvm::Intrinsic::ID id, std::initializer_list<Lanes> operands) {
  Emitter& e = Lanes::emitter_of(operands);
  llvm::SmallVector<llvm::Value*, 3> values;
  for (const Lanes& operand : operands) values.push_back(operand.in(e));
  return {e, e.ir.CreateIntrinsic(id, {e.vector}, values)};
}

inline Lanes choose(llvm::CmpInst::Predicate test, const Lanes& a, const Lanes& b, const Lanes& yes,
                    const Lanes& no) {
  Emitter& e = Lanes::emitter_of({a, b});
  return {e, e.ir.CreateSelect(e.ir.CreateFCmp(test, a.in(e), b.in(e)), yes.in(e), no.in(e))};
}

inline Lanes operator+(const Lanes& a, const Lanes& b) { return binary(llvm::Instruction::FAdd, a, b); }
inline Lanes operator-(const Lanes& a, const Lanes& b) { return binary(llvm::Instruction::FSub, a, b); }
inline Lanes operator*(const Lanes& a, const Lanes& b) { return binary(llvm::Instruction::FMul, a, b); }
inline Lanes operator/(const Lanes& a, const Lanes& b) { return binary(llvm::Instruction::FDiv, a, b); }
inline Lanes operator-(const Lanes& a) {
  Emitter& e = Lanes::emitter_of({a});
  return {e, e.ir.CreateFNeg(a.in(e))};
}
inline Lanes fused(const Lanes& a, const Lanes& b, const Lanes& c) {
  return intrinsic(llvm::Intrinsic::fma, {a, b, c});
}
inline Lanes magnitude(const Lanes& x) { return intrinsic(llvm::Intrinsic::fabs, {x}); }
inline Lanes square_root(const Lanes& x) { return intrinsic(llvm::Intrinsic::sqrt, {x}); }
inline Lanes round_down(const Lanes& x) { return intrinsic(llvm::Intrinsic::floor, {x}); }
inline Lanes if_less(const Lanes& a, const Lanes& b, const Lanes& yes, const Lanes& no) {
  return choose(llvm::CmpInst::FCMP_OLT, a, b, yes, no);
}
inline Lanes if_less_equal(const Lanes& a, const Lanes& b, const Lanes& yes, const Lanes& no) {
  return choose(llvm::CmpInst::FCMP_OLE, a, b, yes, no);
}
inline Lanes if_equal(const Lanes& a, const Lanes& b, const Lanes& yes, const Lanes& no) {
  return choose(llvm::CmpInst::FCMP_OEQ, a, b, yes, no);
}

// The bit patterns of a vector of doubles.
struct Bits {
  Emitter& emitter;
  llvm::Value* value;

  [[nodiscard]] Bits with(llvm::Instruction::BinaryOps op, std::uint64_t constant) const {
    return {emitter, emitter.ir.CreateBinOp(op, value, llvm::ConstantInt::get(value->getType(), constant))};
  }
  Bits operator+(std::uint64_t constant) const { return with(llvm::Instruction::Add, constant); }
  Bits operator&(std::uint64_t constant) const { return with(llvm::Instruction::And, constant); }
  Bits operator<<(std::uint64_t constant) const { return with(llvm::Instruction::Shl, constant); }
  Bits operator>>(std::uint64_t constant) const { return with(llvm::Instruction::LShr, constant); }
};

inline Bits to_bits(const Lanes& x) {
  Emitter& e = Lanes::emitter_of({x});
  return {e, e.ir.CreateBitCast(x.in(e), llvm::VectorType::getInteger(e.vector))};
}
inline Lanes from_bits(const Bits& bits) {
  return {bits.emitter, bits.emitter.ir.CreateBitCast(bits.value, bits.emitter.vector)};
}

}  // namespace rel::codegen
