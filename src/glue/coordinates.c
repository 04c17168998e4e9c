// Learnt coordinates, which R/api-coordinates.R describes.
#include "core/coordinates/fit.h"
#include "core/coordinates/learnt_map.h"
#include "core/coordinates/tree_basis.h"
#include "glue/entry_points.h"
#include "r/sparse.h"
#include "transforms/spline.h"

static size_t rows_of(SEXP list, const char *name) {
  SEXP value = field(list, name);
  return Rf_isMatrix(value) ? (size_t)Rf_nrows(value) : 0;
}

// It shares R's memory. A layer that is being fitted has no terms yet.
static Coupling read_coupling(SEXP list, size_t dim) {
  const size_t count = (size_t)Rf_xlength(field(list, "children"));
  const size_t scales = rows_of(list, "scale_parents");
  const size_t terms = rows_of(list, "coefficients");
  Coupling layer = {.count = count,
                    .scale_count = scales,
                    .term_count = terms,
                    .children = places_field(list, "children", count, dim, false),
                    .scale_parents =
                        places_field(list, "scale_parents", scales * count, dim, false),
                    .slopes = doubles_field(list, "slopes", 2 * (scales + 1) * count),
                    .centers = doubles_field(list, "centers", dim)};
  if (terms > 0) {
    layer.term_parents = indices_field(list, "term_parents", terms * count, dim + 1);
    layer.term_bases = indices_field(list, "term_bases", terms * count, BASES);
    layer.coefficients = doubles_field(list, "coefficients", terms * count);
  }
  return layer;
}

// The part of a learnt map that its features need.
static LearntMap read_features(SEXP list, size_t dim) {
  const size_t count = (size_t)Rf_xlength(field(list, "hyperparameters"));
  const size_t features = (size_t)Rf_xlength(field(list, "factors")) / FEATURE_FACTORS;
  return (LearntMap){.hyperparameter_count = count,
                     .feature_count = features,
                     .hyperparameters = places_field(list, "hyperparameters", count, dim, false),
                     .center = doubles_field(list, "center", dim),
                     .widths = doubles_field(list, "widths", count),
                     .factors = indices_field(list, "factors", FEATURE_FACTORS * features,
                                              BASIS_SIZE * count + 1)};
}

static Block read_block(SEXP owner, SEXP list, size_t rows, size_t features) {
  const size_t rank = rows_of(list, "combinations");
  if (rank == 0 || rank > features) {
    fail_damaged("combinations", "of the size of the map");
  }
  return (Block){take_map(owner, field(list, "combinations"), "combinations", rank, features),
                 take_matrix(owner, doubles_field(list, "loadings", rows * rank), rows, rank)};
}

static LearntMap read_map(SEXP owner, SEXP list, size_t dim) {
  LearntMap map = read_features(list, dim);
  const size_t count = map.hyperparameter_count;
  const Sparse parents = as_sparse(field(list, "parents"), "parents");
  const size_t entries = sparse_entries(&parents);
  map.parents = parents;
  map.latent_count = map.parents.columns;
  if (map.parents.rows != map.latent_count || count + map.latent_count != dim) {
    fail_damaged("parents", "of the size of the map");
  }
  map.latent = places_field(list, "latent", map.latent_count, dim, false);
  map.root = doubles_field(list, "root", count * count);
  map.quantiles = doubles_field(list, "quantiles", count * SPLINE_CONTROLS);
  map.is_scaled = indices_field(list, "is_scaled", map.latent_count, 2);
  map.intercept_limits = doubles_field(list, "intercept_limits", map.latent_count);
  const char *const names[BLOCKS] = {"log_scales", "intercept_shifts", "weight_shifts"};
  for (size_t k = 0; k < BLOCKS; k++) {
    const size_t rows = k == WEIGHT_SHIFTS ? entries : map.latent_count;
    map.blocks[k] = read_block(owner, field(list, names[k]), rows, map.feature_count);
  }
  return map;
}

// It shares R's memory.
static Layer read_layer(SEXP owner, SEXP list, size_t dim, const Kernels *kernels) {
  if (Rf_inherits(list, "pdmp_learnt_map")) {
    LearntMap *const map = take_memory(owner, 1, sizeof(LearntMap));
    *map = read_map(owner, list, dim);
    map->kernels = kernels;
    return learnt_layer(map);
  }
  if (Rf_inherits(list, "pdmp_tree_basis")) {
    const size_t count = (size_t)Rf_xlength(field(list, "nodes"));
    if (count == 0) {
      fail_damaged("nodes", "some variables");
    }
    TreeBasis *const tree = take_memory(owner, 1, sizeof(TreeBasis));
    *tree = (TreeBasis){count, places_field(list, "nodes", count, dim, false),
                        places_field(list, "parents", count, dim, false)};
    return tree_layer(tree);
  }
  Coupling *const coupling = take_memory(owner, 1, sizeof(Coupling));
  *coupling = read_coupling(list, dim);
  return coupling_layer(coupling);
}

SEXP pdmp_layer_target(SEXP inner_handle, SEXP list) {
  const Target *const inner = target_from_handle(inner_handle);
  if (inner->region || !inner->table->potential) {
    fail("Learnt coordinates need a log density, and no walls or atoms.");
  }
  SEXP handle = PROTECT(new_target_handle());
  keep_alive(handle, inner_handle);
  keep_alive(handle, list);
  const Layer layer = read_layer(handle, list, inner->dim, inner->kernels);
  Target *const target = take_memory(handle, 1, sizeof(Target));
  *target = layered_target(inner, layer, allocator_of(handle));
  R_SetExternalPtrAddr(handle, target);
  UNPROTECT(1);
  return handle;
}

