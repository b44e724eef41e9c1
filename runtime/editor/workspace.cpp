#include "runtime/editor/workspace.h"

#include <filesystem>

#include "runtime/editor/places.h"

namespace rel::editor {
namespace {

using namespace std::chrono_literals;
using Stage = Findings::Stage;

// After this, an answer goes without what only evaluation can tell.
constexpr auto patience_of_typing = 200ms;
constexpr auto patience_of_search = 2s;

// Each file of the model has an entry. What has no place there stands at the start of the main file.
std::map<std::string, Json> problems_in(const Findings& found, const std::string& main_file) {
  std::map<std::string, Json> problems{{main_file, Json::array()}};
  std::map<std::string, const syntax::Source*> by_name;
  for (const auto& [source, identity] : found.names->identities) {
    problems[identity] = Json::array();
    by_name[source->name()] = source;
  }
  const syntax::Source empty("", "");
  for (const syntax::Diagnostic& own : found.diagnostics) {
    const syntax::Source* source = by_name.contains(own.file) ? by_name.at(own.file) : nullptr;
    const bool is_elsewhere = source == nullptr && own.line != 0;
    problems[source != nullptr ? found.names->identities.at(source) : main_file].push_back(
        {{"range",
          range_of(source != nullptr ? syntax::Span{source, own.begin, own.end} : syntax::Span{&empty})},
         {"severity", own.severity == syntax::Severity::warning ? 2 : 1},
         {"source", "rel"},
         {"message", is_elsewhere ? own.render() : own.message_with_hint()}});
  }
  return problems;
}

std::vector<std::string> files_that_import(const std::string& folder) {
  namespace fs = std::filesystem;
  constexpr int most_entries = 20'000;
  std::vector<std::string> paths;
  std::error_code problem;
  fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied, problem);
  for (int count = 0; !problem && entry != end(entry) && count < most_entries;
       entry.increment(problem), ++count) {
    if (entry->path().filename().string().starts_with('.')) entry.disable_recursion_pending();
    try {
      if (entry->path().extension() == ".rel" && entry->is_regular_file() &&
          sema::read_from_disk(entry->path()).find("import") != std::string::npos)
        paths.push_back(entry->path());
    } catch (const std::system_error&) {
      // What cannot be read is no part of a model that runs.
    }
  }
  return paths;
}

}  // namespace

const Workspace::Document& Workspace::document(const std::string& uri) const {
  if (!documents_.contains(uri)) throw Refusal(Refusal::invalid_params, uri + " is not open");
  return documents_.at(uri);
}

const std::string& Workspace::text_of(const std::string& uri) const { return *document(uri).text; }

// A study may take a moment to stop, and nothing waits for that.
void Workspace::forget(Document& document) {
  std::erase_if(cancelled_, [](const auto& study) { return study->has_ended(); });
  if (document.study) cancelled_.emplace_back(std::move(document.study))->cancel();
}

void Workspace::forget_readers(const std::string& identity) {
  for (auto& [uri, own] : documents_) {
    if (own.study && (own.identity == identity || own.study->may_read(identity))) forget(own);
  }
}

void Workspace::forget_all() {
  for (auto& [uri, own] : documents_) forget(own);
}

void Workspace::set_text(const std::string& uri, std::string text, const Json& version) {
  Document& own = documents_[uri];
  own.identity = sema::identity_of(path_of(uri));
  own.text = std::make_shared<const std::string>(std::move(text));
  own.version = version;
  forget_readers(own.identity);
}

void Workspace::close(const std::string& uri) {
  forget_readers(document(uri).identity);
  closed_uris_[document(uri).identity] = uri;
  documents_.erase(uri);
}

Texts Workspace::texts() const {
  Texts all;
  for (const auto& [uri, own] : documents_) all[own.identity] = own.text;
  return all;
}

std::string Workspace::uri_for(const std::string& identity) const {
  const auto open =
      std::ranges::find_if(documents_, [&](const auto& own) { return own.second.identity == identity; });
  return open != documents_.end()          ? open->first
         : closed_uris_.contains(identity) ? closed_uris_.at(identity)
                                           : uri_of(identity);
}

void Workspace::study_changes() {
  for (auto& [uri, own] : documents_) {
    if (own.study) continue;
    own.study = std::make_unique<Study>(path_of(uri), texts(), Stage::finished, on_news_);
    own.is_published = false;
  }
}

