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

// The `values` of the pattern are places in the list of P's values. With no weights, all are 1.
static void read_prior_pattern(SEXP handle, SEXP map, Hierarchy *hierarchy) {
  const Sparse pattern = as_sparse(field(map, "prior_pattern"), "prior_pattern");
  const size_t count = sparse_entries(&pattern);
  const double *const weights = optional_doubles_field(map, "prior_weights", count);
  const size_t values = hierarchy->value_count + hierarchy->approximation_count;
  require(pattern.columns == hierarchy->size && pattern.rows == hierarchy->size);
  PriorColumn *const columns = take_memory(handle, pattern.columns + 1, sizeof(PriorColumn));
  int *const others = take_memory(handle, hierarchy->approximation_count + 1, sizeof(int));
  PriorEntry *const entries = take_memory(handle, count + 1, sizeof(PriorEntry));
  for (int j = 0; j < (int)pattern.columns; j++) {
    columns[j] = (PriorColumn){pattern.starts[j], pattern.starts[j]};
    for (int at = pattern.starts[j], row = j; at < pattern.starts[j + 1]; at++) {
      require(pattern.values[at] >= 0 && pattern.values[at] < (double)values &&
              pattern.index[at] >= row);
      row = pattern.index[at];
      entries[at] = (PriorEntry){row, (int)pattern.values[at], weights ? weights[at] : 1};
      columns[j].below += row == j;
      if ((size_t)entries[at].value >= hierarchy->value_count) {
        others[(size_t)entries[at].value - hierarchy->value_count] = j;
      }
    }
    require(columns[j].below > columns[j].diagonal);
  }
  columns[pattern.columns].diagonal = (int)count;
  hierarchy->columns = columns;
  hierarchy->others = others;
  hierarchy->entries = entries;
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
  read_prior_pattern(handle, map, hierarchy);
  return hierarchy;
}

// Whether exact column j has the rows of the one before it, but for that one's diagonal. The rest
// of the factor's pattern is checked with the updates.
static bool extends_panel(const ConditionalMap *map, int j) {
  const int *const starts = map->live.starts;
  const size_t length = (size_t)starts[j + 1] - (size_t)starts[j];
  return (size_t)starts[j] - (size_t)starts[j - 1] == length + 1 &&
         memcmp(map->live.index + starts[j - 1] + 1, map->live.index + starts[j],
                length * sizeof(int)) == 0;
}

static void list_panels(SEXP handle, ConditionalMap *map) {
  const Sparse *const live = &map->live;
  Panel *const panels = take_memory(handle, map->exact + 1, sizeof(Panel));
  bool *const is_updated = take_memory(R_NilValue, map->exact + 1, sizeof(bool));
  map->panels = panels;
  for (int j = 0, width = 1; j < (int)map->exact; j += width) {
    width = 1;
    while (width < WIDEST_PANEL && j + width < (int)map->exact && extends_panel(map, j + width)) {
      width++;
    }
    width = width == 1 || width == WIDEST_PANEL ? width : 2;
    const int tail = live->starts[j] + width;
    Panel panel = {j, width, live->starts[j + 1] - tail, 0, true};
    for (int c = 0; c < width; c++) {
      panel.is_leaf = panel.is_leaf && !is_updated[j + c];
    }
    while (panel.updated < panel.rows && live->index[tail + panel.updated] < (int)map->exact) {
      is_updated[live->index[tail + panel.updated++]] = true;
    }
    panels[map->panel_count++] = panel;
    map->update_count += updates_of(panel);
    const size_t entries = (size_t)live->starts[j + width] - (size_t)live->starts[j];
    map->most_column_slopes = entries > map->most_column_slopes ? entries : map->most_column_slopes;
  }
}

static void list_updates(SEXP handle, ConditionalMap *map) {
  const Sparse *const live = &map->live;
  int *update = take_memory(handle, map->update_count + 1, sizeof(int));
  map->updates = update;
  Pacer pacer = new_pacer();
  for (const Panel *panel = map->panels; panel < map->panels + map->panel_count; panel++) {
    const int *const rows = live->index + live->starts[panel->first] + panel->width;
    for (int a = 0; a < panel->updated; a++) {
      const int first = live->starts[rows[a]];
      const int end = live->starts[rows[a] + 1];
      int at = first;
      for (int b = a; b < panel->rows; b++) {
        while (at < end && live->index[at] != rows[b]) {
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
  int *const slots =
      take_memory(handle, (size_t)prior->columns[map->mapped].diagonal + 1, sizeof(int));
  for (size_t j = 0; j < map->exact; j++) {
    const int *const rows = map->live.index + map->live.starts[j];
    for (int at = prior->columns[j].below, slot = 0; at < prior->columns[j + 1].diagonal; at++) {
      while (rows[slot] != prior->entries[at].row) {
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

static void read_table(SEXP list, ConditionalMap *map) {
  const size_t count = map->hierarchy.hyperparameter_count;
  const size_t changes = length_of(list, "chosen");
  const Sparse entries = as_sparse(field(list, "entries"), "entries");
  require(entries.rows == map->mapped && entries.columns <= map->mapped && changes <= 2 * count &&
          map->segment_count == 1);
  map->exact = map->mapped - entries.columns;
  map->table = (FactorTable){doubles_field(list, "directions", count * count),
                             doubles_field(list, "log_pivots", entries.columns * (2 * count + 1)),
                             entries,
                             changes,
                             indices_field(list, "chosen", changes, 2 * count),
                             doubles_field(list, "changes", changes * sparse_entries(&entries))};
  for (size_t j = 0; j < entries.columns; j++) {
    require((size_t)entries.starts[j + 1] - (size_t)entries.starts[j] < entries.columns - j);
    require(map->live.starts[map->exact + j + 1] - map->live.starts[map->exact + j] == 1);
  }
  map->most_column_slopes = entries.columns;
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
                       .exact = live.columns,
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
  if (!Rf_isNull(field(list, "table"))) {
    read_table(field(list, "table"), map);
  }
  if (!Rf_isNull(field(list, "constraints"))) {
    map->constraints = as_sparse(field(list, "constraints"), "constraints");
    require(map->constraints.rows == hierarchy->size);
  }
  for (size_t i = 0; i < count; i++) {
    map->is_scaled = map->is_scaled || hierarchy->powers[i] != 0;
  }
  map->is_nearly_standard =
      !Rf_isNull(field(list, "is_nearly_standard")) && flag_field(list, "is_nearly_standard");
  map->quadratics =
      optional_doubles_field(list, "quadratics", count * (count + 1) * (count + 2) / 2);
  list_panels(handle, map);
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
