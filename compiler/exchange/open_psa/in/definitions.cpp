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

bool has_private_role(const Element& element, bool inherited) {
  const std::optional<std::string_view> role = element.find("role");
  if (role && role != "private" && role != "public")
    fail(element.span(), R"(a role is "private" or "public")");
  return role ? role == "private" : inherited;
}

template <class Key>
void define_once(std::map<Key, Span>& places, Key key, const Element& element, std::string_view kind) {
  const auto [entry, is_new] = places.try_emplace(std::move(key), element.span());
  if (is_new) return;
  const Span first = entry->second;
  fail(element.span(), fmt::format("the {} {} is defined twice", kind, element.get("name")),
       fmt::format("the first definition is at {}:{}; rename one, or join them", first.source->name(),
                   first.line()));
}

}  // namespace

std::string_view checked_name(const Element& element, const char* attribute) {
  const std::string_view name = element.get(attribute);
  if (std::ranges::any_of(name, [](char c) { return c == '`' || static_cast<unsigned char>(c) < ' '; }))
    fail(element.span(), "a name cannot hold a backtick or a control character");
  return name;
}

GroupParts parts_of_group(const Element& group) {
  const std::vector<Element> parts = group.children(3, 3);
  const auto part = [&](std::string_view tag, std::string_view other) {
    for (const Element& one : parts) {
      if (one.tag() == tag || one.tag() == other) return one;
    }
    fail(group.span(), fmt::format("<{}> needs <{}> inside it", group.tag(), tag));
  };
  return {part("members", {}), part("distribution", {}), part("factors", "factor")};
}

void Definitions::collect(const Element& root, Diagnostics& diagnostics) {
  root.allow_attributes({"name"});
  collect_in(root, {}, false, diagnostics);
}

void Definitions::collect_in(const Element& container, std::string_view scope, bool is_private,
                             Diagnostics& diagnostics) {
  for (const Element& element : container.children()) {
    budget_.check_interrupt();
    if (diagnostics.is_full()) return;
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
  if (!documents_.is_new(element, scope)) return;
  if (element.is_include()) {
    documents_.include(element, [&](const Element& part) {
      if (!part.is_root()) {
        add(part, scope, is_private, diagnostics);
        return;
      }
      part.allow_attributes({"name"});
      collect_in(part, scope, is_private, diagnostics);
    });
  } else if (tag == "define-gate" || tag == "define-basic-event" || tag == "define-house-event") {
    element.allow_attributes({"name", "role"});
    const Kind kind = tag == "define-gate"          ? Kind::gate
                      : tag == "define-basic-event" ? Kind::basic_event
                                                    : Kind::house_event;
    define(kind, element, scope, has_private_role(element, is_private));
  } else if (tag == "define-parameter") {
    element.allow_attributes({"name", "role", "unit"});
    define(Kind::parameter, element, scope, has_private_role(element, is_private));
    note_tests(element);
  } else if (scope.empty() &&
             (tag == "define-event-tree" || tag == "define-initiating-event" || tag == "define-rule" ||
              tag == "define-alignment" || tag == "define-substitution")) {
    note_tests(others_.emplace_back(element));
  } else if (tag == "define-substitution") {
    others_.push_back(element);
  } else if (tag == "define-CCF-group") {
    element.allow_attributes({"name", "role", "model"});
    define_once(groups_, path_of(has_private_role(element, is_private) ? scope : "", checked_name(element)),
                element, "common-cause group");
    const Definition& group =
        all_.emplace_back(Definition{Kind::group, element, scope, keep(std::string(checked_name(element)))});
    const Element members = parts_of_group(element).members;
    members.allow_attributes({});
    for (const Element& member : members.children(2)) {
      if (member.tag() != "basic-event" || !member.children().empty())
        member.refuse("an empty <basic-event>");
      member.allow_attributes({"name"});
      define(Kind::basic_event, member, scope, has_private_role(element, is_private)).group = &group;
    }
  } else if (tag == "define-fault-tree" || tag == "define-component") {
    element.allow_attributes({"name", "role"});
    const std::string path = path_of(scope, checked_name(element));
    define_once(containers_, std::pair(element.span().source, path), element,
                tag == "define-component" ? "component" : "fault tree");
    collect_in(element, keep(path), has_private_role(element, is_private), diagnostics);
  } else if (tag == "model-data") {
    element.allow_attributes({});
    collect_in(element, scope, is_private, diagnostics);
  } else {
    element.refuse("a definition");
  }
}

void Definitions::note_tests(const Element& definition) {
  for (std::vector<Element> pending{definition}; !pending.empty();) {
    const Element element = pending.back();
    pending.pop_back();
    std::ranges::copy(element.children(), std::back_inserter(pending));
    if (is_test(element.tag())) tests_.push_back(element);
  }
}

std::vector<Element> Definitions::others(std::string_view tag) const {
  std::vector<Element> found;
  std::ranges::copy_if(others_, std::back_inserter(found),
                       [&](const Element& one) { return one.tag() == tag; });
  return found;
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
Definition* Definitions::look_up(std::string_view name, std::string_view scope, bool is_parameter) const {
  const Index& index = by_name_[is_parameter ? 1 : 0];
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
  return found;
}

std::string Definitions::hint_for(std::string_view name, bool is_parameter) const {
  std::vector<std::string_view> known;
  for (const auto& [other, definition] : by_name_[is_parameter ? 1 : 0]) {
    if (!definition->is_undeclared) known.push_back(other);
  }
  std::ranges::sort(known);
  const std::string close = suggest(name, known);
  return fmt::format("{}{}if another file defines it, name that file too", close,
                     close.empty() ? "" : " Or, ");
}

Definition& Definitions::find(const Element& reference, std::string_view scope, bool is_parameter,
                              const char* attribute) {
  const std::string_view name = reference.get(attribute);
  Definition* found = look_up(name, scope, is_parameter);
  if (found == nullptr)
    fail(reference.span(),
         fmt::format("the {} {} is not defined", is_parameter ? "parameter" : "event", name),
         hint_for(name, is_parameter));
  found->is_used = true;
  return *found;
}

// A misspelt name would change the cut sets, so there is a warning.
void Definitions::add_undeclared(Diagnostics& diagnostics) {
  const std::size_t declared = all_.size();
  for (std::size_t i = 0; i < declared; ++i) {
    if (all_[i].kind != Kind::gate) continue;
    budget_.check_interrupt();
    try {
      for (std::vector<Element> pending{all_[i].element}; !pending.empty();) {
        const Element element = pending.back();
        pending.pop_back();
        const std::vector<Element> inner = element.children();
        pending.insert(pending.end(), inner.rbegin(), inner.rend());
        const std::string_view kind =
            element.tag() == "event" ? element.find("type").value_or("basic-event") : element.tag();
        if (kind == "basic-event" && look_up(element.get("name"), all_[i].scope, false) == nullptr)
          define(Kind::basic_event, element, {}, false).is_undeclared = true;
      }
    } catch (const Failure& failure) {
      diagnostics.add(failure.diagnostic);
    }
  }
  if (all_.size() == declared) return;
  const Definition& first = all_[declared];
  const std::size_t others = all_.size() - declared - 1;
  diagnostics.warn(
      first.element.span(),
      others == 0
          ? fmt::format("the event {} is not defined, so it is a basic event without a probability",
                        first.name)
          : fmt::format(
                "the event {} and {} more are not defined, so they are basic events without a probability",
                first.name, others),
      hint_for(first.name, false));
}

}  // namespace rel::syntax::open_psa
