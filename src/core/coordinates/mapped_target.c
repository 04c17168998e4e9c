// A hierarchy as a target, in the coordinates of a map or in its plain ones: see map.h.
#include "core/coordinates/wrapper.h"

// Keeps the plain position. With a LaneTable, the precisions' variables take the place of their
// hyperparameters, while their work space is at hand.
static size_t remember(const Wrapper *wrapper, const double *x, PointWork *point,
                       const LaneWork *lanes, size_t p) {
  const Hierarchy *const hierarchy = wrapper->hierarchy;
  const size_t spare = !point->last_asked;
  double *const found = point->known[spare].found;
  write_latent(hierarchy, lanes->latent + p, lanes->width, found);
  for (size_t i = 0; i < hierarchy->hyperparameter_count; i++) {
    found[hierarchy->hyperparameters[i]] = point->plain[hierarchy->hyperparameters[i]];
  }
  if (wrapper->lanes) {
    constrain_precisions(hierarchy, point->plain, point->precision_work, found);
  }
  memcpy(point->known[spare].position, x, wrapper->inner.dim * sizeof(double));
  point->known[spare].is_filled = true;
  return spare;
}

// The inner target --------------------------------------------------------------------------------

// Completes a plain position for a target with no LaneTable. False if the map has overflowed, which
// the user's functions must not see.
static bool complete_plain(const Wrapper *wrapper, const PointWork *point, const LaneWork *lanes,
                           size_t p) {
  const Target *const inner = &wrapper->inner;
  write_latent(wrapper->hierarchy, lanes->latent + p, lanes->width, point->plain);
  return isfinite(vector_dot(inner->kernels, inner->dim, point->plain, point->plain));
}

static void clear_slopes(const Hierarchy *hierarchy, const LaneWork *lanes) {
  const size_t bytes = lanes->width * sizeof(double);
  memset(lanes->gradient, 0, hierarchy->size * bytes);
  memset(lanes->value_slopes, 0, (hierarchy->value_count + hierarchy->approximation_count) * bytes);
  memset(lanes->log_scale_slope, 0, bytes);
}

// The gradient in x goes to the lanes, and that in the hyperparameters to the points' `out`.
static void find_lane_gradients(const Wrapper *wrapper, LaneEntry entry, const PointBatch *points,
                                const LaneWork *lanes) {
  const Hierarchy *const hierarchy = wrapper->hierarchy;
  for (size_t p = 0; p < points->count; p++) {
    for (size_t i = 0; i < hierarchy->hyperparameter_count; i++) {
      points->out[p][hierarchy->hyperparameters[i]] = 0;
    }
    for (size_t k = 0; k < hierarchy->approximation_count; k++) {
      points->out[p][hierarchy->places[hierarchy->others[k]]] = 0;
    }
  }
  wrapper->kernels->add_prior(hierarchy, lanes);
  entry(&wrapper->inner, points, lanes);
  for (size_t p = 0; p < points->count; p++) {
    for (size_t k = 0; k < hierarchy->approximation_count; k++) {
      const size_t j = (size_t)hierarchy->others[k];
      lanes->gradient[j * lanes->width + p] += points->out[p][hierarchy->places[j]];
    }
  }
}

// The same from an ordinary table. Its gradient includes that of the precisions' potentials, which
// comes again with the map's slopes in their values, so it is taken out while those slopes are 0.
static void find_ordinary_gradient(const Wrapper *wrapper, const PointWork *point,
                                   const LaneWork *lanes, size_t p, double *out) {
  const Hierarchy *const hierarchy = wrapper->hierarchy;
  const Target *const inner = &wrapper->inner;
  if (complete_plain(wrapper, point, lanes, p)) {
    inner->table->gradient(inner, point->plain, point->inner, out);
  } else {
    vector_scale(inner->dim, NAN, point->plain, out);
  }
  for (size_t j = 0; j < hierarchy->size; j++) {
    lanes->gradient[j * lanes->width + p] = out[hierarchy->places[j]];
  }
  add_precisions_gradient(hierarchy, point->plain, point->precision_work, lanes, p, -1, out);
}

// The wrapper's table -----------------------------------------------------------------------------

