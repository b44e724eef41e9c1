// Processes that all do the same work, and share out its long batches.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

namespace rel::jit {

struct Ranks {
  unsigned own = 0;
  unsigned count = 1;
  std::function<void(std::span<std::byte>)> merge;  // leaves the bitwise or of all their bytes with each
};

// Thrown on all ranks at once. It is no error of one query, and ends the whole call.
struct OutOfStep : std::exception {
  OutOfStep(std::string what, std::string advice, bool at_limit = false)
      : message(std::move(what)), hint(std::move(advice)), is_limit(at_limit) {}
  std::string message;
  std::string hint;
  bool is_limit;
};

// Makes sure that ranks merge only the same work. Before each merge, and after each step that can fail, they
// meet and compare what they were given, where they are, and how they fared. All meetings exchange the same
// number of bytes, so they pair up even when the ranks have gone different ways, and then all see it at once.
// From then on a rank's results cannot be trusted, and every meeting fails without an exchange.
// With one rank, all this does nothing.
class Lockstep {
 public:
  enum class Place : std::uint8_t { batch, load, check, query, request, call };
  enum class Fate : std::uint8_t { sound, error, limit };

  explicit Lockstep(const Ranks& ranks) : ranks_(ranks) {}

  // Adds to what all ranks must have been given: a file, a setting or a query.
  void note(std::string_view text);
  // Calls `work`, for whose time the ranks must also agree in the `points` values of these columns.
  void with_inputs(std::span<const double* const> columns, std::size_t points,
                   const std::function<void()>& work);

  void meet(Place place, Fate fate) { meet(static_cast<std::uint64_t>(place), fate); }
  // Meets, and then merges. The `sizes` tell this batch from others.
  void merge(std::span<std::byte> bytes, std::initializer_list<std::size_t> sizes = {});

 private:
  void meet(std::uint64_t place, Fate fate);

  const Ranks& ranks_;
  std::uint64_t given_ = 0;  // a hash
  std::atomic<std::uint64_t> inputs_{0};
  bool has_parted_ = false;
};

}  // namespace rel::jit
