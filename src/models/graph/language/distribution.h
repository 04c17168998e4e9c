// The distributions of the language, with JAGS's parameters. Each builds expressions, which is what
// lets constants fold, discrete unknowns be summed out and the map be derived.
#ifndef PDMP_MODELS_GRAPH_LANGUAGE_DISTRIBUTION_H
#define PDMP_MODELS_GRAPH_LANGUAGE_DISTRIBUTION_H

#include "models/graph/language/array.h"

enum { MOST_PARAMETERS = 4 };

typedef enum {
  SUPPORT_REAL,        // each element lies between the `bounds`
  SUPPORT_INTEGER,     // a whole number between them
  SUPPORT_CATEGORY,    // likewise, but neighbours need not be alike: dcat and dinterval
  SUPPORT_SIMPLEX,     // ddirch
  SUPPORT_COUNTS,      // dmulti: whole numbers whose sum is the upper bound
  SUPPORT_COVARIANCE,  // a positive definite matrix
  SUPPORT_CORRELATION, // one with a unit diagonal
  SUPPORT_CENTRED,     // car.normal: numbers whose sum is 0 (neighbours.h)
} Support;

// A term of the Gauss-Newton (Fisher scoring) approximation of minus the log density: along the
// `predictor`, the slope is about scale * score, and the curvature about scale * weight, which is
// never negative. `scale` is the part that is a precision or a concentration, whose unknowns become
// hyperparameters. The map is built from these, so a rough one costs only speed.
//
// For x ~ dnorm(mu, tau) they are {x - mu, tau, 1, x - mu} and {log(tau), 1, 1/2, 0}. For an
// observed y ~ dpois(m) it is {log(m), 1, m, m - y}. For an unknown x ~ dgamma(a, b) it is the
// matching normal on the log scale, {r, a, 1, r} with r = log(x) - log(a / b). A score of 0 leaves
// the slope to the exact gradient.
typedef struct {
  Expr predictor, scale, weight, score;
} ScoringTerm;

// What is wrong with some parameters, to follow the name of their distribution.
typedef struct {
  char text[200];
} Phrase;

// `p` are the parameters, and `x` the elements of the value. Any of them may be constants.
typedef struct {
  const char *name;
  size_t parameter_count;
  Support support;
  // Checks the parameters' shapes, and gives that of the value, with no elements. Returns NULL, or
  // a phrase on what is wrong. It is itself NULL if the value and all parameters are scalars.
  const char *(*shape)(const Array *p, Array *value);
  // May be NULL. Checks what `validity` could not explain, once, on parameters of the right shapes.
  bool (*check)(Graph *g, const Array *p, Phrase *problem);
  // May be NULL. Whether a sparse precision links the elements, which the map must then follow.
  bool (*is_sparse)(const Array *p);
  // Of each element. They may be infinite.
  void (*bounds)(Graph *g, const Array *p, Expr *lower, Expr *upper);
  // 0 if the parameters are valid, and otherwise -Inf.
  Expr (*validity)(Graph *g, const Array *p);
  // With all its constants but any `omitted`. It may assume valid parameters, and an x in the
  // support.
  Expr (*log_density)(Graph *g, const Array *p, const Expr *x);
  // May be NULL. The constant that it lacks, with that of the log Jacobian if the node
  // `is_unknown`.
  double (*omitted)(Graph *g, const Array *p, bool is_unknown);
  // May be NULL. The density as a probability, where that needs no exp or log: dbern, dcat,
  // dinterval.
  Expr (*probability)(Graph *g, const Array *p, const Expr *x);
  // log P(X <= x), or log P(X > x) if `upper`, and its inverse. Both or neither are NULL.
  Expr (*log_tail)(Graph *g, const Array *p, Expr x, bool upper);
  Expr (*quantile)(Graph *g, const Array *p, Expr log_tail, bool upper);
  // May be NULL. Returns NULL, or a phrase on why the law has no finite mass, and so no `draw`.
  const char *(*impropriety)(Graph *g, const Array *p);
  void (*draw)(Graph *g, const Array *p, Expr *x);
  // A central value inside the support, such as the mean, which is moderate under a vague prior.
  void (*typical)(Graph *g, const Array *p, Expr *x);
  // May be NULL. Writes at most 2 * (the length of x) + (that of the longest parameter) terms, and
  // returns their number. `is_continuous_unknown` is false for data and for discrete unknowns.
  size_t (*scoring)(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                    ScoringTerm *terms);
} Distribution;

// By any of its names. NULL if there is none.
const Distribution *find_distribution(const char *name);

#endif
