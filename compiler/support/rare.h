// Members that are mostly absent, in structs of which a large model has many. Each takes one pointer.
#pragma once

#include <memory>
#include <optional>
#include <vector>

// NOLINTBEGIN(google-explicit-constructor): they stand in for an optional and a vector
namespace rel {

template <class Item>
class Rare {
 public:
  Rare() = default;
  Rare(std::nullopt_t /*none*/) {}
  Rare(Item item) : item_(std::make_unique<Item>(std::move(item))) {}
  Rare(const std::optional<Item>& item) : item_(item ? std::make_unique<Item>(*item) : nullptr) {}
  Rare(const Rare& other) : item_(other ? std::make_unique<Item>(*other) : nullptr) {}
  Rare(Rare&&) noexcept = default;
  Rare& operator=(Rare other) noexcept {
    item_ = std::move(other.item_);
    return *this;
  }
  ~Rare() = default;

  explicit operator bool() const { return item_ != nullptr; }
  const Item& operator*() const { return *item_; }
  const Item* operator->() const { return item_.get(); }
  Item* operator->() { return item_.get(); }

 private:
  std::unique_ptr<Item> item_;
};

template <class Item>
class RareList {
 public:
  using Items = std::vector<Item>;

  RareList() = default;
  RareList(Items items) {
    if (!items.empty()) items_ = std::move(items);
  }
  RareList(std::initializer_list<Item> items) : RareList(Items(items)) {}

  operator const Items&() const { return items(); }
  [[nodiscard]] auto begin() const { return items().begin(); }
  [[nodiscard]] auto end() const { return items().end(); }
  [[nodiscard]] std::size_t size() const { return items().size(); }
  [[nodiscard]] bool empty() const { return items().empty(); }
  const Item& operator[](std::size_t position) const { return items()[position]; }

  Items& edit() {
    if (!items_) items_ = Items();
    return *items_.operator->();
  }
  void push_back(Item item) { edit().push_back(std::move(item)); }

 private:
  [[nodiscard]] const Items& items() const {
    static const Items none;
    return items_ ? *items_ : none;
  }

  Rare<Items> items_;
};

}  // namespace rel
// NOLINTEND(google-explicit-constructor)
