// Rel's C++ API: <rel/rel.h> with RAII, spans and exceptions. That header says what each call means.
#pragma once

#include <rel/rel.h>

#include <array>
#include <functional>
#include <initializer_list>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace rel {

enum class Status : int {
  ok = REL_OK,
  assert_failed = REL_ASSERT_FAILED,
  error = REL_ERROR,
  limit = REL_LIMIT,
  interrupted = REL_INTERRUPTED,
};

enum class Format : unsigned char { text = REL_TEXT, json = REL_JSON, csv = REL_CSV };

struct Diagnostic {
  explicit Diagnostic(const rel_diagnostic& from)
      : status(static_cast<Status>(from.status)),
        file(from.file),
        line(from.line),
        column(from.column),
        message(from.message),
        text(from.text) {}

  Status status;  // `ok` for a warning
  std::string file;
  unsigned line;
  unsigned column;
  std::string message;
  std::string text;
};

class Error : public std::runtime_error {
 public:
  explicit Error(const rel_error* from)
      : std::runtime_error(rel_error_message(from)), status_(static_cast<Status>(rel_error_status(from))) {
    while (const rel_diagnostic* next = rel_error_diagnostic(from, diagnostics_.size()))
      diagnostics_.emplace_back(*next);
  }

  [[nodiscard]] Status status() const { return status_; }
  [[nodiscard]] const std::vector<Diagnostic>& diagnostics() const { return diagnostics_; }

 private:
  Status status_;
  std::vector<Diagnostic> diagnostics_;
};

// The callbacks may be empty, and must not throw.
struct Options {
  std::vector<std::string> settings;
  std::size_t memory_bytes = 0;
  std::function<void(const Diagnostic&)> on_warning;
  std::function<void(double fraction)> on_progress;
  std::function<bool()> should_stop;
  // Replaces the file system. It returns a file's bytes, or nothing to refuse.
  std::function<std::optional<std::string>(const std::string& path)> read_file;
  std::vector<std::string> further_files;
  // With `merge`, this process is one of several.
  unsigned rank = 0;
  unsigned ranks = 1;
  std::function<void(std::span<unsigned char>)> merge;
  // Takes the file of a plot or diagram, and returns 0 or an errno.
  std::function<int(const std::string& path, std::string_view bytes)> write_file;
};

struct Value {
  enum class Kind : unsigned char { number = REL_KIND_NUMBER, numbers, text, list, table, record };

  explicit Value(const rel_value* from)
      : kind(static_cast<Kind>(rel_value_kind(from))),
        unit(rel_value_unit(from)),
        text(rel_value_text(from)),
        method(rel_value_method(from)),
        is_truth(rel_value_is_truth(from) != 0) {
    if (const double* first = rel_value_numbers(from)) numbers.assign(first, first + rel_value_size(from));
    while (const rel_value* item = rel_value_item(from, items.size())) {
      names.emplace_back(rel_value_item_name(from, items.size()));
      items.emplace_back(item);
    }
  }

  // A table's column, or a record's field.
  const Value& operator[](std::string_view name) const {
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (names[i] == name) return items[i];
    }
    throw std::out_of_range("this value has no item " + std::string(name));
  }

  Kind kind;
  std::vector<double> numbers;
  std::string unit;
  std::string text;
  std::vector<Value> items;
  std::vector<std::string> names;
  std::string method;
  bool is_truth;
};

struct Name {
  std::string name;
  std::string kind;
  std::string help;
  bool is_library;
  double value;
  std::string unit;
};

struct ObjectCode {
  std::string object;
  std::string header;
};

enum class Ending : unsigned char { complete = REL_ENDING_COMPLETE, open, abandoned };

inline Ending source_ending(const std::string& source) {
  return static_cast<Ending>(rel_source_ending(source.c_str()));
}

// Returns whether the piece of output was taken. It must not throw.
using Writer = std::function<bool(std::string_view)>;

namespace detail {

template <auto release>
struct Releaser {
  template <class Handle>
  void operator()(Handle* handle) const {
    release(handle);
  }
};

template <class Handle, auto release>
using Owner = std::unique_ptr<Handle, Releaser<release>>;

// Calls a C function whose last argument is its error, and throws that.
template <class Call, class... Arguments>
auto checked(Call call, Arguments... arguments) {
  rel_error* error = nullptr;
  const auto result = call(arguments..., &error);
  if (error == nullptr) return result;
  const Owner<rel_error, rel_error_free> owner(error);
  throw Error(error);
}

inline std::vector<const char*> c_strings(const std::vector<std::string>& strings) {
  std::vector<const char*> pointers;
  pointers.reserve(strings.size());
  for (const std::string& string : strings) pointers.push_back(string.c_str());
  return pointers;
}

inline int write_through(const char* bytes, std::size_t size, void* writer) noexcept {
  return (*static_cast<Writer*>(writer))({bytes, size}) ? 0 : 1;
}

inline int append_to(const char* bytes, std::size_t size, void* string) noexcept {
  try {
    static_cast<std::string*>(string)->append(bytes, size);
    return 0;
  } catch (const std::exception&) {
    return 1;
  }
}

// A C string would end at a zero byte, and lose the rest in silence.
inline const char* c_string(const std::string& text) {
  if (text.find('\0') != std::string::npos) throw std::invalid_argument("the text holds a zero byte");
  return text.c_str();
}

}  // namespace detail