// The `sample` has `points` as columns, and may have their `gradients`.
SEXP pdmp_map_sample(SEXP list, SEXP sample, SEXP inverse, SEXP backend) {
  const size_t dim = rows_of(sample, "points");
  const Layer layer = read_layer(R_NilValue, list, dim, read_kernels(backend));
  const size_t length = (size_t)Rf_xlength(field(sample, "points"));
  void *const state = take_memory(R_NilValue, layer.state_bytes, 1);
  SEXP result = PROTECT(Rf_duplicate(sample));
  double *const points = doubles_field(result, "points", length);
  double *const gradients =
      Rf_isNull(field(result, "gradients")) ? NULL : doubles_field(result, "gradients", length);
  const bool inverts = Rf_asLogical(inverse) == TRUE;
  if (gradients && !inverts && !layer.table->push) {
    fail("Gradients cannot leave these coordinates.");
  }
  for (size_t at = 0; at < length; at += dim) {
    check_interrupt();
    if (inverts) {
      layer.table->invert(layer.data, points + at, state);
    } else {
      layer.table->apply(layer.data, points + at, state);
    }
    if (gradients) {
      (inverts ? layer.table->pull : layer.table->push)(layer.data, state, gradients + at);
    }
  }
  UNPROTECT(1);
  return result;
}

// A column of features for each column of hyperparameters.
SEXP pdmp_map_features(SEXP list, SEXP theta) {
  const LearntMap map = read_features(list, (size_t)Rf_xlength(field(list, "center")));
  const size_t count = (size_t)Rf_ncols(theta);
  const double *const values = as_doubles(theta, "theta", count * map.hyperparameter_count);
  double *const basis =
      take_vector(R_NilValue, NULL, 2 * (1 + BASIS_SIZE * map.hyperparameter_count));
  SEXP result = new_matrix(map.feature_count, count);
  for (size_t k = 0; k < count; k++) {
    map_features(&map, values + k * map.hyperparameter_count, basis,
                 REAL(result) + k * map.feature_count);
  }
  return result;
}

// Returns the `slopes` of a layer. The `data` have a row for each point: its centred variables as
// `points`, and the children's log precisions as `values`. A child's `parents` end at a 0.
SEXP pdmp_fit_precisions(SEXP data) {
  const size_t count = rows_of(data, "points");
  const size_t dim = (size_t)Rf_ncols(field(data, "points"));
  const size_t children = (size_t)Rf_ncols(field(data, "values"));
  const size_t most = rows_of(data, "parents");
  const double *const points = doubles_field(data, "points", count * dim);
  const double *const values = doubles_field(data, "values", count * children);
  const int *const parents = indices_field(data, "parents", most * children, dim + 1);
  if (most > MOST_SCALE_PARENTS) {
    fail_damaged("parents", "fewer");
  }
  SEXP result = PROTECT(new_matrix(2 * (most + 1), children));
  clear_memory(REAL(result), 2 * (most + 1) * children * sizeof(double));
  for (size_t child = 0; child < children; child++) {
    check_interrupt();
    PrecisionData own = {.count = count, .values = values + child * count};
    for (size_t k = 0; k < most && parents[child * most + k] > 0; k++) {
      own.parents[own.parent_count++] = points + (size_t)(parents[child * most + k] - 1) * count;
    }
    double *const first = REAL(result) + child * 2 * (most + 1);
    fit_precision(&own, first, first + most + 1);
  }
  UNPROTECT(1);
  return result;
}

// Returns the terms of each child's location. The `sample` has a column of `hubs` for each child,
// in which 0 is none.
SEXP pdmp_fit_locations(SEXP list, SEXP sample, SEXP backend) {
  const size_t dim = rows_of(sample, "points");
  const size_t rows = (size_t)Rf_ncols(field(sample, "points"));
  const size_t most = rows_of(sample, "hubs");
  const Coupling layer = read_coupling(list, dim);
  const int *const hubs = indices_field(sample, "hubs", most * layer.count, dim + 1);
  const LocationData data = {dim, rows, doubles_field(sample, "points", dim * rows),
                             doubles_field(sample, "gradients", dim * rows)};
  LocationFit *const fit =
      new_location_fit(read_kernels(backend), &data, most, allocator_of(R_NilValue));
  const char *names[] = {"term_parents", "term_bases", "coefficients", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  for (R_xlen_t k = 0; k < 3; k++) {
    SET_VECTOR_ELT(result, k,
                   Rf_allocMatrix(k < 2 ? INTSXP : REALSXP, MOST_LOCATION_TERMS, (int)layer.count));
  }
  for (size_t child = 0; child < layer.count; child++) {
    check_interrupt();
    const Location found = fit_location(fit, &layer, child, hubs + child * most);
    const size_t first = child * MOST_LOCATION_TERMS;
    memcpy(INTEGER(VECTOR_ELT(result, 0)) + first, found.parents, sizeof(found.parents));
    memcpy(INTEGER(VECTOR_ELT(result, 1)) + first, found.bases, sizeof(found.bases));
    memcpy(REAL(VECTOR_ELT(result, 2)) + first, found.coefficients, sizeof(found.coefficients));
  }
  UNPROTECT(1);
  return result;
}
