#include "runtime/editor/server.h"

#include <future>

#include "compiler/syntax/unparse.h"
#include "runtime/editor/completion.h"
#include "runtime/editor/places.h"
#include "runtime/editor/workspace.h"

namespace rel::editor {
namespace {

// Messages from the client, and word that a study has news.
class Inbox {
 public:
  void add(std::optional<Json> message) {
    const std::scoped_lock lock(mutex_);
    if (message) messages_.push_back(std::move(*message));
    has_news_ = true;
    changed_.notify_one();
  }

  std::vector<Json> take(std::optional<Clock::time_point> latest) {
    std::unique_lock lock(mutex_);
    changed_.wait_until(lock, latest.value_or(Clock::now() + std::chrono::hours(1)),
                        [&] { return has_news_; });
    has_news_ = false;
    return std::exchange(messages_, {});
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Json> messages_;
  bool has_news_ = false;
};

bool is_exit(const Json& message) { return message.is_object() && message.value("method", Json()) == "exit"; }

std::string document_of(const Json& params) { return params.at("textDocument").at("uri"); }

class Server {
 public:
  Server(Inbox& inbox, const formats::Write& write)
      : inbox_(inbox), write_(write), workspace_([&inbox] { inbox.add({}); }) {}

  // Returns whether it was shut down. Of several edits that wait, only the last is studied.
  bool run() {
    while (true) {
      for (const Json& message : inbox_.take(workspace_.next_due())) {
        if (is_exit(message)) return is_shut_down_;
        take(message);
      }
      workspace_.study_changes();
      for (Json& params : workspace_.new_diagnostics())
        send({{"method", "textDocument/publishDiagnostics"}, {"params", std::move(params)}});
      std::erase_if(waiting_, [&](const Json& request) { return answer_hints(request); });
      refresh_hints();
    }
  }

 private:
  void send(Json message) {
    message["jsonrpc"] = "2.0";
    write_(framed(message));
  }

  void refuse(const Json& id, const Refusal& why) {
    send({{"id", id}, {"error", {{"code", why.code}, {"message", why.what()}}}});
  }

  void take(const Json& message) {
    if (message.is_object() && !message.contains("method")) return;  // the answer to a refresh
    const bool is_request = !message.is_object() || message.contains("id");
    const Json id = message.is_object() ? message.value("id", Json()) : Json();
    std::optional<Json> result;
    std::optional<Refusal> refusal;
    try {
      if (!message.is_object())
        throw Refusal(message.is_discarded() ? Refusal::parse_error : Refusal::invalid_request,
                      "this is no JSON object");
      const std::string method = message.at("method");
      const Json params = message.value("params", Json::object());
      if (!is_initialized_ && method != "initialize")
        throw Refusal(Refusal::not_initialized, "initialize comes first");
      if (is_shut_down_) throw Refusal(Refusal::invalid_request, "the server is shut down");
      if (!is_request) {
        notice(method, params);
      } else if (method == "textDocument/inlayHint") {
        workspace_.findings(document_of(params));
        waiting_.push_back(
            {{"id", id}, {"uri", document_of(params)}, {"range", params.value("range", Json())}});
      } else {
        result = answer(method, params);
      }
    } catch (const Refusal& caught) {
      refusal = caught;
    } catch (const Json::exception& caught) {
      refusal.emplace(Refusal::invalid_params, caught.what());
    } catch (const std::exception& caught) {
      refusal.emplace(Refusal::internal_error, caught.what());
    }
    if (result) send({{"id", id}, {"result", std::move(*result)}});
    if (refusal && is_request) refuse(id, *refusal);
  }

  void drop_waiting(const char* key, const Json& value, const Refusal& why) {
    std::erase_if(waiting_, [&](const Json& request) {
      if (key == nullptr || request[key] == value) refuse(request["id"], why);
      return key == nullptr || request[key] == value;
    });
  }

