// One text of a model, taken through the compiler on a thread of its own.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <thread>

#include "runtime/session/session.h"

namespace rel::editor {

using Clock = std::chrono::steady_clock;
// What the editor holds, by the identity of each file.
using Texts = std::map<std::string, std::shared_ptr<const std::string>>;

struct Names : sema::NameIndex {
  std::map<const syntax::Source*, std::string> identities;  // of the user's files

  [[nodiscard]] const syntax::Source* source_of(const std::string& identity) const;
};

// A result, for the end of its query.
struct Hint {
  syntax::Span query;
  std::string label;
  std::string whole;
};

struct Findings {
  enum class Stage : std::uint8_t { started, resolved, checked, finished };
  Stage stage = Stage::started;
  std::shared_ptr<const Names> names = std::make_shared<const Names>();
  std::vector<syntax::Diagnostic> diagnostics;
  std::vector<Hint> hints;
};

// Only parses and resolves, on the caller's thread.
Findings resolve_only(const std::string& path, const Texts& texts);

class Study {
 public:
  // It goes on to the stage `last`, and calls `on_news` whenever its findings have changed.
  Study(std::string path, Texts texts, Findings::Stage last, std::function<void()> on_news);
  Study(const Study&) = delete;
  Study& operator=(const Study&) = delete;
  ~Study() { cancel(); }

  void cancel() { is_cancelled_ = true; }
  // Until then, destroying it waits.
  [[nodiscard]] bool has_ended() const { return has_ended_; }
  [[nodiscard]] Clock::time_point start() const { return start_; }
  [[nodiscard]] bool may_read(const std::string& identity) const;
  [[nodiscard]] Findings findings() const;
  // Waits for the names, and until that long after its start for their types too.
  [[nodiscard]] Findings findings_within(Clock::duration patience) const;

 private:
  void run();
  void answer(session::Session& session, const sema::Query& query);
  // Returns false if the time ran out.
  bool within(Clock::duration allowed, const std::function<void()>& work);
  void update(const std::function<void(Findings&)>& change);

  std::string path_;
  Texts texts_;
  Findings::Stage last_;
  std::function<void()> on_news_;
  Clock::time_point start_ = Clock::now();
  std::atomic<Clock::time_point> deadline_ = Clock::time_point::max();
  std::atomic<bool> is_cancelled_ = false;
  std::atomic<bool> has_ended_ = false;
  mutable std::mutex mutex_;
  mutable std::condition_variable changed_;
  Findings findings_;
  std::set<std::string> files_read_;
  std::jthread thread_;
};

}  // namespace rel::editor
