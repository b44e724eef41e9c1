#include "compiler/sema/load/loader.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "compiler/sema/load/library.h"
#include "compiler/sema/load/resolve.h"
#include "compiler/sema/load/unused.h"
#include "compiler/support/limits.h"
#include "compiler/support/stack.h"
#include "compiler/syntax/encoding.h"
#include "compiler/syntax/parse.h"
#include "compiler/syntax/unparse.h"

namespace rel::sema {
namespace {

using Kind = syntax::StatementKind;

[[noreturn]] void refuse_size(const std::string& path, Span where) {
  syntax::fail_at_limit(where, fmt::format("{} is larger than the limit of {} MiB for a file", path,
                                           limits::file_bytes >> 20U));
}

const syntax::File& add_file(LoadContext& context, std::string name, std::string text, bool is_library,
                             syntax::Content content = syntax::Content::statements) {
  auto source = std::make_shared<const syntax::Source>(
      std::move(name), std::move(text),
      is_library ? syntax::Source::Origin::library : syntax::Source::Origin::user);
  return *context.files.emplace_back(
      syntax::parse(std::move(source), context.diagnostics, context.budget, content));
}

void declare(LoadContext& context, Namespace& names, const Statement& statement) {
  auto& table = statement.kind == Kind::unit ? names.units : names.declarations;
  if (statement.kind == Kind::broken) names.units.try_emplace(statement.name.text, &statement);
  const auto [entry, is_new] = table.try_emplace(statement.name.text, &statement);
  const Statement& first = *entry->second;
  if (is_new || first.kind == Kind::broken) {
    entry->second = &statement;
    names.in_order.push_back(&statement);
  } else if (statement.kind != Kind::broken &&
             (statement.kind != Kind::import_module || first.kind != Kind::import_module)) {
    context.diagnostics.error(statement.name.span, fmt::format("{} is declared twice", statement.name.text),
                              fmt::format("the first declaration is at {}:{}; rename one of them",
                                          first.span.source->name(), first.name.span.line()));
  }
}

// Returns whether it is one of those that act on components, and have no name.
bool add_nameless(Namespace& names, const Statement& statement) {
  if (statement.kind != Kind::common_cause && statement.kind != Kind::dependency) return false;
  (statement.kind == Kind::common_cause ? names.common_causes : names.dependencies).push_back(&statement);
  return true;
}

void declare_assembly(LoadContext& context, const Statement& assembly) {
  Namespace& names = context.namespaces.emplace_back();
  context.assemblies[&assembly] = &names;
  const auto refuse = [&](Span where, std::string message, std::string hint) {
    context.diagnostics.error(where, std::move(message), std::move(hint));
    context.broken.insert(&assembly);
  };
  std::size_t requirements = 0;
  for (const Statement& member : assembly.members) {
    if (member.kind == Kind::requirement) {
      if (++requirements > 1)
        refuse(member.span, "an assembly has one `requires`", "join the requirements with &");
      continue;
    }
    if (add_nameless(names, member)) continue;
    if (member.kind != Kind::component && member.kind != Kind::block && member.kind != Kind::fault &&
        member.kind != Kind::let && member.kind != Kind::function && member.kind != Kind::crew &&
        member.kind != Kind::markov && member.kind != Kind::network) {
      refuse(member.span,
             "an assembly holds only component, block, fault, let, fn, crew, markov, network, common_cause, "
             "dependency and `requires`",
             "move this statement outside; inner parts can be named there, as in p.pump");
    }
    if (member.name.text.empty()) continue;
    if (std::ranges::any_of(assembly.parameters, [&](const syntax::Named& parameter) {
          return parameter.name.text == member.name.text;
        })) {
      refuse(member.name.span, fmt::format("{} is declared twice", member.name.text),
             "it is also an argument of the assembly");
    }
    declare(context, names, member);
  }
  if (requirements == 0) {
    refuse(assembly.name.span,
           fmt::format("assembly {} does not say what it needs to work", assembly.name.text),
           "add a line such as: requires = pump & valve");
  }
}

// Gathers the declarations of some files into one namespace.
class Collector {
 public:
  Collector(LoadContext& context, Frame* outer)
      : context_(context), names_(context.namespaces.emplace_back()), frame_(context.frames.emplace_back()) {
    frame_.names = &names_;
    frame_.outer = outer;
  }

