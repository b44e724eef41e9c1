// The texts that an editor has open, each with the study of its latest version.
#pragma once

#include "runtime/editor/navigation.h"

namespace rel::editor {

class Workspace {
 public:
  explicit Workspace(std::function<void()> on_news) : on_news_(std::move(on_news)) {}

  void add_folder(std::string path) { folders_.push_back(std::move(path)); }
  void set_text(const std::string& uri, std::string text, const Json& version);
  // Throws a Refusal for what is not open, as the rest do.
  [[nodiscard]] const std::string& text_of(const std::string& uri) const;
  void close(const std::string& uri);
  // For when files have changed on the disk.
  void forget_all();
  // Begins the studies that edits have called for.
  void study_changes();

  // In each open model that the text is a part of, its own first. It is never empty.
  std::vector<Cursor> cursors(const std::string& uri, const Json& position);
  Findings findings(const std::string& uri);
  // The open models, and the files of the folders that import others.
  Models all_models();
  [[nodiscard]] Texts texts() const;
  [[nodiscard]] std::string uri_for(const std::string& identity) const;

  // The parameters of a notification for each file whose diagnostics have changed.
  std::vector<Json> new_diagnostics();
  // When those of a slow study are due.
  [[nodiscard]] std::optional<Clock::time_point> next_due() const;

 private:
  struct Document {
    std::string identity;
    std::shared_ptr<const std::string> text;
    Json version;
    std::unique_ptr<Study> study;          // null after an edit
    std::map<std::string, Json> problems;  // by identity
    bool asks = false;                     // it has queries
    bool is_published = false;             // its study's first diagnostics are
  };

  [[nodiscard]] const Document& document(const std::string& uri) const;
  void forget(Document& document);
  void forget_readers(const std::string& identity);

  std::function<void()> on_news_;
  std::vector<std::string> folders_;
  std::map<std::string, Document> documents_;  // by URI
  std::vector<std::unique_ptr<Study>> cancelled_;
  std::map<std::string, Json> published_;  // by identity
  std::map<std::string, std::string> closed_uris_;
};

}  // namespace rel::editor
