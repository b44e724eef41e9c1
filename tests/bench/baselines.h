/* R(t) of three structures, each written by hand for that one model. */
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

void cable_by_hand(const double* rates, const double* t, size_t points, double* out);
/* These take two params for each component, in the order in which Rel's laws do. */
void weibull_cable_by_hand(const double* params, const double* t, size_t points, double* out);
void lognormal_cable_by_hand(const double* params, const double* t, size_t points, double* out);
void normal_cable_by_hand(const double* params, const double* t, size_t points, double* out);
void bridge_by_hand(const double* rates, const double* t, size_t points, double* out);
void vote_by_hand(const double* rates, const double* t, size_t points, double* out); /* 25 of 50 */

#ifdef __cplusplus
}
#endif
