// A model that can change: its text, and the session that is built from it. A change builds a new session,
// which replaces the old one only if all went well. All sessions share their compiled kernels.
#pragma once

#include "runtime/session/script.h"
#include "runtime/session/session.h"

namespace rel::session {

class Notebook {
 public:
  explicit Notebook(Options options);

  // Reads the file `name` if there is no text.
  void load(const std::string& name, std::optional<std::string> text);
  // Every request leaves formulas behind, so after many of them this is a fresh session of the same text.
  Session& session();
  std::vector<syntax::Diagnostic> take_diagnostics();
  void set_threads(unsigned threads);

  // These take the declarations, and print the queries.
  void enter(const std::string& name, const std::string& text, formats::Printer& printer);
  void enter_file(const std::string& path, formats::Printer& printer);
  // Reads all files again, and applies what has been entered since.
  void reload();
  // The declarations as one file. With a `path` to write it to, the queries follow.
  std::string text(const std::optional<std::string>& path);
  // The bytes of what was entered, and of each file that has been read. The first is the model.
  [[nodiscard]] std::vector<Page> sources() const;
  // The whole path of a file that has been read, or null past the last.
  [[nodiscard]] const std::string* file(std::size_t index) const;
  jit::Lockstep& lockstep() { return kernels_.engine->lockstep; }

 private:
  using Files = std::map<std::string, std::string>;  // by identity

  struct Entry {
    Page page;
    bool is_file;
  };

  // What a session is built from. Files are read once, so that a rebuilt session gives the same answers.
  struct State {
    std::vector<Entry> entries;
    Script script;  // of the entries, once the model has been changed
    std::shared_ptr<Files> files = std::make_shared<Files>();
  };

  [[nodiscard]] const Budget& budget() const { return kernels_.engine->budget; }
  [[nodiscard]] std::vector<Page> queries_of(const Page& page) const;
  [[nodiscard]] sema::FileReader reader(const std::shared_ptr<Files>& files) const;
  [[nodiscard]] Page read_page(const std::string& name, const State& state) const;
  void add(State& state, const Entry& entry) const;
  [[nodiscard]] State editable() const;
  // From the files as they are now.
  [[nodiscard]] State replayed() const;
  void check_replaceable(const std::string& path, const State& state) const;
  [[nodiscard]] std::unique_ptr<Session> build(const State& state) const;
  [[nodiscard]] std::unique_ptr<Session> build(const std::vector<Page>& pages,
                                               const std::shared_ptr<Files>& files) const;
  // Takes over a trial's diagnostics, and returns whether they are free of errors.
  bool passes(Session& trial);
  void adopt(std::unique_ptr<Session> trial);
  // Moves on to `state` if it and its queries are sound.
  bool take(State state, bool has_queries, formats::Printer& printer);
  void remember(std::vector<Page> queries, std::string answer);

  Options options_;
  jit::Resources kernels_;
  State state_;
  std::unique_ptr<Session> session_;
  std::size_t requests_left_ = 0;
  std::vector<syntax::Diagnostic> diagnostics_;
  std::set<std::string> warnings_given_;
  std::vector<Page> queries_;
  std::set<std::string> failed_loads_;  // by identity
  struct Saved {
    std::string identity;
    std::string text;
    std::size_t entries = 0;  // that it holds
  } saved_;
  std::size_t texts_entered_ = 0;
  std::string last_answer_;  // as an expression
};

}  // namespace rel::session
