// What a model declares, by name. Nothing in it has been evaluated.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <span>
#include <unordered_map>
#include <unordered_set>

#include "compiler/support/budget.h"
#include "compiler/support/index.h"
#include "compiler/support/setting.h"
#include "compiler/syntax/ast.h"
#include "compiler/syntax/diagnostic.h"

namespace rel::sema {

using syntax::fail;
using syntax::Span;
using syntax::Statement;

// Returns a file's bytes, or throws std::system_error.
using FileReader = std::function<std::string(const std::string& path)>;

// The declarations of a model with its imported files, of a library module, or of an assembly.
struct Namespace {
  std::unordered_map<std::string_view, const Statement*> declarations;
  std::unordered_map<std::string_view, const Statement*> units;
  std::vector<const Statement*> in_order;
  std::vector<const Statement*> common_causes;
  std::vector<const Statement*> dependencies;
  bool is_incomplete = false;  // an import failed, so an unknown name may be no error of its own
};

// A namespace in use; an assembly has one frame for each instance.
struct Frame {
  const Namespace* names = nullptr;
  Frame* outer = nullptr;
  std::string prefix;      // of its components' names
  Frame* owner = nullptr;  // of an instance: where it is declared
};

struct Declared {
  Frame* frame;
  const syntax::Statement* statement;
  bool operator==(const Declared&) const = default;
};

struct DeclaredHash {
  std::size_t operator()(const Declared& key) const {
    return hash_mix(std::hash<const void*>()(key.frame), std::hash<const void*>()(key.statement));
  }
};

template <class Mapped>
using DeclaredMap = std::unordered_map<Declared, Mapped, DeclaredHash>;

// A name in the text, and the name in the declaration that it refers to. A built-in has none.
struct Mention {
  Span at;
  Span declared;
};

// Abandons a statement whose error has been reported already.
struct Poisoned : std::exception {};

// A failure that no values could avoid, such as a wrong dimension.
struct TypeFailure : syntax::Failure {
  using Failure::Failure;
};

// Makes the syntax tree of a format other than Rel's own. compiler/exchange/formats.cpp lists them.
struct Importer {
  bool (*recognises)(std::string_view name, std::string_view text);
  // All files of one format make one tree, since they may refer to each other.
  std::unique_ptr<syntax::File> (*read)(const std::vector<std::shared_ptr<const syntax::Source>>& sources,
                                        const FileReader& read_file, syntax::Diagnostics& diagnostics,
                                        const Budget& budget);
};

// Each folder of sema/ derives its own context from that of the folder before it, and sees only that.
struct LoadContext {
  LoadContext(const Budget& limits, FileReader reader, std::span<const Importer> formats)
      : budget(limits), read_file(std::move(reader)), importers(formats) {}
  LoadContext(const LoadContext&) = delete;
  LoadContext& operator=(const LoadContext&) = delete;
  virtual ~LoadContext() = default;

  // builtins/ answers these.
  [[nodiscard]] virtual bool is_builtin(std::string_view name) const = 0;
  [[nodiscard]] virtual std::vector<std::string_view> builtin_names() const = 0;

  void note_mention(Span at, Span declared) {
    if (notes_mentions && at.source != nullptr && !at.source->is_library())
      mentions.try_emplace({at.source, at.begin, at.end}, Mention{at, declared});
  }

  const Budget& budget;
  FileReader read_file;
  std::span<const Importer> importers;
  syntax::Diagnostics diagnostics;

  std::vector<std::unique_ptr<syntax::File>> files;
  std::deque<Namespace> namespaces;
  std::deque<Frame> frames;
  Frame* library = nullptr;
  Frame* model = nullptr;
  std::map<std::string, Frame*, std::less<>> modules;
  std::unordered_map<const Statement*, const Namespace*> assemblies;
  std::unordered_set<const Statement*> broken;  // their errors have been reported
  bool notes_mentions = false;                  // for an editor
  std::map<std::tuple<const syntax::Source*, std::uint32_t, std::uint32_t>, Mention> mentions;
};

}  // namespace rel::sema