static void find_potentials(const Wrapper *wrapper, const PointBatch *batch) {
  const Hierarchy *const hierarchy = wrapper->hierarchy;
  const Target *const inner = &wrapper->inner;
  const PointBatch points = find_plain(wrapper, batch, !wrapper->map);
  const LaneWork *const lanes = &((const PointWork *)batch->scratch[0])->work.shared;
  if (wrapper->lanes) {
    clear_slopes(hierarchy, lanes);
    wrapper->kernels->add_prior(hierarchy, lanes);
    wrapper->lanes->add_potentials(inner, &points, lanes);
  }
  for (size_t p = 0; p < batch->count; p++) {
    PointWork *const point = batch->scratch[p];
    double sum = NAN;
    if (wrapper->lanes) {
      sum = precisions_potential(hierarchy, point->plain, point->precision_work);
    } else if (complete_plain(wrapper, point, lanes, p)) {
      sum = inner->table->potential(inner, point->plain, point->inner);
    }
    for (size_t i = 0; wrapper->map && i < hierarchy->hyperparameter_count; i++) {
      sum -= log(point->slopes[i]);
    }
    *batch->out[p] = lanes->potential[p] + sum;
    remember(wrapper, batch->x[p], point, lanes, p);
  }
}

// Adds lane p's slopes to the gradient in the hyperparameters, and turns that into the one in u.
static void finish_hyperparameters(const Wrapper *wrapper, const PointWork *point,
                                   const MapWork *work, size_t p, double *out) {
  const Hierarchy *const hierarchy = wrapper->hierarchy;
  const ConditionalMap *const map = wrapper->map;
  const size_t count = hierarchy->hyperparameter_count;
  const int *const places = hierarchy->hyperparameters;
  add_precisions_gradient(hierarchy, point->plain, point->precision_work, &work->shared, p, 1, out);
  for (size_t k = 0; map && k < map->correction.feature_count; k++) {
    const size_t lane = k * work->shared.width + p;
    const double feature = work->correction.features[lane];
    out[places[map->featured[k]]] +=
        (1 - feature * feature) * work->correction.feature_slopes[lane];
  }
  for (size_t i = 0; i < count; i++) {
    out[places[i]] += hierarchy->powers[i] * work->shared.log_scale_slope[p];
    if (map && has_table(map)) {
      out[places[i]] += work->table.offsets[i * work->shared.width + p];
    }
  }
  if (!map) {
    return;
  }
  double *const along = point->offsets;
  for (size_t i = 0; i < count; i++) {
    along[i] = out[places[i]] * point->slopes[i] - point->bends[i] / point->slopes[i];
  }
  for (size_t k = 0; k < count; k++) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
      sum += map->root[k * count + i] * along[i];
    }
    out[places[k]] = sum;
  }
}

static void find_gradients(const Wrapper *wrapper, const PointBatch *batch, bool rough) {
  const PointBatch points = find_plain(wrapper, batch, !wrapper->map);
  const MapWork *const work = &((const PointWork *)batch->scratch[0])->work;
  const LaneWork *const lanes = &work->shared;
  const LaneTable *const table = wrapper->lanes;
  clear_slopes(wrapper->hierarchy, lanes);
  if (table) {
    find_lane_gradients(wrapper, rough ? table->add_rough_gradients : table->add_gradients, &points,
                        lanes);
  }
  for (size_t p = 0; !table && p < batch->count; p++) {
    find_ordinary_gradient(wrapper, batch->scratch[p], lanes, p, batch->out[p]);
  }
  if (wrapper->map) {
    wrapper->kernels->pull_back(wrapper->map, work);
  }
  for (size_t p = 0; p < batch->count; p++) {
    write_latent(wrapper->hierarchy, lanes->gradient + p, lanes->width, batch->out[p]);
    finish_hyperparameters(wrapper, batch->scratch[p], work, p, batch->out[p]);
  }
}

typedef enum { POTENTIAL, GRADIENT, ROUGH_GRADIENT } Wanted;

// A back end may have fewer lanes than a batch has points.
static void evaluate(const Target *target, const PointBatch *batch, Wanted wanted) {
  const Wrapper *const wrapper = target->model;
  const size_t width = wrapper->kernels->width;
  PointBatch part = *batch;
  for (size_t first = 0; first < batch->count; first += width) {
    part.count = smaller(batch->count - first, width);
    for (size_t p = 0; first > 0 && p < part.count; p++) {
      part.x[p] = batch->x[first + p];
      part.scratch[p] = batch->scratch[first + p];
      part.out[p] = batch->out[first + p];
    }
    if (wanted == POTENTIAL) {
      find_potentials(wrapper, &part);
    } else {
      find_gradients(wrapper, &part, wanted == ROUGH_GRADIENT);
    }
  }
}

static void potentials(const Target *target, const PointBatch *batch) {
  evaluate(target, batch, POTENTIAL);
}

static void gradients(const Target *target, const PointBatch *batch) {
  evaluate(target, batch, GRADIENT);
}

static bool is_nearly_standard(const Wrapper *wrapper) {
  return wrapper->map && wrapper->map->is_nearly_standard;
}