  void notice(const std::string& method, const Json& params) {
    if (method == "$/cancelRequest") drop_waiting("id", params.at("id"), {Refusal::cancelled, "cancelled"});
    if (method == "textDocument/didSave" || method == "workspace/didChangeWatchedFiles")
      workspace_.forget_all();
    if (method != "textDocument/didOpen" && method != "textDocument/didChange" &&
        method != "textDocument/didClose")
      return;
    const std::string uri = document_of(params);
    drop_waiting("uri", uri, {Refusal::content_modified, "the text has changed"});
    hints_sent_.erase(uri);
    if (method == "textDocument/didClose") {
      workspace_.close(uri);
      return;
    }
    std::string text = method == "textDocument/didOpen" ? params["textDocument"].at("text").get<std::string>()
                                                        : workspace_.text_of(uri);
    for (const Json& change : params.value("contentChanges", Json::array())) {
      std::size_t begin = 0;
      std::size_t end = text.size();
      if (change.value("range", Json()).is_object()) {
        const syntax::Source source("", text);
        begin = offset_of(source, change["range"].at("start"));
        end = std::max<std::size_t>(begin, offset_of(source, change["range"].at("end")));
      }
      text.replace(begin, end - begin, change.at("text").get<std::string>());
    }
    workspace_.set_text(uri, std::move(text), params["textDocument"].value("version", Json()));
  }

  Json initialize(const Json& params) {
    is_initialized_ = true;
    const Json::json_pointer refresh("/capabilities/workspace/inlayHint/refreshSupport");
    can_refresh_ = params.contains(refresh) && params[refresh] == true;
    const Json folders = params.value("workspaceFolders", Json());
    for (const Json& folder : folders) workspace_.add_folder(path_of(folder.at("uri")));
    if (folders.empty() && params.value("rootUri", Json()).is_string())
      workspace_.add_folder(path_of(params["rootUri"]));
    return {{"serverInfo", {{"name", "rel"}, {"version", REL_VERSION}}},
            {"capabilities",
             {{"positionEncoding", "utf-16"},
              {"textDocumentSync", {{"openClose", true}, {"change", 2}, {"save", true}}},
              {"hoverProvider", true},
              {"definitionProvider", true},
              {"referencesProvider", true},
              {"renameProvider", {{"prepareProvider", true}}},
              {"documentSymbolProvider", true},
              {"completionProvider", {{"triggerCharacters", {"."}}}},
              {"signatureHelpProvider", {{"triggerCharacters", {"(", ","}}}},
              {"inlayHintProvider", true}}}};
  }

  // In a model that knows the name there, if any does.
  Cursor cursor_at(const Json& params) {
    const std::vector<Cursor> all = workspace_.cursors(
        document_of(params), params.value("position", Json{{"line", 0}, {"character", 0}}));
    const auto knowing =
        std::ranges::find_if(all, [](const Cursor& own) { return declaration_at(own).has_value(); });
    return knowing != all.end() ? *knowing : all[0].names->queries.empty() ? all.back() : all[0];
  }

  Json answer(const std::string& method, const Json& params) {
    if (method == "initialize") return initialize(params);
    if (method == "shutdown") {
      is_shut_down_ = true;
      drop_waiting(nullptr, {}, {Refusal::cancelled, "the server is shut down"});
      return nullptr;
    }
    static const std::map<std::string_view, Json (*)(const Cursor&)> plain{
        {"textDocument/hover", hover},
        {"textDocument/documentSymbol", outline},
        {"textDocument/completion", completions},
        {"textDocument/signatureHelp", signature_help},
        {"textDocument/prepareRename",
         [](const Cursor& cursor) { return range_of(name_to_change(cursor)); }}};
    if (plain.contains(method)) return plain.at(method)(cursor_at(params));
    if (method == "textDocument/definition") return definition(cursor_at(params));
    if (method == "textDocument/references")
      return references(cursor_at(params),
                        params.value(Json::json_pointer("/context/includeDeclaration"), true));
    if (method == "textDocument/rename") return rename(cursor_at(params), params.at("newName"));
    throw Refusal(Refusal::unknown_method, "Rel does not answer " + method);
  }

  [[nodiscard]] Json location(const Place& place, syntax::Span span) const {
    return {{"uri", workspace_.uri_for(place.identity)}, {"range", range_of(span)}};
  }

  [[nodiscard]] Json definition(const Cursor& cursor) const {
    const std::optional<Place> place = declaration_at(cursor);
    return place ? location(*place, cursor.mention()->declared) : Json();
  }

