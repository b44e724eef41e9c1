#include "runtime/editor/study.h"

#include <fmt/core.h>

#include <filesystem>

#include "compiler/support/stack.h"

#include "runtime/drawing/canvas.h"
#include "runtime/session/memory.h"

namespace rel::editor {
namespace {

using namespace std::chrono_literals;
using Stage = Findings::Stage;

constexpr auto time_for_declarations = 10s;
constexpr auto time_for_query = 2s;
constexpr auto time_for_all = 20s;

// A pipe or a device could block for ever, or be the editor's own connection.
std::string read_for_editor(const Texts& texts, const std::string& path) {
  if (const auto open = texts.find(sema::identity_of(path)); open != texts.end()) return *open->second;
  if (std::error_code absent; std::filesystem::is_other(path, absent))
    throw std::system_error(std::make_error_code(std::errc::operation_not_supported));
  return sema::read_from_disk(path);
}

session::Options options_for(const Texts& texts) {
  session::Options options;
  options.threads = 1;
  options.memory_bytes = session::memory_allowed() / 8;
  options.read_file = [&texts](const std::string& path) { return read_for_editor(texts, path); };
  return options;
}

std::shared_ptr<const Names> names_of(session::Session& session) {
  auto names = std::make_shared<Names>(Names{session.index(), {}});
  for (const auto& source : names->sources) {
    if (!source->is_library() && !source->name().starts_with('<'))
      names->identities.emplace(source.get(), sema::identity_of(source->name()));
  }
  return names;
}

// What is open stays as it is, even with a byte-order mark, so that its places are the editor's.
sema::Page page_of(const std::string& path, const Texts& texts, const session::Options& options) {
  const auto open = texts.find(sema::identity_of(path));
  return {path, open != texts.end() ? *open->second : sema::read_text(options.read_file, path, {})};
}

using drawing::shortened;

class HintPrinter final : public formats::Printer {
 public:
  explicit HintPrinter(Hint& hint) : Printer(nullptr), hint_(hint) {}

  void print(const formats::Result& result) override {
    const formats::Datum& value = result.value;
    if (result.is_remark()) return;
    if (result.is_assertion) {
      hint_.label = value.numbers[0] != 0 ? "holds" : "fails";
    } else if (value.kind == formats::Datum::Kind::table) {
      hint_.label = fmt::format("= a table of {} row{}", value.size(), value.size() == 1 ? "" : "s");
    } else {
      hint_.label = shortened("= " + formats::with_aside(value), 100);
    }
    formats::make_text_printer([&](std::string_view text) { hint_.whole += text; })->print(result);
    hint_.whole = shortened(hint_.whole, 4000);
  }
  [[nodiscard]] bool shows_complements() const override { return true; }

 private:
  Hint& hint_;
};

}  // namespace

const syntax::Source* Names::source_of(const std::string& identity) const {
  const auto found =
      std::ranges::find_if(identities, [&](const auto& own) { return own.second == identity; });
  return found != identities.end() ? found->first : nullptr;
}

Findings resolve_only(const std::string& path, const Texts& texts) {
  return Study(path, texts, Stage::resolved, [] {}).findings_within({});
}

Study::Study(std::string path, Texts texts, Stage last, std::function<void()> on_news)
    : path_(std::move(path)),
      texts_(std::move(texts)),
      last_(last),
      on_news_(std::move(on_news)),
      thread_([this] {
        std::optional<syntax::Diagnostic> problem;
        try {
          with_stack([&] { run(); }, std::size_t{128} << 20U);
        } catch (const Interrupted&) {
          // Nobody waits for the rest.
        } catch (const syntax::Failure& failure) {
          problem = failure.diagnostic;
        } catch (const std::exception& other) {
          problem.emplace(syntax::Severity::error, syntax::Span(),
                          fmt::format("Rel cannot check this model: {}", other.what()));
        }
        has_ended_ = true;
        update([&](Findings& found) {
          found.stage = Stage::finished;
          if (problem) found.diagnostics.push_back(*problem);
        });
      }) {}

bool Study::may_read(const std::string& identity) const {
  const std::scoped_lock lock(mutex_);
  return findings_.stage < Stage::checked || files_read_.contains(identity);
}

Findings Study::findings() const {
  const std::scoped_lock lock(mutex_);
  return findings_;
}

Findings Study::findings_within(Clock::duration patience) const {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return findings_.stage >= Stage::resolved; });
  changed_.wait_until(lock, start_ + patience, [&] { return findings_.stage >= Stage::checked; });
  return findings_;
}

void Study::update(const std::function<void(Findings&)>& change) {
  {
    const std::scoped_lock lock(mutex_);
    change(findings_);
  }
  changed_.notify_all();
  if (!is_cancelled_) on_news_();
}

bool Study::within(Clock::duration allowed, const std::function<void()>& work) {
  const Clock::time_point deadline =
      std::min<Clock::time_point>(Clock::now() + allowed, start_ + time_for_all);
  if (is_cancelled_) throw Interrupted();
  deadline_ = deadline;
  try {
    if (Clock::now() >= deadline) return false;
    work();
    return true;
  } catch (const Interrupted&) {
    if (is_cancelled_) throw;
    return false;
  }
}

void Study::answer(session::Session& session, const sema::Query& query) {
  Hint hint{query.span, {}, {}};
  HintPrinter printer(hint);
  if (!within(time_for_query, [&] { session.print_one(query, printer); }))
    hint = {query.span, "takes too long here", {}};
  update([&](Findings& found) {
    if (!hint.label.empty()) found.hints.push_back(std::move(hint));
    found.diagnostics = session.diagnostics();
  });
}

void Study::run() {
  session::Options options = options_for(texts_);
  options.should_stop = [this] { return is_cancelled_ || Clock::now() > deadline_.load(); };
  options.read_file = [this, read = options.read_file](const std::string& path) {
    const std::scoped_lock lock(mutex_);
    files_read_.insert(sema::identity_of(path));
    return read(path);
  };
  session::Session session(options, session::make_resources(options));
  const auto reach = [&](Stage stage) {
    std::shared_ptr<const Names> names = names_of(session);
    update([&](Findings& found) {
      found.stage = stage;
      std::swap(found.names, names);
      found.diagnostics = session.diagnostics();
    });
    if (stage == last_) throw Interrupted();
  };
  if (!within(time_for_declarations,
              [&] { session.load({page_of(path_, texts_, options)}, [&] { reach(Stage::resolved); }); })) {
    if (last_ == Stage::resolved) return;
    update([](Findings& found) {
      found.diagnostics.emplace_back(syntax::Severity::warning, syntax::Span(),
                                     "this model takes too long to be checked as you type",
                                     "rel check finds the rest of its errors");
    });
    return;
  }
  // A result could rest on a declaration that has an error, so then there are none.
  std::vector<sema::Query> queries;
  const std::vector<syntax::Span> places = findings().names->queries;
  const std::size_t count = session.has_errors() ? 0 : places.size();
  for (std::size_t position = 0; position < count; ++position) {
    const auto elaborate = [&] {
      if (auto query = session.elaborate_own(position); query && !query->value.is<sema::Picture>())
        queries.push_back(*query);
    };
    if (!within(time_for_query, elaborate))
      update([&](Findings& found) { found.hints.push_back({places[position], "takes too long here", {}}); });
  }
  reach(Stage::checked);
  for (const sema::Query& query : queries) answer(session, query);
}

}  // namespace rel::editor
