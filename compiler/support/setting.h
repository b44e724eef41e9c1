// Sets a variable for the rest of a block.
#pragma once

#include <utility>

namespace rel {

template <class Type>
class Setting {
 public:
  Setting(Type& variable, Type value)
      : variable_(variable), previous_(std::exchange(variable, std::move(value))) {}
  Setting(const Setting&) = delete;
  Setting& operator=(const Setting&) = delete;
  ~Setting() { variable_ = std::move(previous_); }

 private:
  Type& variable_;
  Type previous_;
};

}  // namespace rel
