/* A host that lives under some constraint, and opens the library privately, as a plug-in's host would.
 * It does not link libm.
 *
 *   rel_confined_host LIBRARY CONSTRAINT MODEL EXPRESSION X POINTS
 *
 * It prints the model's results, and the bits of the expression at x = X, alone and in a batch of POINTS.
 * The timings, or an error, go to standard error.
 */
#include <dlfcn.h>
#include <errno.h>
#include <fpu_control.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <rel/rel.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <xmmintrin.h>

#define CALL(name, ...) ((__typeof__(&(name)))dlsym(library, #name))(__VA_ARGS__)

static void* library;
static rel_error* error;
static double x;

static void require(int holds, const char* what) {
  if (holds) return;
  fprintf(stderr, "%s: %s\n", what, error != NULL ? CALL(rel_error_message, error) : strerror(errno));
  _exit(1);
}

static void set_mode(unsigned sse, fpu_control_t x87) {
  _mm_setcsr(sse);
  _FPU_SETCW(x87);
}

/* Without the exception flags. */
static unsigned long mode(void) {
  /* This traps if one is pending. */
  __asm__ volatile("fwait");
  fpu_control_t x87 = 0;
  _FPU_GETCW(x87);
  return (unsigned long)x87 << 32U | (_mm_getcsr() & ~0x3FU);
}

static void deny_executable_memory(void) {
  struct sock_filter rules[] = {BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
                                BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 1, 0),
                                BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mmap, 0, 3),
                                BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
                                BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
                                BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES),
                                BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
  const struct sock_fprog filter = {sizeof rules / sizeof rules[0], rules};
  require(
      prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0,
      "seccomp");
}

/* The limit does not bind root, so root becomes nobody. */
static void limit_threads(rlim_t count) {
  const struct rlimit limit = {count, count};
  require((geteuid() != 0 || setuid(65534) == 0) && setrlimit(RLIMIT_NPROC, &limit) == 0, "setrlimit");
}

static int print_to(const char* bytes, size_t size, void* stream) {
  return fwrite(bytes, 1, size, stream) != size;
}

static void* work(void* data) {
  char** arguments = (char**)data;
  const unsigned long before = mode();
  rel_model* model = CALL(rel_model_from_string, arguments[3], &error);
  require(model != NULL, "loading");
  require(CALL(rel_model_print, model, NULL, 0, REL_JSON, print_to, stdout, &error) == REL_OK, "printing");
  const char* input = "x";
  rel_function* function = CALL(rel_compile, model, arguments[4], &input, 1, &error);
  require(function != NULL, "compiling");
  const size_t points = strtoul(arguments[6], NULL, 10);
  double* numbers = calloc(2 * points, sizeof x);
  require(numbers != NULL, "calloc");
  for (size_t i = 0; i < points; ++i) numbers[i] = x;
  const double* column = numbers;
  double* out = numbers + points;
  double alone = 0;
  require(CALL(rel_eval, function, &column, 1, &alone, &error) == REL_OK, "one point");
  require(CALL(rel_eval, function, &column, points, out, &error) == REL_OK, "a batch");
  for (size_t i = 0; i < points; ++i)
    require(memcmp((const char*)&out[i], (const char*)&alone, sizeof x) == 0, "the batch differs");
  CALL(rel_model_emit, model, NULL, 0, "timings", print_to, stderr, NULL);
  CALL(rel_model_free, model);
  CALL(rel_function_free, function);
  require(mode() == before, "the floating-point mode has changed");
  set_mode(0x1F80, _FPU_DEFAULT);
  printf("\n%a\n", alone);
  free(numbers);
  return NULL;
}

int main(int argc, char** argv) {
  require(argc == 7, "arguments");
  const char* constraint = argv[2];
  x = strtod(argv[5], NULL);
  if (strcmp(constraint, "traps") == 0) set_mode(0x1000, 0x0360); /* all but "inexact" */
  if (strcmp(constraint, "toward zero") == 0) set_mode(0x7F80, 0x0F7F);
  if (strcmp(constraint, "upward") == 0) set_mode(0x5F80, 0x0B7F);
  if (strcmp(constraint, "fast math") == 0) set_mode(0x9FC0, 0x027F);
  library = dlopen(argv[1], RTLD_NOW | RTLD_LOCAL);
  require(library != NULL, "dlopen");
  if (strcmp(constraint, "no new code") == 0) deny_executable_memory();
  if (strncmp(constraint, "threads ", 8) == 0) limit_threads(strtoul(constraint + 8, NULL, 10));
  if (strcmp(constraint, "small stack") == 0) {
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 65536);
    require(pthread_create(&thread, &attributes, work, (void*)argv) == 0, "pthread_create");
    pthread_join(thread, NULL);
  } else {
    work((void*)argv);
  }
  /* A leak checker would need a thread of its own. */
  fflush(stdout);
  _exit(0);
}
