#include "models/open_map.h"

#include "precision/types/read.h"
#include "r/sparse.h"
#include "transforms/spline.h"

static void require(bool holds) {
  if (!holds) {
    fail_damaged("map", "the one that was made with the target");
  }
}

static size_t length_of(SEXP list, const char *name) {
  return (size_t)Rf_xlength(field(list, name));
}

// Each coordinate is latent or a hyperparameter, and not both.
static void check_roles(const Hierarchy *hierarchy, size_t dim) {
  bool *const taken = take_memory(R_NilValue, dim, sizeof(bool));
  for (size_t k = 0; k < dim; k++) {
    const size_t size = hierarchy->size;
    const int place = k < size ? hierarchy->places[k] : hierarchy->hyperparameters[k - size];
    require(!taken[place]);
    taken[place] = true;
  }
}

static void read_precisions(SEXP handle, SEXP lists, size_t dim, Hierarchy *hierarchy) {
  require(TYPEOF(lists) == VECSXP);
  hierarchy->precision_count = (size_t)Rf_xlength(lists);
  PlacedPrecision *const placed =
      take_memory(handle, hierarchy->precision_count + 1, sizeof(PlacedPrecision));
  hierarchy->precisions = placed;
  for (size_t t = 0; t < hierarchy->precision_count; t++) {
    SEXP list = VECTOR_ELT(lists, (R_xlen_t)t);
    const Precision precision = read_precision(handle, field(list, "precision"));
    placed[t] = (PlacedPrecision){
        precision, indices_field(list, "hyperparameters", precision.hyperparameter_count, dim),
        length_of(list, "log_unit") ? indices_field(list, "log_unit", 1, dim) : NULL,
        hierarchy->value_count, hierarchy->work_length};
    hierarchy->value_count += precision.value_count;
    hierarchy->work_length += placed_work_length(&precision);
  }
}

// The `values` of the pattern are places in the list of P's values.
static void read_prior_pattern(SEXP handle, SEXP list, Hierarchy *hierarchy) {
  const Sparse pattern = as_lower_triangle(list, "prior_pattern");
  const size_t values = hierarchy->value_count + hierarchy->approximation_count;
  require(pattern.columns == hierarchy->size);
  int *const diagonal = take_memory(handle, pattern.columns, sizeof(int));
  int *const starts = take_memory(handle, pattern.columns + 1, sizeof(int));
  int *const others = take_memory(handle, hierarchy->approximation_count + 1, sizeof(int));
  PriorEntry *const below =
      take_memory(handle, sparse_entries(&pattern) - pattern.columns + 1, sizeof(PriorEntry));
  for (size_t at = 0; at < sparse_entries(&pattern); at++) {
    require(pattern.values[at] >= 0 && pattern.values[at] < (double)values);
  }
  for (size_t j = 0; j < pattern.columns; j++) {
    diagonal[j] = (int)pattern.values[pattern.starts[j]];
    if ((size_t)diagonal[j] >= hierarchy->value_count) {
      others[(size_t)diagonal[j] - hierarchy->value_count] = (int)j;
    }
    starts[j + 1] = starts[j];
    for (int at = pattern.starts[j] + 1; at < pattern.starts[j + 1]; at++) {
      below[starts[j + 1]++] = (PriorEntry){pattern.index[at], (int)pattern.values[at]};
    }
  }
  hierarchy->diagonal = diagonal;
  hierarchy->starts = starts;
  hierarchy->others = others;
  hierarchy->below = below;
}

const Hierarchy *read_hierarchy(SEXP handle, SEXP map, size_t dim) {
  const size_t size = length_of(map, "places");
  const size_t approximations = length_of(map, "prior_approximations");
  require(size > 0 && size < dim);
  const size_t count = dim - size;
  Hierarchy *const hierarchy = take_memory(handle, 1, sizeof(Hierarchy));
  *hierarchy =
      (Hierarchy){.size = size,
                  .hyperparameter_count = count,
                  .places = indices_field(map, "places", size, dim),
                  .hyperparameters = indices_field(map, "hyperparameters", count, dim),
                  .center = doubles_field(map, "center", size),
                  .hyperparameter_center = doubles_field(map, "hyperparameter_center", count),
                  .powers = doubles_field(map, "powers", count),
                  .approximation_count = approximations,
                  .approximations = doubles_field(map, "prior_approximations", approximations)};
  check_roles(hierarchy, dim);
  read_precisions(handle, field(map, "precisions"), dim, hierarchy);
  read_prior_pattern(handle, field(map, "prior_pattern"), hierarchy);
  return hierarchy;
}