// Beyond its spline, a hyperparameter's tail may be exponential. A force that went on growing there
// would overrate the fall of the potential, and the filter would refuse every step back.
static double bounded(double value) {
  const double most = 3;
  return fmax(-most, fmin(value, most));
}

// Factor 0 is the constant, and the hyperparameters follow it.
static double quadratic_factor(const Hierarchy *hierarchy, const double *x, size_t i) {
  return i == 0 ? 1 : bounded(x[hierarchy->hyperparameters[i - 1]]);
}

static void standard_gradient(const ConditionalMap *map, size_t dim, const double *x, double *out) {
  const Hierarchy *const hierarchy = &map->hierarchy;
  const size_t count = hierarchy->hyperparameter_count;
  const int *const places = hierarchy->hyperparameters;
  const double *weight = map->quadratics;
  vector_copy(dim, x, out);
  for (size_t j = 0; weight && j <= count; j++) {
    for (size_t i = 0; i <= j; i++) {
      const double term = quadratic_factor(hierarchy, x, i) * quadratic_factor(hierarchy, x, j);
      for (size_t k = 0; k < count; k++) {
        out[places[k]] += *weight++ * term;
      }
    }
  }
  for (size_t k = 0; k < count; k++) {
    out[places[k]] = bounded(out[places[k]]);
  }
}

static void rough_gradients(const Target *target, const PointBatch *batch) {
  const Wrapper *const wrapper = target->model;
  if (!is_nearly_standard(wrapper)) {
    evaluate(target, batch, ROUGH_GRADIENT);
    return;
  }
  for (size_t p = 0; p < batch->count; p++) {
    standard_gradient(wrapper->map, target->dim, batch->x[p], batch->out[p]);
  }
}

static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  const Wrapper *const wrapper = target->model;
  const Target *const inner = &wrapper->inner;
  const size_t bytes = target->dim * sizeof(double);
  PointWork *const point = point_in(wrapper, scratch);
  size_t k = 0;
  while (k < 2 && !(point->known[k].is_filled && memcmp(point->known[k].position, x, bytes) == 0)) {
    k++;
  }
  if (k == 2) {
    find_plain(wrapper, &(PointBatch){1, {x}, {scratch}, {NULL}}, !wrapper->map);
    k = remember(wrapper, x, point, &point->work.shared, 0);
  }
  point->last_asked = k;
  const double *const found = point->known[k].found;
  memcpy(out, found, bytes);
  if (wrapper->lanes) {
    wrapper->lanes->constrain(inner, found, out);
  } else if (inner->table->constrain) {
    inner->table->constrain(inner, found, point->inner, out);
  }
}

static Target wrap(Target target, Wrapper given, Allocator allocator) {
  static const BatchTable batches[] = {
      {.potentials = potentials, .gradients = gradients, .scratch_beside = point_beside},
      {.potentials = potentials,
       .gradients = gradients,
       .rough_gradients = rough_gradients,
       .scratch_beside = point_beside}};
  const bool is_rough =
      is_nearly_standard(&given) || (given.lanes && given.lanes->add_rough_gradients);
  Wrapper *const wrapper = allocate(allocator, 1, sizeof(Wrapper));
  *wrapper = given;
  wrapper->kernels = map_kernels(given.inner.kernels->backend);
  TargetTable *const table = allocate(allocator, 1, sizeof(TargetTable));
  *table = (TargetTable){.potential = potential_by_batch,
                         .gradient = gradient_by_batch,
                         .rough_gradient = is_rough ? rough_gradient_by_batch : NULL,
                         .constrain = constrain,
                         .batch = &batches[is_rough]};
  if (!given.lanes) {
    table->constrains_only_draws = given.inner.table->constrains_only_draws;
    table->calls_r = given.inner.table->calls_r;
  }
  target.table = table;
  target.model = wrapper;
  target.thread_bytes = 0;
  target.scratch_bytes = point_bytes(wrapper);
  return target;
}

Target target_from_lanes(const Target *rest, const LaneTable *table, const Hierarchy *hierarchy,
                         Allocator allocator) {
  return wrap(*rest, (Wrapper){.inner = *rest, .lanes = table, .hierarchy = hierarchy}, allocator);
}

const Hierarchy *hierarchy_of(const Target *target) {
  return target->table->constrain == constrain ? ((const Wrapper *)target->model)->hierarchy : NULL;
}

Target mapped_target(const Target *inner, const ConditionalMap *map, Allocator allocator) {
  Wrapper wrapper =
      hierarchy_of(inner) ? *(const Wrapper *)inner->model : (Wrapper){.inner = *inner};
  wrapper.hierarchy = &map->hierarchy;
  wrapper.map = map;
  return wrap(*inner, wrapper, allocator);
}