  Frame* frame() { return &frame_; }

  // An import of a page that will be added anyway takes nothing.
  void expect(const Page& page) { seen_.insert(identity_of(page.name)); }

  // Returns the file's queries and asserts.
  std::vector<const Statement*> add(const syntax::File& file) {
    const std::string identity =
        file.source->is_library() ? file.source->name() : identity_of(file.source->name());
    seen_.insert(identity);
    importing_.emplace_back(identity, file.source->name());
    std::vector<const Statement*> queries;
    for (const Statement& statement : file.statements) {
      context_.budget.check_interrupt();
      try {
        if (statement.kind == Kind::query || statement.kind == Kind::assertion) {
          queries.push_back(&statement);
        } else {
          add(statement);
        }
      } catch (const syntax::Failure& failure) {
        context_.diagnostics.add(failure.diagnostic);
        context_.broken.insert(&statement);
        names_.is_incomplete |= statement.kind == Kind::import_file;
      }
    }
    importing_.pop_back();
    return queries;
  }

  // The files of another format may refer to each other freely, so they wait to be read together.
  std::vector<const Statement*> add(const Page& page) {
    const auto importer = std::ranges::find_if(
        context_.importers, [&](const Importer& own) { return own.recognises(page.name, page.text); });
    if (importer == context_.importers.end()) return add(add_file(context_, page.name, page.text, false));
    seen_.insert(identity_of(page.name));
    waiting_[&*importer].push_back(
        std::make_shared<const syntax::Source>(page.name, page.text, syntax::Source::Origin::other_format));
    return {};
  }

  // Returns the queries that their formats imply.
  std::vector<const Statement*> add_waiting_files() {
    std::vector<const Statement*> queries;
    for (const auto& [importer, sources] : waiting_) {
      const syntax::File& file = *context_.files.emplace_back(
          importer->read(sources, context_.read_file, context_.diagnostics, context_.budget));
      names_.is_incomplete |= file.statements.empty();
      std::ranges::copy(add(file), std::back_inserter(queries));
    }
    return queries;
  }

  void add(const LibraryModule& module) {
    add(add_file(context_, fmt::format("stdlib/{}.rel", module.name), std::string(module.text), true));
  }

 private:
  void add(const Statement& statement) {
    if (statement.kind == Kind::phase)
      fail(statement.span, "a phase belongs inside a mission", "write mission NAME { phase ... }");
    if (statement.kind == Kind::requirement) {
      fail(statement.span, "`requires` belongs inside an assembly or mission",
           "to state a required function here, write system NAME = ...");
    }
    if (statement.kind == Kind::import_file) {
      import_file(statement);
      return;
    }
    if (add_nameless(names_, statement)) return;
    declare(context_, names_, statement);
    if (statement.kind == Kind::assembly) declare_assembly(context_, statement);
    if (statement.kind == Kind::import_module) import_module(statement.name);
  }

  void import_file(const Statement& statement) {
    const Span where = statement.value->span;
    const std::string path = path_beside(where, statement.value->as<syntax::Text>()->value);
    const std::string identity = identity_of(path);
    const auto start = std::ranges::find(importing_, identity, &Import::first);
    if (start != importing_.end()) {
      std::string cycle;
      for (auto step = start; step != importing_.end(); ++step) cycle += step->second + " -> ";
      fail(where, "these files import each other in a cycle: " + cycle + path,
           "move what they share into a third file");
    }
    if (seen_.contains(identity)) return;
    const Page page{path, read_text(context_.read_file, path, where)};
    const std::vector<const Statement*> queries = with_stack([&] { return add(page); });
    if (!queries.empty()) {
      context_.diagnostics.warn(where, fmt::format("the queries and asserts of {} are not run", path),
                                "an import takes only declarations; run the file itself for the rest");
    }
  }

  void import_module(const syntax::Name& name) {
    if (context_.modules.contains(name.text)) return;
    std::vector<std::string_view> known;
    for (const LibraryModule& module : library_modules()) {
      if (module.is_implicit()) continue;
      known.push_back(module.name);
      if (module.name != name.text) continue;
      Collector inner(context_, context_.library);
      context_.modules.emplace(name.text, inner.frame());
      inner.add(module);
      return;
    }
    const std::string hint = syntax::suggest(name.text, known);
    fail(name.span, fmt::format("the library has no module {}", name.text),
         hint.empty() ? fmt::format("for a file, write import \"{}.rel\"", name.text) : hint);
  }

