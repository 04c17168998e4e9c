// The conditional Gaussian map: coordinates in which a hierarchy (hierarchy.h) is close to
// independent standard normals, at every value of its hyperparameters. The potential includes the
// map's Jacobian, so any map gives exact draws, and a poor one costs only speed. R/adapt-map.R
// builds it. It has three stages, and the gradient passes back through each in reverse mode.
//
// 1. The hyperparameters are center + spline(root u). Each has a spline through its approximate
//    posterior quantiles, which removes the long left tail of the logarithm of a standard deviation
//    that may be 0.
//
// 2. A correction (transforms/sinh_arcsinh.h), if there is one, turns the other coordinates into
//    the standardised effects z. It removes the skew of levels with little data, and its change
//    with the hyperparameters. Its features are the hyperbolic tangents of some of their offsets.
//
// 3. Given the hyperparameters, x is approximately normal, with a precision Q and a linear term r
//    (kernels/conditional.h). With Q close to R R',
//
//      x = center + R'^-1 (R^-1 r + z),
//
//    and the potential gains log det R. That removes the funnel, and all correlations within x.
//
// R is exact if it is the Cholesky factor L of Q = s `live` + P, which every evaluation then
// computes. Where that costs too much, there are two cheaper forms.
//
// - Tabulated. The columns from `exact` on, which are the long ones, are interpolated in a table.
// - Frozen, for crossed factors. The columns are cut into segments. Within one, R is the Cholesky
//   factor L of s `live` + P. Below it, R is s `coupling` L'^-1. Both matrices are what is left of
//   the likelihood's Hessian at the reference when the earlier segments are eliminated. An effect
//   still goes to 0 with its standard deviation.
//
// Under linear `constraints`, x is conditioned on them (kernels/constraints.h).
//
// The columns from `mapped` on are held: they are their own coordinates, as walls and atoms need.
//
// Where R is exact and the rows are Gaussian, z is exactly standard normal, and the rest of the
// potential is that of the hyperparameters with x integrated out. If the splines make those
// `nearly_standard` too, the position itself serves as the rough gradient, with any `quadratics`
// added for the hyperparameters. A step then costs only the potential, with which the Metropolis
// filter keeps the draws exact.
#ifndef PDMP_CORE_COORDINATES_MAP_H
#define PDMP_CORE_COORDINATES_MAP_H

#include "core/allocator.h"
#include "core/coordinates/hierarchy.h"
#include "sparse/sparse.h"
#include "transforms/sinh_arcsinh.h"

enum { WIDEST_PANEL = 4, TABLE_FEATURES = 4 };

// Adjacent exact columns, 1, 2 or WIDEST_PANEL of them, that have the same `rows` below them all.
// They update later columns together, which saves most loads and stores. The first `updated` of
// those rows belong to exact columns. A leaf is a panel that no earlier one updates.
typedef struct {
  int first, width, rows, updated;
  bool is_leaf;
} Panel;

// For each updated column, one on its diagonal and one for each later row.
static inline size_t updates_of(Panel panel) {
  return (size_t)panel.updated * (size_t)(2 * panel.rows - panel.updated + 1) / 2;
}

// Columns of L, each as its pivot times a column with 1 on the diagonal. Both are linear in
// features of the hyperparameters' offsets. With d the distance along one of some `directions`, the
// log pivots have d and log cosh d, and the entries have tanh d and its square. So a pivot can
// follow a standard deviation to 0, while the entries level off.
typedef struct {
  const double *directions; // a square matrix
  const double *log_pivots; // for each column, a constant and the weights of its features
  Sparse entries;           // below the diagonal, at the reference
  size_t change_count;
  const int *chosen;     // the features on which the entries depend, among those that they could
  const double *changes; // for each entry, their weights
} FactorTable;

typedef struct {
  Hierarchy hierarchy;
  const double *root, *quantiles; // a square matrix, and the control points of each spline
  Correction correction;
  const int *featured; // for each of its features, the place among the hyperparameters
  size_t exact, mapped, segment_count;
  const int *segments;                  // their first columns, and then `mapped`
  Sparse live, coupling, coupling_rows; // the last is the transpose
  FactorTable table;                    // of its columns, `live` has only the diagonal
  Sparse constraints;                   // a column for each, which is orthogonal to x
  const Panel *panels;
  // For each panel and each pair of its rows: the entry that their products are taken from.
  const int *updates;
  size_t panel_count, update_count;
  size_t most_column_slopes; // the entries of the largest panel, or column of the table
  bool is_scaled;            // whether s depends on any hyperparameter
  bool is_nearly_standard;   // see the top of this file
  const int *prior_slots;    // for each PriorEntry, its place within its column of `live`
  const double *slope, *from_prior_mean;
  const double *quadratics; // NULL, or see R/adapt-map-standard.R
} ConditionalMap;

static inline bool has_table(const ConditionalMap *map) {
  return map->exact < map->mapped;
}

// A target that takes its effects in lanes, as an ordinary one in its plain coordinates. `rest` has
// its model and scratch size, and no table.
Target target_from_lanes(const Target *rest, const LaneTable *table, const Hierarchy *hierarchy,
                         Allocator allocator);

// NULL unless one of the two functions around this made the target.
const Hierarchy *hierarchy_of(const Target *target);

// Any target with a potential and a gradient, in the coordinates of a map. Users still see their
// own variables. If the target has a hierarchy, it must be the map's.
Target mapped_target(const Target *inner, const ConditionalMap *map, Allocator allocator);

// The next three need a target that has a hierarchy.

// From a position to the plain one, in place.
void to_plain_position(const Target *target, double *x, void *scratch);

// The way back, except that it leaves `root u` in the places of the hyperparameters.
void from_plain_position(const Target *target, double *x, void *scratch);

// The first hyperparameter at a position. Unless `gradient` is NULL, it gains `along` times that of
// the hyperparameter.
double first_hyperparameter(const Target *target, const double *x, double along, double *gradient);

#endif
