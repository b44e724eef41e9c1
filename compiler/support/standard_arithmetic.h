// Shields Rel's arithmetic from a host's floating-point mode.
#pragma once

#include <cfenv>
#include <cstdint>

namespace rel {

// In SSE's control register: round to nearest, keep subnormal numbers, and trap nothing.
constexpr std::uint32_t standard_sse_mode = 0x1F80;
// The exceptions that have occurred. The x87 has them in the same bits.
constexpr std::uint32_t sse_flags = 0x3F;

#ifdef __x86_64__

// The registers of SSE, and of the x87 for long double. fegetenv and fesetenv would take longer than a whole
// point of a kernel. So would raising a flag anew, which is why flags stay raised, as they do in libm.
class FloatingPointMode {
 public:
  static FloatingPointMode current() {
    FloatingPointMode mode;
    mode.sse_ = sse_register() & ~sse_flags;
    asm volatile("fnstcw %0" : "=m"(mode.x87_)::"memory");
    return mode;
  }

  [[nodiscard]] bool is_standard() const { return sse_ == standard_sse_mode && x87_ == standard_x87_mode; }

  void set() const {
    std::uint32_t bits = sse_ | (sse_register() & sse_flags);
    if ((x87_ & sse_flags) != sse_flags) {
      // The x87 would trap on a flag that is raised already. SSE does not, and fetestexcept reads both.
      std::uint16_t status = 0;
      asm volatile("fnstsw %0\n\tfnclex" : "=a"(status)::"memory");
      bits |= status & sse_flags;
    }
    asm volatile("ldmxcsr %0\n\tfldcw %1" ::"m"(bits), "m"(x87_) : "memory");
  }

 private:
  static constexpr std::uint16_t standard_x87_mode = 0x037F;

  static std::uint32_t sse_register() {
    std::uint32_t bits = 0;
    asm volatile("stmxcsr %0" : "=m"(bits)::"memory");
    return bits;
  }

  std::uint32_t sse_ = standard_sse_mode;
  std::uint16_t x87_ = standard_x87_mode;
};

#else

class FloatingPointMode {
 public:
  static FloatingPointMode current() {
    FloatingPointMode mode;
    mode.is_standard_ = false;
    std::fegetenv(&mode.saved_);
    return mode;
  }

  [[nodiscard]] bool is_standard() const { return is_standard_; }
  void set() const { std::fesetenv(is_standard_ ? FE_DFL_ENV : &saved_); }

 private:
  bool is_standard_ = true;
  std::fenv_t saved_{};
};

#endif

// Gives this thread the mode that a C program starts with, and returns the one that it had.
inline FloatingPointMode use_standard_arithmetic() {
  const FloatingPointMode found = FloatingPointMode::current();
  if (!found.is_standard()) FloatingPointMode().set();
  return found;
}

// The same, for as long as it lives.
class StandardArithmetic {
 public:
  StandardArithmetic() = default;
  StandardArithmetic(const StandardArithmetic&) = delete;
  StandardArithmetic& operator=(const StandardArithmetic&) = delete;
  ~StandardArithmetic() {
    if (!before_.is_standard()) before_.set();
  }

 private:
  FloatingPointMode before_ = use_standard_arithmetic();
};

}  // namespace rel
