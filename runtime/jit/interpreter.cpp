#include "runtime/jit/interpreter.h"

namespace rel::jit {
namespace {

using model::Op;
using Loop = void(const kernel::Step&, double*, std::size_t, std::size_t);

template <Op op>
inline void loop(const kernel::Step& step, double* slots, std::size_t stride, std::size_t points) {
  double* target = slots + step.target * stride;
  double* twin = op == Op::survival ? slots + step.detail * stride : nullptr;
  const double* a = slots + step.operands[0] * stride;
  const double* b = slots + step.operands[1] * stride;
  const double* c = slots + step.operands[2] * stride;
  const double* d = slots + step.operands[3] * stride;
#ifdef __clang__
#pragma clang loop vectorize(assume_safety)
#else
#pragma GCC ivdep
#endif
  for (std::size_t i = 0; i < points; ++i) {
    if constexpr (op == Op::survival) {
      const auto [works, failed] = model::elementary::survival_and_failure(a[i]);
      target[i] = works;
      twin[i] = failed;
    } else {
      target[i] = model::compute<op>(a[i], b[i], c[i], d[i]);
    }
  }
}

// The same loops for each instruction set; `flatten` builds all that they call for that set too.
template <Op op>
struct Portable {
  [[gnu::flatten]] static void run(const kernel::Step& step, double* slots, std::size_t stride,
                                   std::size_t points) {
    loop<op>(step, slots, stride, points);
  }
};

#ifdef __x86_64__
template <Op op>
struct Avx2 {
  [[gnu::flatten, gnu::target("avx2,fma")]] static void run(const kernel::Step& step, double* slots,
                                                            std::size_t stride, std::size_t points) {
    loop<op>(step, slots, stride, points);
  }
};

template <Op op>
struct Avx512 {
  [[gnu::flatten, gnu::target("avx512f,avx512dq,avx512vl,fma")]] static void run(const kernel::Step& step,
                                                                                 double* slots,
                                                                                 std::size_t stride,
                                                                                 std::size_t points) {
    loop<op>(step, slots, stride, points);
  }
};
#endif

template <template <Op> class Set, std::size_t... ops>
constexpr std::array<Loop*, sizeof...(ops)> loops_of(std::index_sequence<ops...> /*ops*/) {
  return {Set<make_id<Op>(ops)>::run...};
}

auto loops_for_host() {
  constexpr auto ops = std::make_index_sequence<model::arithmetic_ops>();
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) return loops_of<Avx512>(ops);
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return loops_of<Avx2>(ops);
#endif
  return loops_of<Portable>(ops);
}

}  // namespace

void interpret(const kernel::Step& step, double* slots, std::size_t stride, std::size_t points) {
  static const auto loops = loops_for_host();
  loops[index_of(step.op)](step, slots, stride, points);
}

}  // namespace rel::jit
