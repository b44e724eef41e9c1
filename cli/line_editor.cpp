#include "cli/line_editor.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <clocale>
#include <cstdio>
#include <cwchar>
#include <filesystem>
#include <memory>

#include "cli/terminal.h"

namespace rel::cli {
namespace {

constexpr int history_lines = 2000;

std::string history_path() {
  std::filesystem::path folder = environment("XDG_STATE_HOME");
  if (folder.empty() && environment("HOME").empty()) return {};
  if (folder.empty()) folder = std::filesystem::path(environment("HOME")) / ".local" / "state";
  std::error_code ignored;
  std::filesystem::create_directories(folder / "rel", ignored);
  return folder / "rel" / "history";
}

History* new_history() {
  History* made = history_init();
  if (made == nullptr) throw std::bad_alloc();
  HistEvent event{};
  history(made, &event, H_SETSIZE, history_lines);
  history(made, &event, H_SETUNIQUE, 1);
  return made;
}

// Fills `lines` from the file, which other REPLs write too, and adds any `line` to both.
void exchange_history(History* lines, const std::string& path, const char* line) {
  const int lock = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (lock >= 0) flock(lock, LOCK_EX);
  HistEvent event{};
  history(lines, &event, H_LOAD, path.c_str());
  if (line != nullptr) {
    history(lines, &event, H_ENTER, line);
    history(lines, &event, H_SAVE, path.c_str());
  }
  if (lock >= 0) close(lock);
}

// Unlike libedit's own, this also sees a Ctrl-C that came just before it began to wait.
int read_character(EditLine* /*editor*/, wchar_t* character) {
  std::mbstate_t state{};
  while (!Terminal::interrupted()) {
    if (pollfd input{STDIN_FILENO, POLLIN, 0}; poll(&input, 1, 200) <= 0) continue;
    char byte = 0;
    const ssize_t count = read(STDIN_FILENO, &byte, 1);
    if (count < 0 && errno == EAGAIN) continue;
    if (count != 1) return 0;
    const std::size_t length = std::mbrtowc(character, &byte, 1, &state);
    if (length <= 1) return 1;
    if (length == static_cast<std::size_t>(-1)) state = {};
  }
  return 0;
}

}  // namespace

LineEditor::LineEditor(Completer completer)
    : completer_(std::move(completer)), history_file_(history_path()), history_(new_history()) {
  // Models are UTF-8, whatever the locale says.
  std::setlocale(LC_CTYPE, "C.UTF-8");
  editor_ = el_init("rel", stdin, stdout, stderr);
  if (editor_ == nullptr) throw std::bad_alloc();
  exchange_history(history_, history_file_, nullptr);
  el_set(editor_, EL_CLIENTDATA, this);
  el_set(editor_, EL_EDITOR, "emacs");
  el_set(editor_, EL_SIGNAL, 1);
  el_set(editor_, EL_GETCFN, read_character);
  el_set(editor_, EL_HIST, history, history_);
  el_set(
      editor_, EL_PROMPT, +[](EditLine* editor) { return of(editor).prompt_.data(); });
  el_set(
      editor_, EL_ADDFN, "rel-complete", "Complete a name",
      +[](EditLine* editor, int) { return of(editor).complete(); });
  el_set(editor_, EL_BIND, "^I", "rel-complete", nullptr);
  el_set(editor_, EL_BIND, "^R", "em-inc-search-prev", nullptr);
  el_set(editor_, EL_BIND, "^W", "ed-delete-prev-word", nullptr);
  el_set(editor_, EL_BIND, "\\e[3~", "ed-delete-next-char", nullptr);
}

LineEditor::~LineEditor() {
  el_end(editor_);
  history_end(history_);
}

LineEditor& LineEditor::of(EditLine* editor) {
  void* self = nullptr;
  el_get(editor, EL_CLIENTDATA, &self);
  return *static_cast<LineEditor*>(self);
}

std::optional<std::string> LineEditor::read(std::string prompt) {
  prompt_ = std::move(prompt);
  // Keys that follow the prompt at once, such as Ctrl-D, must not meet the terminal in line mode.
  el_set(editor_, EL_PREP_TERM, 1);
  int count = 0;
  const char* typed = el_gets(editor_, &count);
  if (typed == nullptr || count <= 0) return {};
  std::string line = typed;
  if (line.ends_with('\n')) line.pop_back();
  if (HistEvent event{}; line.find_first_not_of(' ') != std::string::npos) {
    history(history_, &event, H_ENTER, line.c_str());
    const std::unique_ptr<History, void (*)(History*)> shared(new_history(), history_end);
    exchange_history(shared.get(), history_file_, line.c_str());
  }
  return line;
}

// Adds what all candidates share; if that is nothing, lists them.
unsigned char LineEditor::complete() {
  const LineInfo* state = el_line(editor_);
  const std::string line(state->buffer, state->cursor);
  std::size_t start = line.find_last_of(line.starts_with(':') ? " " : " \t()[]{},;:=&|!<>+-*/^~\"") + 1;
  if (!line.starts_with(':')) start = std::min(line.find_first_not_of("0123456789.", start), line.size());
  const std::string word = line.substr(start);
  std::vector<std::string> candidates = completer_(line, word);
  std::erase_if(candidates, [&](const std::string& candidate) { return !candidate.starts_with(word); });
  std::ranges::sort(candidates);
  candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
  if (candidates.empty() || (word.empty() && !line.starts_with(':'))) return CC_REFRESH_BEEP;
  const std::string& first = candidates.front();
  auto shared = static_cast<std::size_t>(std::ranges::mismatch(first, candidates.back()).in1 - first.begin());
  while (shared > word.size() && (static_cast<unsigned char>(first[shared]) & 0xC0U) == 0x80U) --shared;
  if (shared > word.size()) el_insertstr(editor_, first.substr(word.size(), shared - word.size()).c_str());
  if (shared > word.size() || candidates.size() == 1) return CC_REFRESH;
  std::printf("\n%s", wrapped(candidates).c_str());
  return CC_REDISPLAY;
}

}  // namespace rel::cli
