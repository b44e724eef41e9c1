/* Lets Ctrl-C reach the library. Python only notes a signal, and runs no handler while the library is at
 * work. So for the length of a call on the main thread, this handler stands before Python's. */
#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

static struct sigaction previous;
static atomic_int* _Atomic watched;

static void on_interrupt(int number) {
  atomic_int* const flag = watched;
  if (flag != NULL) *flag = 1;
  previous.sa_handler(number);
}

/* Sets `flag` on Ctrl-C, if the process has a handler of its own. Returns whether rel_py_unwatch must follow.
 */
int rel_py_watch(atomic_int* flag) {
  if (watched != NULL || sigaction(SIGINT, NULL, &previous) != 0 || previous.sa_handler == SIG_DFL ||
      previous.sa_handler == SIG_IGN || (previous.sa_flags & SA_SIGINFO) != 0)
    return 0;
  struct sigaction own = previous;
  own.sa_handler = on_interrupt;
  watched = flag;
  sigaction(SIGINT, &own, NULL);
  return 1;
}

void rel_py_unwatch(void) {
  atomic_int* const flag = watched;
  if (flag == NULL) return;
  sigaction(SIGINT, &previous, NULL);
  watched = NULL;
  *flag = 0;
}

int rel_py_should_stop(void* flag) { return *(atomic_int*)flag; }
