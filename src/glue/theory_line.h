// From the list that open_line() makes in R to a Line, and checked means under it. The results
// last until the .Call returns.
#ifndef PDMP_GLUE_THEORY_LINE_H
#define PDMP_GLUE_THEORY_LINE_H

#include "r/api.h"
#include "theory/line.h"

Probe open_probe(SEXP handle);
Line read_line(SEXP line);

// As line_mean(), but a failure is an error that speaks of `integral`.
double checked_mean(const Line *line, Function f, double size, const char *integral);

#endif
