#include "models/regression/multilevel/open_map.h"

#include "r/memory.h"
#include "r/sparse.h"

static void require(bool holds) {
  if (!holds) {
    fail_damaged("map", "the one that target_glm() made");
  }
}

// The effects come first in x, and the coefficients before them among the coordinates.
static void check_places(const ScoreMap *map, size_t coefficients) {
  bool *const taken = take_memory(R_NilValue, map->size, sizeof(bool));
  for (size_t j = 0; j < map->size; j++) {
    const size_t place = (size_t)map->places[j];
    require(!taken[place] &&
            (j < map->effects) == (place >= coefficients && place < coefficients + map->effects));
    taken[place] = true;
  }
}

static void check_columns(const ScoreMap *map) {
  require(map->mapped <= map->size && map->coupling.columns == map->mapped &&
          map->coupling.rows == map->size &&
          (size_t)map->segments[map->segment_count] == map->mapped);
  for (size_t j = 0; j < map->size; j++) {
    const size_t count = (size_t)map->prior_counts[j];
    require(count > 0 && j + count <= map->size &&
            (size_t)map->prior_firsts[j] + count <= map->precision_count);
    require(j >= map->mapped || (int)count <= map->live.starts[j + 1] - map->live.starts[j]);
  }
}

static void list_updates(SEXP handle, ScoreMap *map) {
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

ScoreMap read_score_map(SEXP handle, SEXP list, size_t effects, size_t coefficients,
                        size_t locations, size_t precision_count) {
  const size_t size = effects + coefficients + locations;
  const size_t segment_ends = (size_t)Rf_xlength(field(list, "segments"));
  require(segment_ends > 0);
  ScoreMap map = {.size = size,
                  .effects = effects,
                  .places = indices_field(list, "places", size, size),
                  .center = doubles_field(list, "center", size),
                  .slope = doubles_field(list, "slope", size),
                  .from_prior_mean = doubles_field(list, "from_prior_mean", size),
                  .segment_count = segment_ends - 1,
                  .live = as_lower_triangle(field(list, "live"), "live"),
                  .coupling = as_sparse(field(list, "coupling"), "coupling"),
                  .prior_firsts = indices_field(list, "prior_firsts", size, precision_count),
                  .prior_counts = indices_field(list, "prior_counts", size, size + 1),
                  .precision_count = precision_count};
  map.mapped = map.live.columns;
  map.segments = indices_field(list, "segments", segment_ends, map.mapped + 1);
  check_places(&map, coefficients);
  check_columns(&map);
  list_updates(handle, &map);
  map.coupling_rows = take_transpose(handle, &map.coupling);
  return map;
}
