/* Rel's C API: load a reliability model, compile expressions of it, and evaluate them on arrays.
 *
 * No function aborts, exits, prints or throws. One that can fail takes `rel_error** error`, which may
 * be null. If it is not, it receives null on success, and otherwise an error for the caller to free.
 * Strings are UTF-8. A model serves one thread at a time; a function serves many at once.
 * Results do not depend on the caller's floating-point mode, and a call leaves that mode as it was, though it
 * may raise exception flags. A thread needs no more than 64 kB of stack.
 */
#ifndef REL_REL_H
#define REL_REL_H

/* NOLINTBEGIN(modernize-*): this is C. */
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rel_model rel_model;
typedef struct rel_function rel_function;
typedef struct rel_error rel_error;
typedef struct rel_options rel_options;
typedef struct rel_value rel_value;

/* Takes a piece of output. Returns 0, or nonzero to end the call with an error. */
typedef int (*rel_writer)(const char* bytes, size_t size, void* data);

/* Such as "1.0.0". */
const char* rel_version(void);

/* ---- Errors ---- */

/* What the functions that return `int` return. They are also the command's exit statuses. */
enum {
  REL_OK = 0,
  REL_ASSERT_FAILED = 1,
  REL_ERROR = 2, /* in the model or the call */
  REL_LIMIT = 3, /* a limit was reached, or a method did not converge */
  REL_INTERRUPTED = 130
};

/* An error or warning. Rel owns it, and later versions may add members at its end. */
typedef struct rel_diagnostic {
  int status;          /* REL_OK for a warning */
  const char* file;    /* empty if it has no place */
  unsigned line;       /* from 1; 0 if it has no place */
  unsigned column;     /* from 1, in characters */
  const char* message; /* with any hint */
  const char* text;    /* as the command prints it, with the source underlined */
} rel_diagnostic;

/* The texts of all its diagnostics. It is valid until the error is freed. */
const char* rel_error_message(const rel_error* error);
int rel_error_status(const rel_error* error);
/* Null past the last one. */
const rel_diagnostic* rel_error_diagnostic(const rel_error* error, size_t index);
void rel_error_free(rel_error* error);

/* ---- Loading ---- */

/* A model is in Rel, or in Open-PSA XML. Imports of a string are relative to the working directory. */
rel_model* rel_model_from_string(const char* source, rel_error** error);
rel_model* rel_model_from_file(const char* path, rel_error** error);
/* Loads the `size` bytes at `source` as the file `name`; if `source` is null, reads that file.
 * `options` may be null, and may be freed after the call. */
rel_model* rel_model_load(const char* name, const char* source, size_t size, const rel_options* options,
                          rel_error** error);
/* For what is compiled or run next; 0 means all cores. Results do not depend on it. */
void rel_model_set_threads(rel_model* model, unsigned threads);
/* The whole path of a file that the model has read so far: its own, an import or a table. Null past the last.
 * Valid until the model is next used. Check these before you write what was made from the model. */
const char* rel_model_file(const rel_model* model, size_t index);
void rel_model_free(rel_model* model);

/* Callbacks may come from other threads than the caller's, for as long as the model or one of its
 * functions is at work. They run in the default floating-point mode, and must not throw, or call the model.
 */
rel_options* rel_options_new(void);
/* Overrides a param or a component's law, as in "lambda = 250 FIT". Loading reports any error in it. */
void rel_options_add_setting(rel_options* options, const char* setting);
/* A further file of the same model, such as the data of a fault tree in Open-PSA XML. */
void rel_options_add_file(rel_options* options, const char* path);
/* For diagrams, formulas and tables; 0 means half of what the machine, the process's control group and its
 * resource limits allow. */
void rel_options_set_memory(rel_options* options, size_t bytes);
/* Without a handler, warnings are dropped. */
void rel_options_on_warning(rel_options* options, void (*handler)(const rel_diagnostic* warning, void* data),
                            void* data);