Findings Workspace::findings(const std::string& uri) {
  study_changes();
  return document(uri).study->findings();
}

std::vector<Cursor> Workspace::cursors(const std::string& uri, const Json& position) {
  study_changes();
  const Document& own = document(uri);
  std::vector<Cursor> found;
  const auto add = [&](const Document& model) {
    const std::shared_ptr<const Names> names = model.study->findings_within(patience_of_typing).names;
    if (const syntax::Source* source = names->source_of(own.identity))
      found.push_back({names, source, offset_of(*source, position)});
  };
  add(own);
  for (const auto& [other_uri, other] : documents_) {
    if (&other != &own && other.problems.contains(own.identity)) add(other);
  }
  if (found.empty()) throw Refusal(Refusal::failed, "Rel cannot read this text");
  return found;
}

Models Workspace::all_models() {
  study_changes();
  Models models;
  const Texts open = texts();
  std::set<std::string> folders(folders_.begin(), folders_.end());
  for (const auto& [uri, own] : documents_) {
    models[path_of(uri)] = own.study->findings_within(patience_of_search).names;
    if (folders_.empty() && path_of(uri) != uri)
      folders.insert(std::filesystem::path(own.identity).parent_path());
  }
  for (const std::string& folder : folders) {
    for (const std::string& path : files_that_import(folder)) {
      const auto is_open = [&](const auto& file) { return open.contains(file.second); };
      if (open.contains(sema::identity_of(path)) || models.contains(path)) continue;
      const std::shared_ptr<const Names> names = resolve_only(path, open).names;
      if (std::ranges::none_of(names->identities, is_open) && names->identities.size() < 2) continue;
      models[path] = cancelled_.emplace_back(std::make_unique<Study>(path, open, Stage::checked, [] {}))
                         ->findings_within(patience_of_search)
                         .names;
      cancelled_.back()->cancel();
    }
  }
  return models;
}

std::optional<Clock::time_point> Workspace::next_due() const {
  std::optional<Clock::time_point> first;
  for (const auto& [uri, own] : documents_) {
    if (!own.study || own.is_published) continue;
    const Clock::time_point due = own.study->start() + patience_of_typing;
    if (due > Clock::now() || own.study->findings().stage >= Stage::resolved)
      first = std::min(first.value_or(due), due);
  }
  return first;
}

// A file that an open model imports may use that model's names. Unless it has queries, only the model judges
// it.
std::vector<Json> Workspace::new_diagnostics() {
  std::set<std::string> fresh;
  for (auto& [uri, own] : documents_) {
    const Findings found = own.study ? own.study->findings() : Findings();
    if (found.stage == Stage::started ||
        (found.stage == Stage::resolved && Clock::now() < own.study->start() + patience_of_typing))
      continue;
    own.problems = problems_in(found, own.identity);
    own.asks = !found.names->queries.empty();
    if (!std::exchange(own.is_published, true)) fresh.insert(own.identity);
  }
  std::map<std::string, Json> all;
  std::set<std::string> outdated;
  for (const auto& [identity, problems] : published_) all[identity] = Json::array();
  for (const auto& [uri, own] : documents_) {
    const Document* const judge = &own;
    const bool is_part = !own.asks && std::ranges::any_of(documents_, [&](const auto& other) {
      return other.second.problems.contains(judge->identity) &&
             !judge->problems.contains(other.second.identity);
    });
    for (const auto& [identity, problems] : own.problems) {
      if (!own.study || !own.is_published) outdated.insert(identity);
      Json& list = all.try_emplace(identity, Json::array()).first->second;
      for (const Json& problem : problems) {
        if (!is_part && std::ranges::find(list, problem) == list.end()) list.push_back(problem);
      }
    }
  }
  std::vector<Json> notices;
  for (auto& [identity, problems] : all) {
    if (outdated.contains(identity)) {
      if (fresh.contains(identity)) published_[identity] = nullptr;
      continue;
    }
    const auto known = published_.try_emplace(identity, Json::array()).first;
    if (!fresh.contains(identity) && known->second == problems) continue;
    const std::string uri = uri_for(identity);
    notices.push_back({{"uri", uri}, {"diagnostics", known->second = problems}});
    if (documents_.contains(uri) && documents_.at(uri).version.is_number())
      notices.back()["version"] = documents_.at(uri).version;
  }
  return notices;
}

}  // namespace rel::editor
