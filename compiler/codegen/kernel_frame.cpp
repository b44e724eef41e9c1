#include "compiler/codegen/kernel_frame.h"

#include <llvm/IR/MDBuilder.h>

#include "compiler/codegen/codegen.h"
#include "compiler/model/special.h"
#include "compiler/support/setting.h"

namespace rel::codegen {
namespace {

// Positions among the arguments of a KernelFunction.
enum Argument : std::uint8_t { inputs, uniforms, tables, outputs, first, end, scratch_memory };

constexpr llvm::Align double_alignment = llvm::Align::Constant<alignof(double)>();

}  // namespace

KernelFrame::KernelFrame(llvm::Module& module, const std::string& name, unsigned lanes)
    : module_(module),
      ir_(module.getContext()),
      emitter_{ir_, llvm::FixedVectorType::get(ir_.getDoubleTy(), lanes)} {
  llvm::Type* pointer = ir_.getPtrTy();
  auto* type = llvm::FunctionType::get(
      ir_.getInt32Ty(), {pointer, pointer, pointer, pointer, ir_.getInt64Ty(), ir_.getInt64Ty(), pointer},
      false);
  function_ = llvm::Function::Create(type, llvm::Function::ExternalLinkage, name, module);
  constexpr std::array names{"inputs", "uniforms", "tables", "outputs", "first", "end", "scratch"};
  for (llvm::Argument& argument : function_->args()) {
    argument.setName(names[argument.getArgNo()]);
    if (argument.getType() == pointer) argument.addAttr(llvm::Attribute::NoAlias);
  }
  ir_.SetInsertPoint(new_block("entry"));
  arguments_ =
      ir_.CreateAlloca(llvm::ArrayType::get(emitter_.vector, std::uint64_t{4} * most_vectors_at_once));
  spoiled_ = ir_.CreateAlloca(ir_.getInt32Ty());
  ir_.CreateStore(ir_.getInt32(0), spoiled_);
}

// Returns the first point that is left.
llvm::Value* KernelFrame::emit_whole_groups(const std::function<void()>& body, unsigned vectors) {
  const unsigned lanes = vectors * emitter_.vector->getNumElements();
  const Setting<llvm::FixedVectorType*> wide(emitter_.vector,
                                             llvm::FixedVectorType::get(ir_.getDoubleTy(), lanes));
  llvm::BasicBlock* entry = ir_.GetInsertBlock();
  llvm::BasicBlock* head = new_block("groups");
  llvm::BasicBlock* group = new_block("group");
  llvm::BasicBlock* rest = new_block("rest");
  ir_.CreateBr(head);
  ir_.SetInsertPoint(head);
  llvm::PHINode* point = ir_.CreatePHI(ir_.getInt64Ty(), 2, "point");
  point_ = point;
  llvm::Value* next = ir_.CreateAdd(point, ir_.getInt64(lanes));
  ir_.CreateCondBr(ir_.CreateICmpULE(next, function_->getArg(end)), group, rest);
  ir_.SetInsertPoint(group);
  body();
  point->addIncoming(function_->getArg(first), entry);
  point->addIncoming(next, ir_.GetInsertBlock());
  ir_.CreateBr(head);
  ir_.SetInsertPoint(rest);
  return point;
}

void KernelFrame::emit_loop(const std::function<void()>& body, unsigned vectors_at_once) {
  llvm::Value* start =
      vectors_at_once > 1 ? emit_whole_groups(body, vectors_at_once) : function_->getArg(first);
  llvm::BasicBlock* entry = ir_.GetInsertBlock();
  llvm::BasicBlock* loop = new_block("points");
  llvm::BasicBlock* done = new_block("done");
  llvm::Value* limit = function_->getArg(end);
  ir_.CreateCondBr(ir_.CreateICmpULT(start, limit), loop, done);

  ir_.SetInsertPoint(loop);
  llvm::PHINode* point = ir_.CreatePHI(ir_.getInt64Ty(), 2, "point");
  point_ = point;
  llvm::Value* next = ir_.CreateAdd(point, ir_.getInt64(emitter_.vector->getNumElements()));
  is_whole_ = ir_.CreateICmpULE(next, limit);
  body();
  point->addIncoming(start, entry);
  point->addIncoming(next, ir_.GetInsertBlock());
  ir_.CreateCondBr(ir_.CreateICmpULT(next, limit), loop, done);

  done->moveAfter(&function_->back());
  ir_.SetInsertPoint(done);
  ir_.CreateRet(ir_.CreateLoad(ir_.getInt32Ty(), spoiled_));
}

llvm::Value* KernelFrame::column(unsigned argument, llvm::Value* which) {
  llvm::Value* start =
      ir_.CreateLoad(ir_.getPtrTy(), ir_.CreateGEP(ir_.getPtrTy(), function_->getArg(argument), which));
  return ir_.CreateGEP(ir_.getDoubleTy(), start, point_);
}

llvm::Value* KernelFrame::live_lanes() {
  const unsigned lanes = emitter_.vector->getNumElements();
  llvm::Value* left = ir_.CreateVectorSplat(lanes, ir_.CreateSub(function_->getArg(end), point_));
  return ir_.CreateICmpSLT(ir_.CreateStepVector(left->getType()), left);
}

// Masked access is slow on some processors, so only the last vector pays for it.
llvm::Value* KernelFrame::branch_on_whole(const std::function<llvm::Value*()>& whole,
                                          const std::function<llvm::Value*()>& partial) {
  if (is_whole_ == nullptr) return whole();
  const std::array blocks{new_block("whole"), new_block("partial")};
  llvm::BasicBlock* join = new_block("join");
  ir_.CreateCondBr(is_whole_, blocks[0], blocks[1],
                   llvm::MDBuilder(module_.getContext()).createLikelyBranchWeights());
  std::array<llvm::Value*, 2> values{};
  for (std::size_t side = 0; side < 2; ++side) {
    ir_.SetInsertPoint(blocks[side]);
    values[side] = side == 0 ? whole() : partial();
    ir_.CreateBr(join);
  }
  ir_.SetInsertPoint(join);
  llvm::PHINode* value = ir_.CreatePHI(values[0]->getType(), 2);
  for (std::size_t side = 0; side < 2; ++side) value->addIncoming(values[side], blocks[side]);
  return value;
}

Lanes KernelFrame::input(llvm::Value* which) {
  llvm::Value* address = column(inputs, which);
  return {emitter_,
          branch_on_whole([&] { return ir_.CreateAlignedLoad(emitter_.vector, address, double_alignment); },
                          [&] {
                            return ir_.CreateMaskedLoad(emitter_.vector, address, double_alignment,
                                                        live_lanes(), Lanes(1).in(emitter_));
                          })};
}

void KernelFrame::output(llvm::Value* which, const Lanes& value) {
  llvm::Value* address = column(outputs, which);
  llvm::Value* numbers = value.in(emitter_);
  const auto any = [&](llvm::Value* flags) {
    return ir_.CreateZExt(
        ir_.CreateIsNotNull(ir_.CreateBitCast(flags, ir_.getIntNTy(emitter_.vector->getNumElements()))),
        ir_.getInt32Ty());
  };
  llvm::Value* has_nan = branch_on_whole(
      [&] {
        ir_.CreateAlignedStore(numbers, address, double_alignment);
        return any(ir_.CreateFCmpUNO(numbers, numbers));
      },
      [&] {
        llvm::Value* live = live_lanes();
        ir_.CreateMaskedStore(numbers, address, double_alignment, live);
        return any(ir_.CreateAnd(live, ir_.CreateFCmpUNO(numbers, numbers)));
      });
  ir_.CreateStore(ir_.CreateOr(ir_.CreateLoad(ir_.getInt32Ty(), spoiled_), has_nan), spoiled_);
}

Lanes KernelFrame::uniform(llvm::Value* which) {
  llvm::Value* number =
      ir_.CreateLoad(ir_.getDoubleTy(), ir_.CreateGEP(ir_.getDoubleTy(), function_->getArg(uniforms), which));
  return {emitter_, ir_.CreateVectorSplat(emitter_.vector->getNumElements(), number)};
}

Lanes KernelFrame::gather(llvm::Value* which, const Lanes& position) {
  const unsigned lanes = emitter_.vector->getNumElements();
  auto* view = llvm::StructType::get(ir_.getPtrTy(), ir_.getDoubleTy());
  const auto field = [&](unsigned index) {
    return ir_.CreateLoad(view->getElementType(index),
                          ir_.CreateGEP(view, function_->getArg(tables), {which, ir_.getInt32(index)}));
  };
  const Lanes last(emitter_, ir_.CreateVectorSplat(lanes, field(1)));
  const Lanes inside = if_less(0.0, position, if_less(position, last, position, last), 0.0);
  llvm::Value* indices =
      ir_.CreateFPToSI(inside.in(emitter_), llvm::FixedVectorType::get(ir_.getInt32Ty(), lanes));
  return {emitter_,
          ir_.CreateMaskedGather(emitter_.vector, ir_.CreateGEP(ir_.getDoubleTy(), field(0), indices),
                                 double_alignment)};
}

// A function that replaces the first of its argument vectors by the results, lane by lane.
llvm::Function* KernelFrame::lane_loop(std::uint32_t function) {
  const model::SpecialDefinition& special = definition(make_id<model::Special>(function));
  const std::string name =
      "rel.each_" + std::string(special.name) + std::to_string(emitter_.vector->getNumElements());
  if (llvm::Function* known = module_.getFunction(name)) return known;
  const llvm::IRBuilderBase::InsertPointGuard resume(ir_);
  auto* helper = llvm::Function::Create(llvm::FunctionType::get(ir_.getVoidTy(), {ir_.getPtrTy()}, false),
                                        llvm::Function::InternalLinkage, name, module_);
  const auto block = [&] { return llvm::BasicBlock::Create(module_.getContext(), "", helper); };
  const std::array blocks{block(), block(), block()};
  ir_.SetInsertPoint(blocks[0]);
  llvm::Value* packed = ir_.CreateAlloca(llvm::ArrayType::get(ir_.getDoubleTy(), 4));
  ir_.CreateBr(blocks[1]);

  ir_.SetInsertPoint(blocks[1]);
  llvm::PHINode* lane = ir_.CreatePHI(ir_.getInt32Ty(), 2);
  llvm::Value* place = ir_.CreateGEP(ir_.getDoubleTy(), helper->getArg(0), lane);
  std::vector<llvm::Value*> values;
  for (unsigned i = 0; i < special.arity; ++i) {
    values.push_back(ir_.CreateLoad(ir_.getDoubleTy(), ir_.CreateConstGEP1_32(emitter_.vector, place, i)));
    if (!special.in_libm)
      ir_.CreateStore(values.back(), ir_.CreateConstGEP1_32(ir_.getDoubleTy(), packed, i));
  }
  if (!special.in_libm) values = {packed};
  auto* type =
      llvm::FunctionType::get(ir_.getDoubleTy(), std::vector(values.size(), values[0]->getType()), false);
  ir_.CreateStore(
      ir_.CreateCall(module_.getOrInsertFunction(
                         (special.in_libm ? "" : special_prefix) + std::string(special.name), type),
                     values),
      place);
  llvm::Value* next = ir_.CreateAdd(lane, ir_.getInt32(1));
  lane->addIncoming(ir_.getInt32(0), blocks[0]);
  lane->addIncoming(next, blocks[1]);
  ir_.CreateCondBr(ir_.CreateICmpULT(next, ir_.getInt32(emitter_.vector->getNumElements())), blocks[1],
                   blocks[2]);

  ir_.SetInsertPoint(blocks[2]);
  ir_.CreateRetVoid();
  return helper;
}

Lanes KernelFrame::special(std::uint32_t function, const std::array<Lanes, 4>& arguments) {
  const model::SpecialDefinition& special = definition(make_id<model::Special>(function));
  const auto place = [&](unsigned i) { return ir_.CreateConstGEP1_32(emitter_.vector, arguments_, i); };
  for (unsigned i = 0; i < special.arity; ++i)
    ir_.CreateAlignedStore(arguments[i].in(emitter_), place(i), double_alignment);
  if (special.evaluate_columns == nullptr) {
    ir_.CreateCall(lane_loop(function), {arguments_});
  } else {
    llvm::Type* pointer = ir_.getPtrTy();
    auto* type = llvm::FunctionType::get(
        ir_.getVoidTy(), {pointer, pointer, pointer, pointer, pointer, ir_.getInt64Ty()}, false);
    ir_.CreateCall(module_.getOrInsertFunction(special_prefix + std::string(special.name), type),
                   {place(0), place(1), place(2), place(3), arguments_,
                    ir_.getInt64(emitter_.vector->getNumElements())});
  }
  return {emitter_, ir_.CreateAlignedLoad(emitter_.vector, arguments_, double_alignment)};
}

}  // namespace rel::codegen