  using Import = std::pair<std::string, std::string>;  // a file's identity, and its name
  LoadContext& context_;
  Namespace& names_;
  Frame& frame_;
  std::set<std::string> seen_;
  std::vector<Import> importing_;
  std::map<const Importer*, std::vector<std::shared_ptr<const syntax::Source>>> waiting_;
};

}  // namespace

std::string identity_of(const std::string& path) {
  std::error_code ignored;
  const std::filesystem::path resolved =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
  return resolved.empty() ? path : resolved.string();
}

std::string decode(const std::string& name, std::string bytes) {
  if (bytes.size() > limits::file_bytes) refuse_size(name, {});
  return syntax::to_utf8(std::move(bytes));
}

std::string read_from_disk(const std::string& path) {
  std::error_code unknown_size;
  if (const std::uintmax_t size = std::filesystem::file_size(path, unknown_size);
      !unknown_size && size > limits::file_bytes) {
    throw std::system_error(std::make_error_code(std::errc::file_too_large));
  }
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) throw std::system_error(errno, std::generic_category());
  std::string bytes;
  std::array<char, 16384> buffer{};
  while (bytes.size() <= limits::file_bytes && std::feof(file.get()) == 0) {
    bytes.append(buffer.data(), std::fread(buffer.data(), 1, buffer.size(), file.get()));
    if (std::ferror(file.get()) != 0) throw std::system_error(errno, std::generic_category());
  }
  return bytes;
}

std::string read_text(const FileReader& read_file, const std::string& path, Span where) {
  try {
    if (path.find('\0') != std::string::npos)
      throw std::system_error(std::make_error_code(std::errc::invalid_argument));
    std::string bytes = read_file(path);
    if (bytes.size() > limits::file_bytes) refuse_size(path, where);
    return syntax::to_utf8(std::move(bytes));
  } catch (const std::system_error& error) {
    if (error.code() == std::errc::file_too_large) refuse_size(path, where);
    fail(where, fmt::format("cannot read {}: {}", path, error.code().message()),
         where.source != nullptr ? "a path is relative to the file that it is written in" : "");
  }
}

std::string path_beside(Span where, const std::string& path) {
  return (std::filesystem::path(where.source->name()).parent_path() / path).string();
}

const syntax::File& parse_text(LoadContext& context, std::string name, std::string text,
                               syntax::Content content) {
  text = decode(name, std::move(text));
  return add_file(context, std::move(name), std::move(text), false, content);
}

void load_library(LoadContext& context) {
  Collector library(context, nullptr);
  context.library = library.frame();
  for (const LibraryModule& module : library_modules()) {
    if (module.is_implicit()) library.add(module);
  }
}

std::vector<const Statement*> load_model(LoadContext& context, const std::vector<Page>& pages,
                                         bool has_service_life) {
  Collector model(context, context.library);
  context.model = model.frame();
  for (const Page& page : pages) model.expect(page);
  std::vector<const Statement*> queries;
  for (const Page& page : pages) std::ranges::copy(model.add(page), std::back_inserter(queries));
  const std::vector<const Statement*> implied = model.add_waiting_files();
  if (has_service_life && !context.model->names->declarations.contains("mission_time"))
    model.add(Page{"<--mission-time>", "param mission_time = 8760 h"});
  const auto is_translated = [&](const Page& page) {
    return std::ranges::any_of(context.importers,
                               [&](const Importer& own) { return own.recognises(page.name, page.text); });
  };
  if (queries.empty() && std::ranges::any_of(pages, is_translated)) queries = implied;
  for (const Statement* statement : context.model->names->in_order) {
    context.budget.check_interrupt();
    resolve(context, *statement);
  }
  for (const Statement* statement : context.model->names->common_causes) resolve(context, *statement);
  for (const Statement* statement : context.model->names->dependencies) resolve(context, *statement);
  for (const Statement* statement : queries) resolve(context, *statement);
  warn_of_unused_members(context);
  warn_of_unused_dormancy(context);
  return queries;
}

}  // namespace rel::sema
