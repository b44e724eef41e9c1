#include "runtime/session/notebook.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/exchange/formats.h"

namespace rel::session {
namespace {

using syntax::Severity;

// Passes results on, and remembers the last one. `ans` was replaced in the text, and is shown again.
class Listener final : public formats::Printer {
 public:
  Listener(formats::Printer& printer, std::string answer)
      : Printer(nullptr), printer_(printer), previous_(answer), answer_(std::move(answer)) {}

  void print(const formats::Result& result) override {
    if (!result.is_assertion)
      answer_ = formats::to_expression(result.value).value_or("(" + result.query + ")");
    if (previous_.empty() || result.query.find(previous_) == std::string::npos) {
      printer_.print(result);
      return;
    }
    formats::Result shown = result;
    for (std::size_t at = 0; (at = shown.query.find(previous_, at)) != std::string::npos; ++at)
      shown.query.replace(at, previous_.size(), "ans");
    printer_.print(shown);
  }

  [[nodiscard]] bool shows_complements() const override { return true; }
  [[nodiscard]] const std::string& answer() const { return answer_; }

 private:
  formats::Printer& printer_;
  std::string previous_;
  std::string answer_;
};

std::string commented_out(const std::string& text) {
  std::string comment = "# ";
  for (const char letter : text)
    comment += letter == '\n' ? std::string("\n# ") : letter == '\r' ? std::string() : std::string{letter};
  return comment;
}

}  // namespace

Notebook::Notebook(Options options) : options_(std::move(options)), kernels_(make_resources(options_)) {}

sema::FileReader Notebook::reader(const std::shared_ptr<Files>& files) const {
  return [files, read = options_.read_file, engine = kernels_.engine](const std::string& path) {
    const std::string identity = sema::identity_of(path);
    if (!files->contains(identity)) engine->lockstep.note(files->emplace(identity, read(path)).first->second);
    return files->at(identity);
  };
}

Page Notebook::read_page(const std::string& name, const State& state) const {
  state.files->erase(sema::identity_of(name));
  return {name, sema::read_text(reader(state.files), name, {})};
}

std::unique_ptr<Session> Notebook::build(const std::vector<Page>& pages,
                                         const std::shared_ptr<Files>& files) const {
  Options options = options_;
  options.read_file = reader(files);
  if (options.write_file) {
    options.write_file = [files, write = options_.write_file](const std::string& path,
                                                              const std::string& bytes) {
      return files->contains(sema::identity_of(path)) ? "the model reads it" : write(path, bytes);
    };
  }
  auto made = std::make_unique<Session>(options, kernels_);
  made->load(pages);
  return made;
}

std::unique_ptr<Session> Notebook::build(const State& state) const {
  if (!state.script.pages().empty()) return build(state.script.pages(), state.files);
  std::vector<Page> pages;
  pages.reserve(state.entries.size());
  for (const Entry& entry : state.entries) pages.push_back(entry.page);
  return build(pages, state.files);
}

bool Notebook::passes(Session& trial) {
  bool is_sound = true;
  for (syntax::Diagnostic& found : trial.take_diagnostics()) {
    is_sound &= !is_error(found.severity);
    if (found.severity != Severity::warning || warnings_given_.insert(found.render()).second)
      diagnostics_.push_back(std::move(found));
  }
  return is_sound;
}

void Notebook::adopt(std::unique_ptr<Session> trial) {
  session_ = std::move(trial);
  // Rebuilding must stay a small part of the work, also for a large model.
  requests_left_ = 200 + session_->size() / 10;
}

void Notebook::load(const std::string& name, std::optional<std::string> text) {
  state_.entries = {
      {text ? Page{name, sema::decode(name, std::move(*text))} : read_page(name, state_), !text}};
  for (const std::string& path : options_.further_files) {
    if (state_.files->contains(sema::identity_of(path)))
      syntax::fail({}, fmt::format("{} is named twice", path));
    state_.entries.push_back({read_page(path, state_), true});
  }
  adopt(build(state_));
  passes(*session_);
}

Session& Notebook::session() {
  if (requests_left_ == 0) {
    adopt(build(state_));
    session_->take_diagnostics();
  }
  --requests_left_;
  return *session_;
}

std::vector<syntax::Diagnostic> Notebook::take_diagnostics() {
  if (session_) std::ranges::move(session_->take_diagnostics(), std::back_inserter(diagnostics_));
  return std::exchange(diagnostics_, {});
}

std::vector<Page> Notebook::sources() const {
  Files files = *state_.files;
  std::vector<Page> pages;
  for (const Entry& entry : state_.entries) {
    auto file = files.extract(sema::identity_of(entry.page.name));
    pages.push_back(entry.is_file && file ? Page{file.key(), std::move(file.mapped())} : entry.page);
  }
  for (auto& [identity, bytes] : files) pages.push_back({identity, std::move(bytes)});
  return pages;
}

const std::string* Notebook::file(std::size_t index) const {
  const Files& files = *state_.files;
  return index < files.size() ? &std::next(files.begin(), static_cast<std::ptrdiff_t>(index))->first
                              : nullptr;
}

std::vector<Page> Notebook::queries_of(const Page& page) const {
  return contents_of(exchange::in_rel(page, reader(state_.files), budget()), budget()).queries;
}

void Notebook::set_threads(unsigned threads) {
  kernels_.workers = std::make_shared<jit::Workers>(threads);
  session_->set_workers(kernels_.workers);
}

void Notebook::add(State& state, const Entry& entry) const {
  state.entries.push_back(entry);
  const auto find_file = [&](const std::string& path) -> std::optional<std::string> {
    try {
      return exchange::in_rel({path, sema::read_text(reader(state.files), path, {})}, reader(state.files),
                              budget())
          .text;
    } catch (const syntax::Failure&) {
      return {};  // the session reports it, with its place
    }
  };
  state.script.add(exchange::in_rel(entry.page, reader(state.files), budget()), find_file, budget());
}

Notebook::State Notebook::editable() const {
  if (!options_.settings.empty())
    syntax::fail({}, "a model that was loaded with settings cannot be edited",
                 "declare the param again instead");
  if (!options_.further_files.empty())
    syntax::fail({}, "a model that was loaded from several files cannot be edited",
                 "convert them to one .rel file");
  State state{state_.entries, state_.script, std::make_shared<Files>(*state_.files)};
  if (state.script.pages().empty()) {
    state.entries.clear();
    add(state, state_.entries[0]);
  }
  return state;
}

bool Notebook::take(State state, bool has_queries, formats::Printer& printer) {
  std::unique_ptr<Session> trial = build(state);
  if (!trial->has_errors() && has_queries) trial->print({}, printer);
  if (!passes(*trial)) return false;
  state_ = std::move(state);
  adopt(std::move(trial));
  return true;
}

void Notebook::remember(std::vector<Page> queries, std::string answer) {
  last_answer_ = std::move(answer);
  for (Page& query : queries) {
    if (std::ranges::count(queries_, query.text, &Page::text) == 0) queries_.push_back(std::move(query));
  }
}

void Notebook::enter(const std::string& name, const std::string& text, formats::Printer& printer) {
  Listener listener(printer, last_answer_);
  Page page = exchange::in_rel(
      {name.empty() ? fmt::format("<input {}>", ++texts_entered_) : name, sema::decode(name, text)},
      reader(state_.files), budget());
  if (!last_answer_.empty() && !session_->declares("ans"))
    page.text = with_name_replaced(page, "ans", last_answer_, budget());
  Contents contents = contents_of(page, budget());
  if (contents.declares) {
    State state = editable();
    add(state, {page, false});
    if (!take(std::move(state), !contents.queries.empty(), listener)) return;
  } else {
    session().print_page(page, listener);
    if (session_->has_errors()) return;
  }
  remember(std::move(contents.queries), listener.answer());
}

void Notebook::enter_file(const std::string& path, formats::Printer& printer) {
  Listener listener(printer, last_answer_);
  State state = replayed();
  const Page page = read_page(path, state);
  failed_loads_.insert(sema::identity_of(path));
  add(state, {page, true});
  std::vector<Page> queries = queries_of(page);
  if (!take(std::move(state), !queries.empty(), listener)) {
    diagnostics_.emplace_back(Severity::warning, syntax::Span(),
                              fmt::format("nothing of {} was loaded", path),
                              "mend the file, and load it again");
    return;
  }
  failed_loads_.erase(sema::identity_of(path));
  saved_.entries = 0;
  remember(std::move(queries), listener.answer());
}

Notebook::State Notebook::replayed() const {
  std::vector<Entry> entries = editable().entries;
  State state;
  // Once the model has been saved over one of its files, that file holds all that was entered before.
  const auto own = std::ranges::find_if(entries, [&](const Entry& entry) {
    return entry.is_file && sema::identity_of(entry.page.name) == saved_.identity;
  });
  if (saved_.entries > 0 && own != entries.end() && read_page(own->page.name, state).text != own->page.text) {
    entries[0] = *own;
    entries.erase(entries.begin() + 1, entries.begin() + static_cast<std::ptrdiff_t>(saved_.entries));
  }
  for (const Entry& entry : entries)
    add(state, entry.is_file ? Entry{read_page(entry.page.name, state), true} : entry);
  return state;
}

// Saving must not destroy what the model does not hold.
void Notebook::check_replaceable(const std::string& path, const State& state) const {
  const std::string identity = sema::identity_of(path);
  const auto refuse = [&](const char* reason, const char* hint) {
    syntax::fail({}, fmt::format("{} is not replaced, because {}", path, reason), hint);
  };
  if (failed_loads_.contains(identity)) refuse("it could not be loaded", "save under another name");
  const auto known = state_.files->find(identity);
  if (const exchange::Format* format =
          exchange::format_of(path, known != state_.files->end() ? std::string_view(known->second) : ""))
    refuse(fmt::format("a model is saved in Rel, not in {}", format->title).c_str(),
           fmt::format("save it as a .rel file; rel convert makes {} of that", format->title).c_str());
  if (known == state_.files->end()) return;
  if (std::ranges::none_of(state.script.pages(),
                           [&](const Page& page) { return sema::identity_of(page.name) == identity; })) {
    refuse("the model reads it", "save under another name");
  }
  try {
    const std::string now = options_.read_file(path);
    if (now != known->second && now != saved_.text)
      refuse("it has changed since it was read", "reload it first, or save under another name");
  } catch (const std::system_error&) {
    // It is gone, so nothing can be lost.
  }
}

void Notebook::reload() {
  State state = replayed();
  std::unique_ptr<Session> trial = build(state);
  if (!passes(*trial)) return;
  state_ = std::move(state);
  saved_.entries = 0;
  adopt(std::move(trial));
}

std::string Notebook::text(const std::optional<std::string>& path) {
  const State state = editable();
  std::string written = state.script.declarations(path.value_or(""), budget());
  if (!path) return written;
  check_replaceable(*path, state);
  std::vector<Page> queries = queries_of(state_.entries[0].page);
  queries.insert(queries.end(), queries_.begin(), queries_.end());
  for (const Page& query : queries) {
    session().check({relocated(query, "", budget())});
    // A later declaration may have made it meaningless.
    const std::string text = relocated(query, *path, budget());
    written +=
        (&query == queries.data() ? "\n" : "") + (session_->has_errors() ? commented_out(text) : text) + '\n';
    session_->take_diagnostics();
  }
  const auto files = std::make_shared<Files>(*state_.files);
  const std::unique_ptr<Session> trial = build({{*path, written}}, files);
  if (!trial->has_errors()) trial->check({});
  if (trial->has_errors() || files->size() != state_.files->size()) {
    syntax::fail({}, fmt::format("as {}, the model would not find the files that it reads", *path),
                 "save it beside them, or write each path as a literal in read(...)");
  }
  saved_ = {sema::identity_of(*path), written, state.entries.size()};
  return written;
}

}  // namespace rel::session
