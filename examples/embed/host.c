/* A C host: compiles R(t) once, and evaluates it for several times and failure rates. */
#include <rel/rel.h>
#include <stdio.h>

static const char* const source =
    "param lambda = 500 FIT\n"
    "component A1, A2, A3, D1, D2, F1, F2 : exponential(lambda)\n"
    "system cable = (A1|A2|A3) & (D1|D2) & (F1|F2)\n";

int main(void) {
  const char* const inputs[] = {"t as yr", "lambda as FIT"};
  const double years[] = {10, 25, 25};
  const double rates[] = {500, 500, 100};
  const double* const columns[] = {years, rates};
  double reliability[3];

  rel_error* error = NULL;
  rel_model* model = rel_model_from_string(source, &error);
  rel_function* function = model != NULL ? rel_compile(model, "R(cable, t)", inputs, 2, &error) : NULL;
  rel_model_free(model);
  const int failed = function == NULL || rel_eval(function, columns, 3, reliability, &error) != REL_OK;
  rel_function_free(function);
  if (failed) {
    fprintf(stderr, "%s\n", rel_error_message(error));
    rel_error_free(error);
    return 1;
  }
  for (int i = 0; i < 3; ++i) printf("R(%g yr) at %g FIT = %.9f\n", years[i], rates[i], reliability[i]);
  return 0;
}