class Function {
 public:
  using Column = std::span<const double>;

  // One column for each input, each as long as `out`.
  void evaluate(std::span<const Column> inputs, std::span<double> out) const {
    detail::checked(rel_eval, handle_.get(), starts_of(inputs, out.size()).data(), out.size(), out.data());
  }

  // For a function from compile_gradient: also one column of derivatives for each input.
  void evaluate(std::span<const Column> inputs, std::span<double> out,
                std::span<const std::span<double>> gradient) const {
    detail::checked(rel_eval_gradient, handle_.get(), starts_of(inputs, out.size()).data(), out.size(),
                    out.data(), starts_of(gradient, out.size()).data());
  }

  void evaluate(std::initializer_list<Column> inputs, std::span<double> out) const {
    evaluate(std::span(inputs.begin(), inputs.size()), out);
  }

  // One point.
  template <class... Numbers>
  double operator()(Numbers... numbers) const {
    require_inputs(sizeof...(numbers));
    const std::array<double, sizeof...(numbers)> values{static_cast<double>(numbers)...};
    std::array<const double*, sizeof...(numbers)> starts{};
    std::iota(starts.begin(), starts.end(), values.data());
    double result = 0;
    detail::checked(rel_eval, handle_.get(), starts.data(), std::size_t{1}, &result);
    return result;
  }

  [[nodiscard]] std::string unit() const { return rel_function_unit(handle_.get()); }
  [[nodiscard]] const rel_function* handle() const { return handle_.get(); }

 private:
  friend class Model;
  Function(rel_function* handle, std::size_t inputs, std::shared_ptr<Options> options)
      : options_(std::move(options)), handle_(handle), inputs_(inputs) {}

  template <class Number>
  [[nodiscard]] std::vector<Number*> starts_of(std::span<const std::span<Number>> columns,
                                               std::size_t points) const {
    require_inputs(columns.size());
    std::vector<Number*> starts;
    starts.reserve(columns.size());
    for (const std::span<Number> column : columns) {
      if (column.size() != points)
        throw std::invalid_argument("each column needs as many values as the output");
      starts.push_back(column.data());
    }
    return starts;
  }

  void require_inputs(std::size_t given) const {
    if (given != inputs_)
      throw std::invalid_argument("this function has " + std::to_string(inputs_) + " inputs, not " +
                                  std::to_string(given));
  }

  std::shared_ptr<Options> options_;  // keeps the callbacks alive
  detail::Owner<rel_function, rel_function_free> handle_;
  std::size_t inputs_;
};

class Model {
 public:
  using Expressions = std::vector<std::string>;

  static Model from_file(const std::string& path, Options options = {}) {
    return {path, nullptr, 0, std::move(options)};
  }
  // `name` is what messages call it, and where its imports start from.
  static Model from_string(std::string_view source, Options options = {},
                           const std::string& name = "<model>") {
    return {name, source.empty() ? "" : source.data(), source.size(), std::move(options)};
  }

  void set_threads(unsigned threads) { rel_model_set_threads(handle_.get(), threads); }

  Function compile(const std::string& expression, const std::vector<std::string>& inputs = {}) {
    return {detail::checked(rel_compile, handle_.get(), expression.c_str(), detail::c_strings(inputs).data(),
                            inputs.size()),
            inputs.size(), options_};
  }

  Function compile_gradient(const std::string& expression, const std::vector<std::string>& inputs) {
    return {detail::checked(rel_compile_gradient, handle_.get(), expression.c_str(),
                            detail::c_strings(inputs).data(), inputs.size()),
            inputs.size(), options_};
  }

  ObjectCode compile_object(const std::string& expression, const std::vector<std::string>& inputs,
                            const std::string& name, const std::string& cpu = "portable") {
    ObjectCode code;
    detail::checked(rel_compile_object, handle_.get(), expression.c_str(), detail::c_strings(inputs).data(),
                    inputs.size(), name.c_str(), cpu.c_str(), detail::append_to, &code.object, &code.header);
    return code;
  }

  Value evaluate(const std::string& expression) {
    return Value(detail::Owner<rel_value, rel_value_free>(
                     detail::checked(rel_model_evaluate, handle_.get(), expression.c_str()))
                     .get());
  }