static void list_updates(SEXP handle, ConditionalMap *map) {
  const Sparse *const live = &map->live;
  for (size_t j = 0; j < live->columns; j++) {
    const size_t length = (size_t)live->starts[j + 1] - (size_t)live->starts[j];
    map->update_count += length * (length - 1) / 2;
  }
  int *update = take_memory(handle, map->update_count + 1, sizeof(int));
  map->updates = update;
  Pacer pacer = new_pacer();
  for (size_t j = 0; j < live->columns; j++) {
    for (int a = live->starts[j] + 1; a < live->starts[j + 1]; a++) {
      const int first = live->starts[live->index[a]];
      const int end = live->starts[live->index[a] + 1];
      int at = first;
      for (int b = a; b < live->starts[j + 1]; b++) {
        while (at < end && live->index[at] != live->index[b]) {
          at++;
        }
        require(at < end);
        *update++ = at;
      }
      pace(&pacer, (size_t)at - (size_t)first);
    }
  }
}

// P must lie within the segments.
static const int *find_prior_slots(SEXP handle, const ConditionalMap *map) {
  const Hierarchy *const prior = &map->hierarchy;
  int *const slots = take_memory(handle, (size_t)prior->starts[map->mapped] + 1, sizeof(int));
  for (size_t j = 0; j < map->mapped; j++) {
    const int *const rows = map->live.index + map->live.starts[j];
    for (int at = prior->starts[j], slot = 0; at < prior->starts[j + 1]; at++) {
      while (rows[slot] != prior->below[at].row) {
        require(++slot < map->live.starts[j + 1] - map->live.starts[j]);
      }
      slots[at] = slot;
    }
  }
  return slots;
}

static void read_correction(SEXP list, ConditionalMap *map) {
  const size_t count = length_of(list, "featured");
  const size_t length = (count + 1) * map->mapped;
  map->featured = indices_field(list, "featured", count, map->hierarchy.hyperparameter_count);
  map->correction = (Correction){map->mapped, count, doubles_field(list, "shifts", length),
                                 doubles_field(list, "log_rights", length),
                                 doubles_field(list, "log_lefts", length)};
}

static const ConditionalMap *read_map(SEXP handle, SEXP list, const Hierarchy *hierarchy) {
  const size_t count = hierarchy->hyperparameter_count;
  const size_t segment_ends = length_of(list, "segments");
  const Sparse live = as_lower_triangle(field(list, "live"), "live");
  ConditionalMap *const map = take_memory(handle, 1, sizeof(ConditionalMap));
  *map =
      (ConditionalMap){.hierarchy = *hierarchy,
                       .root = doubles_field(list, "hyperparameter_root", count * count),
                       .quantiles = doubles_field(list, "quantiles", count * SPLINE_CONTROLS),
                       .mapped = live.columns,
                       .segment_count = segment_ends - 1,
                       .segments = indices_field(list, "segments", segment_ends, live.columns + 1),
                       .live = live,
                       .coupling = as_sparse(field(list, "coupling"), "coupling"),
                       .slope = doubles_field(list, "slope", hierarchy->size),
                       .from_prior_mean = doubles_field(list, "from_prior_mean", hierarchy->size)};
  require(segment_ends > 0 && (size_t)map->segments[map->segment_count] == map->mapped &&
          map->mapped <= hierarchy->size && map->coupling.columns == map->mapped &&
          map->coupling.rows == hierarchy->size);
  if (!Rf_isNull(field(list, "correction"))) {
    read_correction(field(list, "correction"), map);
  }
  list_updates(handle, map);
  map->prior_slots = find_prior_slots(handle, map);
  map->coupling_rows = take_transpose(handle, &map->coupling);
  return map;
}

void wrap_in_map(SEXP handle, SEXP spec, Target *target) {
  SEXP list = field(spec, "conditional_map");
  if (Rf_isNull(list)) {
    return;
  }
  if (!target->table->potential || !target->table->gradient) {
    fail("A map needs a log density and its gradient.");
  }
  const Hierarchy *const hierarchy =
      hierarchy_of(target) ? hierarchy_of(target) : read_hierarchy(handle, list, target->dim);
  *target = mapped_target(target, read_map(handle, list, hierarchy), allocator_of(handle));
}