/* Called during long batches, by one thread at a time, with the fraction that is done. */
void rel_options_on_progress(rel_options* options, void (*handler)(double fraction, void* data), void* data);
/* Polled often, also while loading, by many threads at once. Once it returns nonzero, the call ends with
 * REL_INTERRUPTED; the model stays usable. */
void rel_options_set_interrupt(rel_options* options, int (*should_stop)(void* data), void* data);
/* Replaces the file system for the model, its imports and `read`. The reader passes the file's bytes to
 * `write` with `sink` as its data and returns 0, or returns nonzero to refuse; ENOENT and EISDIR are reported
 * as such. A null reader refuses all files. Each file is read once. Library modules need no file. */
void rel_options_set_reader(rel_options* options,
                            int (*read)(const char* path, rel_writer write, void* sink, void* data),
                            void* data);
/* Takes the file of a plot or diagram, and returns 0 or an errno. Without it, `file = ...` is an error.
 * So is a file that the model reads. */
void rel_options_set_file_writer(rel_options* options,
                                 int (*write)(const char* path, const char* bytes, size_t size, void* data),
                                 void* data);
/* Makes this process one of `ranks`, numbered from 0, that share out sweeps, samples and simulation runs. All
 * must make the same calls on the same model, one at a time. `merge` replaces the bytes of each by the
 * bitwise or of all, as MPI_Allreduce does with MPI_BOR. Every call on the model uses it, to compare the
 * ranks. If their files, settings or queries differ, or only some of them fail, the call ends with an error
 * on all, and so do later calls on that model. */
void rel_options_set_ranks(rel_options* options, unsigned rank, unsigned ranks,
                           void (*merge)(unsigned char* bytes, size_t size, void* data), void* data);
void rel_options_free(rel_options* options);

/* Writes the model's fault trees as Open-PSA "xml"; or, of a model that was read from that, as "rel". */
int rel_model_convert(rel_model* model, const char* format, rel_writer write, void* data, rel_error** error);

/* ---- Compiled functions ---- */

/* Compiles a numeric expression such as "R(cable, t)". Each input is a param or a new variable, with
 * the unit of the numbers that will be passed: "t as h". The result is in the unit that JSON reports. */
rel_function* rel_compile(rel_model* model, const char* expression, const char* const* inputs,
                          size_t input_count, rel_error** error);
/* `inputs[i]` holds `points` values of input i, and `out` takes as many; it must not overlap them.
 * A value outside a law's domain is an error that names the first such point. */
int rel_eval(const rel_function* function, const double* const* inputs, size_t points, double* out,
             rel_error** error);
/* The same two with derivatives: `gradient[i]` takes `points` values of the derivative by input i, in the
 * result's unit for each unit of that input. rel_eval works on such a function too. */
rel_function* rel_compile_gradient(rel_model* model, const char* expression, const char* const* inputs,
                                   size_t input_count, rel_error** error);
int rel_eval_gradient(const rel_function* function, const double* const* inputs, size_t points, double* out,
                      double* const* gradient, rel_error** error);
/* Of its result; empty for a plain number. */
const char* rel_function_unit(const rel_function* function);
/* A function outlives its model. */
void rel_function_free(rel_function* function);

/* Writes an object file that defines the C function `name` and needs only libm, and then its header.
 * `cpu` is "portable" or null, "native", or a name such as "x86-64-v3". */
int rel_compile_object(rel_model* model, const char* expression, const char* const* inputs,
                       size_t input_count, const char* name, const char* cpu, rel_writer write,
                       void* object_data, void* header_data, rel_error** error);

/* ---- Results as data ---- */

typedef enum rel_kind {
  REL_KIND_NONE,    /* of a null pointer */
  REL_KIND_NUMBER,  /* true is 1, and false 0 */
  REL_KIND_NUMBERS, /* a list of them */
  REL_KIND_TEXT,
  REL_KIND_LIST,  /* of other items */
  REL_KIND_TABLE, /* its items are its columns, each a list */
  REL_KIND_RECORD /* its items are its fields */
} rel_kind;