  Json references(const Cursor& cursor, bool with_declaration) {
    Json found = Json::array();
    const std::optional<Place> declaration = declaration_at(cursor);
    if (!declaration) return found;
    const Models models = workspace_.all_models();
    for (const auto& [place, span] : references_to(*declaration, models)) {
      if (with_declaration || place != *declaration) found.push_back(location(place, span));
    }
    return found;
  }

  Json rename(const Cursor& cursor, std::string name) {
    name_to_change(cursor);
    if (name.size() > 2 && name.starts_with('`') && name.ends_with('`'))
      name = name.substr(1, name.size() - 2);
    if (name.empty() || name.find_first_of("`\r\n") != std::string::npos)
      throw Refusal(Refusal::failed, "a name is not empty, and has no backtick or line end");
    const std::string written = syntax::quoted_name(name);
    const Models models = workspace_.all_models();
    Json changes = Json::object();
    for (const auto& [place, span] :
         places_to_rename(declaration_at(cursor).value_or(Place()), written, models, workspace_.texts()))
      changes[workspace_.uri_for(place.identity)].push_back(
          {{"range", range_of(span)}, {"newText", written}});
    return {{"changes", changes}};
  }

  // A client that can be told to ask again gets what there is. Any other waits for all.
  bool answer_hints(const Json& request) {
    const Findings found = workspace_.findings(request["uri"]);
    const bool is_finished = found.stage == Findings::Stage::finished;
    if (!is_finished && (!can_refresh_ || found.hints.empty())) return false;
    Json hints = Json::array();
    for (const Hint& hint : found.hints) {
      const Json position = position_of(*hint.query.source, hint.query.end);
      const auto line = [&](const char* end) {
        return request.value(Json::json_pointer("/range") / end / "line", position["line"]);
      };
      if (hint.query.source->is_translated() || position["line"] < line("start") ||
          position["line"] > line("end"))
        continue;
      hints.push_back({{"position", position}, {"label", hint.label}, {"paddingLeft", true}});
      if (!hint.whole.empty())
        hints.back()["tooltip"] = {{"kind", "markdown"}, {"value", code_block(hint.whole)}};
    }
    hints_sent_[request["uri"]] = labels_of(found);
    send({{"id", request["id"]}, {"result", hints}});
    return true;
  }

  static std::string labels_of(const Findings& found) {
    std::string all;
    for (const Hint& hint : found.hints) all += hint.label + hint.whole;
    return all;
  }

  // Also an edit of an imported file may change them.
  void refresh_hints() {
    const auto is_outdated = [&](const auto& sent) {
      const Findings found = workspace_.findings(sent.first);
      return (found.stage == Findings::Stage::finished || !found.hints.empty()) &&
             labels_of(found) != sent.second;
    };
    if (can_refresh_ && !is_shut_down_ && std::erase_if(hints_sent_, is_outdated) > 0)
      send({{"id", ++requests_sent_}, {"method", "workspace/inlayHint/refresh"}});
  }

  Inbox& inbox_;
  const formats::Write& write_;
  Workspace workspace_;
  std::vector<Json> waiting_;  // for hints
  std::map<std::string, std::string> hints_sent_;
  int requests_sent_ = 0;
  bool can_refresh_ = false;
  bool is_initialized_ = false;
  bool is_shut_down_ = false;
};

}  // namespace

void serve(const Read& read, const formats::Write& write) {
  Inbox inbox;
  std::future<bool> was_shut_down =
      std::async(std::launch::async, [&] { return Server(inbox, write).run(); });
  const Json last{{"method", "exit"}};
  try {
    MessageReader reader(read);
    while (was_shut_down.wait_for(std::chrono::seconds(0)) != std::future_status::ready) {
      std::optional<Json> message = reader.next();
      if (!message || is_exit(*message)) break;
      inbox.add(std::move(message));
    }
  } catch (...) {
    inbox.add(last);
    throw;
  }
  inbox.add(last);
  if (!was_shut_down.get()) syntax::fail({}, "the editor has left without shutting the server down");
}

}  // namespace rel::editor
