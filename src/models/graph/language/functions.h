// The functions and operators of the language.
#ifndef PDMP_MODELS_GRAPH_LANGUAGE_FUNCTIONS_H
#define PDMP_MODELS_GRAPH_LANGUAGE_FUNCTIONS_H

#include "models/graph/language/array.h"

// A name that has been looked up.
typedef struct Function Function;

// By its name in R's call, such as "+", "%*%", "inprod" or "pnorm". NULL if there is none that
// takes so many arguments.
const Function *find_function(const char *name, size_t count, Allocator allocator);

// Scalar functions work on each element, and repeat a scalar argument. The result's elements are
// temporary. Returns NULL, or a phrase on what is wrong, as "needs vectors of one length".
const char *call_function(Graph *g, const Function *function, size_t count, const Array *arguments,
                          Array *result);

// Whether it reads whole arrays, and does not act on each element.
bool takes_arrays(const Function *function);

#endif
