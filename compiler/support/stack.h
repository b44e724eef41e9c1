// Recursion whose depth follows the user's model, without trusting the size of the host's stack.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <type_traits>
#include <utility>

namespace rel {

bool stack_has_room(std::size_t bytes);

// Runs `work` to its end on a new, large stack, and passes on what it throws.
void run_on_new_stack(const std::function<void()>& work);

// Calls `work` with at least `bytes` of stack. Put it around the recursive step of a function.
template <class Work>
auto with_stack(Work&& work, std::size_t bytes = std::size_t{1} << 20U) {
  if (stack_has_room(bytes)) [[likely]] {
    return work();
  }
  using Result = std::invoke_result_t<Work>;
  if constexpr (std::is_void_v<Result>) {
    run_on_new_stack(std::ref(work));
  } else {
    std::optional<Result> result;
    run_on_new_stack([&] { result.emplace(work()); });
    return std::move(result).value();
  }
}

}  // namespace rel