  std::vector<Name> names() {
    std::vector<Name> all;
    while (const rel_name* next = rel_model_name(handle_.get(), all.size()))
      all.push_back({next->name, next->kind, next->help, next->is_library != 0, next->value, next->unit});
    return all;
  }

  [[nodiscard]] std::vector<std::string> files() const {
    std::vector<std::string> all;
    while (const char* next = rel_model_file(handle_.get(), all.size())) all.emplace_back(next);
    return all;
  }

  void enter(const std::string& source, Writer write) {
    detail::checked(rel_model_enter, handle_.get(), nullptr, detail::c_string(source), detail::write_through,
                    &write);
  }
  void enter_file(const std::string& path, Writer write) {
    detail::checked(rel_model_enter, handle_.get(), detail::c_string(path), nullptr, detail::write_through,
                    &write);
  }
  void reload() { detail::checked(rel_model_reload, handle_.get()); }
  std::string declarations() { return text(nullptr); }
  std::string text_for(const std::string& path) { return text(detail::c_string(path)); }

  std::string convert(const std::string& format) {
    std::string written;
    detail::checked(rel_model_convert, handle_.get(), format.c_str(), detail::append_to, &written);
    return written;
  }

  void check(const Expressions& expressions = {}) {
    detail::checked(rel_model_check, handle_.get(), detail::c_strings(expressions).data(),
                    expressions.size());
  }

  // If an assert fails, the page is written before the error is thrown.
  void report(const Expressions& expressions, Writer write) {
    detail::checked(rel_model_report, handle_.get(), detail::c_strings(expressions).data(),
                    expressions.size(), detail::write_through, &write);
  }

  void print(const Expressions& expressions, Format format, Writer write) {
    detail::checked(rel_model_print, handle_.get(), detail::c_strings(expressions).data(), expressions.size(),
                    static_cast<rel_format>(format), detail::write_through, &write);
  }

  void emit(const Expressions& expressions, const std::string& stage, Writer write) {
    detail::checked(rel_model_emit, handle_.get(), detail::c_strings(expressions).data(), expressions.size(),
                    stage.c_str(), detail::write_through, &write);
  }

  [[nodiscard]] rel_model* handle() const { return handle_.get(); }

 private:
  Model(const std::string& name, const char* source, std::size_t size, Options options)
      : options_(std::make_shared<Options>(std::move(options))) {
    const detail::Owner<rel_options, rel_options_free> owner(rel_options_new());
    if (!owner) throw std::bad_alloc();
    Options* own = options_.get();
    for (const std::string& setting : own->settings) rel_options_add_setting(owner.get(), setting.c_str());
    for (const std::string& path : own->further_files) rel_options_add_file(owner.get(), path.c_str());
    rel_options_set_memory(owner.get(), own->memory_bytes);
    if (own->on_warning) {
      rel_options_on_warning(
          owner.get(),
          [](const rel_diagnostic* warning, void* data) noexcept {
            static_cast<Options*>(data)->on_warning(Diagnostic(*warning));
          },
          own);
    }
    if (own->on_progress) {
      rel_options_on_progress(
          owner.get(),
          [](double fraction, void* data) noexcept { static_cast<Options*>(data)->on_progress(fraction); },
          own);
    }
    if (own->should_stop) {
      rel_options_set_interrupt(
          owner.get(), [](void* data) noexcept { return static_cast<Options*>(data)->should_stop() ? 1 : 0; },
          own);
    }
    if (own->merge) {
      const auto merge = [](unsigned char* bytes, std::size_t count, void* data) noexcept {
        static_cast<Options*>(data)->merge({bytes, count});
      };
      rel_options_set_ranks(owner.get(), own->rank, own->ranks, merge, own);
    }
    if (own->write_file) {
      const auto write = [](const char* path, const char* bytes, std::size_t count, void* data) noexcept {
        return static_cast<Options*>(data)->write_file(path, {bytes, count});
      };
      rel_options_set_file_writer(owner.get(), write, own);
    }
    if (own->read_file) {
      const auto read = [](const char* path, rel_writer write, void* sink, void* data) noexcept {
        const std::optional<std::string> bytes = static_cast<Options*>(data)->read_file(path);
        return bytes ? write(bytes->data(), bytes->size(), sink) : 1;
      };
      rel_options_set_reader(owner.get(), read, own);
    }
    handle_.reset(detail::checked(rel_model_load, name.c_str(), source, size, owner.get()));
  }

  std::string text(const char* path) {
    std::string written;
    detail::checked(rel_model_write, handle_.get(), path, detail::append_to, &written);
    return written;
  }

  std::shared_ptr<Options> options_;
  detail::Owner<rel_model, rel_model_free> handle_;
};

}  // namespace rel
