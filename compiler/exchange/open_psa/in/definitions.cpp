#include "compiler/exchange/open_psa/in/definitions.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/support/stack.h"

namespace rel::syntax::open_psa {
namespace {

using Kind = Definition::Kind;

std::string path_of(std::string_view scope, std::string_view name) {
  return scope.empty() ? std::string(name) : fmt::format("{}.{}", scope, name);
}

std::string_view checked_name(const Element& element) {
  const std::string_view name = element.get("name");
  if (std::ranges::any_of(name, [](char c) { return c == '`' || static_cast<unsigned char>(c) < ' '; }))
    fail(element.span(), "a name cannot hold a backtick or a control character");
  return name;
}

bool has_private_role(const Element& element, bool inherited) {
  const std::optional<std::string_view> role = element.find("role");
  if (role && role != "private" && role != "public")
    fail(element.span(), R"(a role is "private" or "public")");
  return role ? role == "private" : inherited;
}

}  // namespace

void Definitions::collect(const Element& root, Diagnostics& diagnostics) {
  root.allow_attributes({"name"});
  collect_in(root, {}, false, diagnostics);
}

void Definitions::collect_in(const Element& container, std::string_view scope, bool is_private,
                             Diagnostics& diagnostics) {
  for (const Element& element : container.children()) {
    budget_.check_interrupt();
    try {
      with_stack([&] { add(element, scope, is_private, diagnostics); });
    } catch (const Failure& failure) {
      diagnostics.add(failure.diagnostic);
    }
  }
}

void Definitions::add(const Element& element, std::string_view scope, bool is_private,
                      Diagnostics& diagnostics) {
  const std::string_view tag = element.tag();
  if (tag == "define-gate" || tag == "define-basic-event" || tag == "define-house-event") {
    element.allow_attributes({"name", "role"});
    const Kind kind = tag == "define-gate"          ? Kind::gate
                      : tag == "define-basic-event" ? Kind::basic_event
                                                    : Kind::house_event;
    define(kind, element, scope, has_private_role(element, is_private));
  } else if (tag == "define-parameter") {
    element.allow_attributes({"name", "role", "unit"});
    define(Kind::parameter, element, scope, has_private_role(element, is_private));
  } else if (tag == "define-CCF-group") {
    element.allow_attributes({"name", "role", "model"});
    const Definition& group =
        all_.emplace_back(Definition{Kind::group, element, scope, keep(std::string(checked_name(element)))});
    const Element members = element.children(3, 3)[0];
    if (members.tag() != "members") members.refuse("<members>");
    members.allow_attributes({});
    for (const Element& member : members.children(2)) {
      if (member.tag() != "basic-event" || !member.children().empty())
        member.refuse("an empty <basic-event>");
      member.allow_attributes({"name"});
      define(Kind::basic_event, member, scope, has_private_role(element, is_private)).group = &group;
    }
  } else if (tag == "define-fault-tree" || tag == "define-component") {
    element.allow_attributes({"name", "role"});
    collect_in(element, keep(path_of(scope, checked_name(element))), has_private_role(element, is_private),
               diagnostics);
  } else if (tag == "model-data") {
    element.allow_attributes({});
    collect_in(element, scope, is_private, diagnostics);
  } else {
    element.refuse("a definition");
  }
}

Definition& Definitions::define(Kind kind, const Element& element, std::string_view scope, bool is_private) {
  const std::string_view own = checked_name(element);
  const std::string_view name = keep(is_private ? path_of(scope, own) : std::string(own));
  has_private_ |= is_private;
  const auto [entry, is_new] = by_name_[kind == Kind::parameter ? 1 : 0].try_emplace(name);
  if (!is_new) {
    const Span first = entry->second->element.span();
    fail(element.span(), fmt::format("{} is defined twice", name),
         fmt::format("the first definition is at {}:{}; a common-cause group defines its members",
                     first.source->name(), first.line()));
  }
  return *(entry->second = &all_.emplace_back(Definition{kind, element, scope, name}));
}

void Definitions::name_all() {
  for (const bool of_events : {true, false}) {
    // Only a number can hide the unit of time, or be hidden by a function's argument.
    if (!of_events) taken_.insert({"h", "yr", "t"});
    for (Definition& definition : all_) {
      if ((definition.kind == Kind::parameter || definition.kind == Kind::group) == of_events) continue;
      if (!taken_.insert(definition.name).second) definition.name = new_name(std::string(definition.name));
    }
  }
}

std::string_view Definitions::new_name(std::string wish) {
  while (taken_.contains(wish)) wish += '_';
  return *taken_.insert(keep(std::move(wish))).first;
}

// A name is looked for in its own scope, among the public ones, and then in the scopes around it.
Definition& Definitions::find(const Element& reference, std::string_view scope, bool is_parameter) {
  const Index& index = by_name_[is_parameter ? 1 : 0];
  const std::string_view name = reference.get("name");
  const auto by_path = [&](std::string_view path) -> Definition* {
    if (const auto found = index.find(path); found != index.end()) return found->second;
    const std::size_t dot = path.rfind('.');
    const auto open = dot == std::string_view::npos ? index.end() : index.find(path.substr(dot + 1));
    return open != index.end() && open->second->scope == path.substr(0, dot) ? open->second : nullptr;
  };
  Definition* found = has_private_ ? by_path(path_of(scope, name)) : nullptr;
  if (found == nullptr) found = by_path(name);
  for (; found == nullptr && !scope.empty();
       scope = scope.substr(0, std::max(scope.rfind('.') + 1, std::size_t{1}) - 1))
    found = by_path(path_of(scope, name));
  if (found != nullptr) {
    found->is_used = true;
    return *found;
  }
  std::vector<std::string_view> known;
  for (const auto& [other, definition] : index) known.push_back(other);
  std::ranges::sort(known);
  const std::string close = suggest(name, known);
  fail(
      reference.span(), fmt::format("the {} {} is not defined", is_parameter ? "parameter" : "event", name),
      fmt::format("{}{}if another file defines it, name that file too", close, close.empty() ? "" : " Or, "));
}

}  // namespace rel::syntax::open_psa
