// The entry points, and what several of them share.
#ifndef PDMP_GLUE_ENTRY_POINTS_H
#define PDMP_GLUE_ENTRY_POINTS_H

#include "core/chain/sampler.h"
#include "core/target/batch.h"
#include "r/memory.h"
#include "r/settings.h"

#include <R_ext/Rdynload.h>

void machine_on_load(void);
void names_on_load(DllInfo *dll);

// The one place that decides how many threads share `tasks` pieces of work.
size_t thread_count(size_t requested, size_t tasks);

// A target's handle is an external pointer that owns all its memory. It lives for one call of the
// package, and is never saved. It is open once its address is that of a Target.
SEXP new_target_handle(void);
const Target *target_from_handle(SEXP handle);

// The results of the next three last until the .Call returns.

// Reads the list that sampler_dynamics() makes in R.
Sampler read_sampler(SEXP list, const Target *target);

Metric read_metric(SEXP value, const Target *target);

// Room for `count` points that belong to no chain, and for results of that `length`. The caller
// gives the first point's `scratch`, and writes the points through `x`.
PointBatch new_batch(const Target *target, size_t count, size_t length, void *scratch, double **x);

// Declares the functions of list.h, so that the compiler checks each one's number of arguments.
#define ARGUMENTS_0 void
#define ARGUMENTS_1 SEXP
#define ARGUMENTS_2 SEXP, SEXP
#define ARGUMENTS_3 SEXP, SEXP, SEXP
#define ARGUMENTS_4 SEXP, SEXP, SEXP, SEXP
#define ARGUMENTS_5 SEXP, SEXP, SEXP, SEXP, SEXP
#define ARGUMENTS_6 SEXP, SEXP, SEXP, SEXP, SEXP, SEXP

#define ENTRY(name, count) SEXP pdmp_##name(ARGUMENTS_##count);
#include "glue/list.h"
#undef ENTRY

#endif
