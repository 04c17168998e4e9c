// A normal approximation of some variables of a target, given the others, from its gradient alone.
// The Hessian comes from differences, and a sparse one needs few of them: variables that share no
// row move at once (Curtis, Powell and Reid, 1974).
//
// With no `noise` this is Laplace's approximation. With some it is variational: the potential and
// its derivatives are averaged over the points that the noise gives, in opposite pairs. That keeps
// it near the mass where the mode is not, as in a product of two kinds of effects.
#ifndef PDMP_CORE_COORDINATES_LAPLACE_H
#define PDMP_CORE_COORDINATES_LAPLACE_H

#include "core/allocator.h"
#include "core/target/target.h"
#include "sparse/sparse.h"

// The columns of both matrices are in the order of elimination.
typedef struct {
  Sparse hessian, factor; // the patterns of lower triangles
  const int *variables;   // for each column, counted from 1
  const int *is_held;
  // Variables of one colour move at once. A hub, which has many neighbours, has a colour to itself,
  // and these come first. By symmetry its row is its column, so others may share that row.
  const int *colours;
  size_t colour_count;
  double width;         // of a difference, in conditional standard deviations
  const double *scales; // of the variables, for a target that has no gradient
  const double *noise;  // a column for each pair
  size_t pairs;
  // The Hessian is averaged at this share of the way to the first pair, or else is that at the
  // mean.
  double reach;
} LaplacePlan;

// On entry, a start and the factor of a similar Hessian. On return, the mean and that of its own.
typedef struct {
  double *x, *factor;
  double potential; // the average
  bool is_convex;   // whether every Hessian on the way was positive definite
} Laplace;

// False if it did not converge with `most` Hessians.
bool find_laplace(const Target *target, const LaplacePlan *plan, size_t most, Laplace *found,
                  Resources *resources);

#endif