/* A value outlives its model, and owns its items. */
rel_value* rel_model_evaluate(rel_model* model, const char* expression, rel_error** error);
rel_kind rel_value_kind(const rel_value* value);
/* How many numbers or items it has. */
size_t rel_value_size(const rel_value* value);
/* Where a value has no such part, these return null or an empty string. */
const double* rel_value_numbers(const rel_value* value);
const char* rel_value_unit(const rel_value* value);
const char* rel_value_text(const rel_value* value);
const rel_value* rel_value_item(const rel_value* value, size_t index);
const char* rel_value_item_name(const rel_value* value, size_t index);
/* Whether its numbers stand for true and false. */
int rel_value_is_truth(const rel_value* value);
/* The next three are only for what rel_model_evaluate returned. The method is as in JSON. */
const char* rel_value_method(const rel_value* value);
/* Writes a plot or diagram as SVG; for any other value, nothing. */
int rel_value_draw(const rel_value* value, rel_writer write, void* data, rel_error** error);
void rel_value_free(rel_value* value);

/* A name that expressions can use; or, for help and completion, a "keyword", an "attribute" of components, or
 * a "term" of the field whose help says what to write instead. Later versions may add members at its end. */
typedef struct rel_name {
  const char* name;
  const char* kind; /* the keyword that declares it: "param", "system", "fn", "unit", ... */
  const char* help;
  int is_library;
  double value; /* of a param that is a number; otherwise NaN */
  const char* unit;
} rel_name;

/* The model's own names come first, in order. Null past the last. Valid until the model is edited or freed.
 */
const rel_name* rel_model_name(rel_model* model, size_t index);

/* ---- Editing, as in the REPL. A call that fails changes nothing. ---- */

/* Takes the declarations of `source`, which replace those of the same names, and writes its results as
 * text. `ans` is the last result. `name` may be null; if `source` is null, it is the file to read. */
int rel_model_enter(rel_model* model, const char* name, const char* source, rel_writer write, void* data,
                    rel_error** error);
/* Reads the model's files again, and applies what has been entered since. */
int rel_model_reload(rel_model* model, rel_error** error);
/* Writes the text for a file at `path` that gives the same answers; if `path` is null, only the declarations.
 */
int rel_model_write(rel_model* model, const char* path, rel_writer write, void* data, rel_error** error);

typedef enum rel_ending {
  REL_ENDING_COMPLETE,
  REL_ENDING_OPEN,     /* the last statement needs another line */
  REL_ENDING_ABANDONED /* an earlier one did, but a new one began instead */
} rel_ending;

rel_ending rel_source_ending(const char* source);

/* ---- Queries ----
 * With a `count` of 0 these take the model's own queries and asserts, or else a summary of its systems. */

typedef enum rel_format { REL_TEXT, REL_JSON, REL_CSV } rel_format;

/* Finds the errors that show without computing the results. */
int rel_model_check(rel_model* model, const char* const* expressions, size_t count, rel_error** error);
/* Computes and writes each result. REL_JSON writes one array of results, also after an error. */
int rel_model_print(rel_model* model, const char* const* expressions, size_t count, rel_format format,
                    rel_writer write, void* data, rel_error** error);
/* Writes one page of HTML, also if an assert fails; after any other error, nothing. */
int rel_model_report(rel_model* model, const char* const* expressions, size_t count, rel_writer write,
                     void* data, rel_error** error);

/* Writes a stage of the compiler ("ast", "model", "bdd", "kernel", "llvm", "asm"), or the "timings" so
 * far. The text is for people, and changes between versions. */
int rel_model_emit(rel_model* model, const char* const* expressions, size_t count, const char* stage,
                   rel_writer write, void* data, rel_error** error);

/* ---- Editors ---- */

/* Is the server of `rel lsp` until its client exits, or `read` returns 0. That waits for some bytes, and
 * returns how many it has stored. `write` may be called from other threads, by one at a time. */
int rel_serve_lsp(size_t (*read)(char* bytes, size_t room, void* data), rel_writer write, void* data,
                  rel_error** error);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
