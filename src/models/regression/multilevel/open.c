// Reads a multilevel regression (R/model-multilevel.R).
#include "models/regression/open.h"

#include <float.h>

#include "models/regression/multilevel/model.h"
#include "models/regression/multilevel/open_map.h"
#include "models/regression/pack.h"
#include "r/sparse.h"

// Returns the number of effects.
static size_t read_terms(SEXP handle, SEXP lists, size_t dim, bool linear, MultilevelModel *model) {
  model->term_count = TYPEOF(lists) == VECSXP ? (size_t)Rf_xlength(lists) : 0;
  GroupTerm *const terms = take_memory(handle, model->term_count + 1, sizeof(GroupTerm));
  model->terms = terms;
  size_t effects = 0;
  for (size_t t = 0; t < model->term_count; t++) {
    SEXP list = VECTOR_ELT(lists, (R_xlen_t)t);
    SEXP prior = field(list, "prior");
    const size_t levels = (size_t)Rf_xlength(field(list, "levels"));
    const size_t size = (size_t)Rf_xlength(field(list, "columns"));
    if (size == 0 || size > dim || levels > dim / size) {
      fail_damaged("groups", "terms with their columns and levels");
    }
    terms[t] = (GroupTerm){.size = size,
                           .in_sigma = linear && Rf_isNull(field(list, "smooth")),
                           .levels = (double)levels,
                           .regularization = number_field(prior, "regularization", 0, DBL_MAX),
                           .concentration = number_field(prior, "concentration", 0, DBL_MAX),
                           .shape = number_field(prior, "shape", 0, DBL_MAX),
                           .scale = number_field(prior, "scale", 0, DBL_MAX)};
    effects += size * levels;
    model->scale_count += triangle_length(size);
  }
  return effects;
}

static const int *find_columns(SEXP handle, const ScoreMap *map) {
  int *const columns = take_memory(handle, map->size, sizeof(int));
  for (size_t j = 0; j < map->size; j++) {
    columns[map->places[j]] = (int)j;
  }
  return columns;
}

static Correction read_correction(SEXP list, size_t mapped, size_t scales) {
  if (Rf_isNull(list)) {
    return (Correction){0};
  }
  const size_t count = (size_t)Rf_xlength(field(list, "scales"));
  const size_t length = (count + 1) * mapped;
  return (Correction){
      count, indices_field(list, "scales", count, scales), doubles_field(list, "shifts", length),
      doubles_field(list, "log_rights", length), doubles_field(list, "log_lefts", length)};
}

static const Gram *read_gram(SEXP handle, SEXP list, size_t size) {
  Gram *const gram = take_memory(handle, 1, sizeof(Gram));
  const Sparse h = as_lower_triangle(field(list, "h"), "h");
  *gram = (Gram){h, take_transpose(handle, &h), doubles_field(list, "slope", size),
                 number_field(list, "squares", 0, DBL_MAX)};
  if (gram->h.columns != size) {
    fail_damaged("gram", "of the size of the model");
  }
  return gram;
}

// Rows are equal only if their groups are too. So for merging, the group design's columns of x and
// its values follow the predictors as more columns.
static const double *join_designs(SEXP list, const GlmData *data, size_t width,
                                  const MultilevelModel *model) {
  const size_t fixed = data->rows * model->coefficients.count;
  const size_t entries = data->rows * width;
  const int *const index = indices_field(list, "index", entries, model->map.size);
  double *const joined = take_vector(R_NilValue, NULL, fixed + 2 * entries);
  copy_memory(joined, data->design[0], fixed * sizeof(double));
  for (size_t i = 0; i < entries; i++) {
    joined[fixed + i] = model->columns[index[i]];
  }
  copy_memory(joined + fixed + entries, doubles_field(list, "values", entries),
              entries * sizeof(double));
  return joined;
}

// The rows that fill the last panel have the weight 0, and any effect will do for them.
static GroupRows pack_groups(SEXP handle, const GlmData *data, size_t columns, size_t width) {
  const double *const joined = data->design[0] + data->rows * columns;
  const size_t stride = data->rows + BLOCK_ROWS;
  const size_t length = stride * width;
  int *const index = take_memory(handle, length, sizeof(int));
  bool ones = true;
  for (size_t i = 0; i < data->rows * width; i++) {
    ones = ones && joined[data->rows * width + i] == 1;
  }
  double *const values = ones ? NULL : take_vector(handle, NULL, length);
  for (size_t k = 0; k < width; k++) {
    check_interrupt();
    for (size_t i = 0; i < data->rows; i++) {
      index[k * stride + i] = (int)joined[k * data->rows + i];
      if (values) {
        values[k * stride + i] = joined[(width + k) * data->rows + i];
      }
    }
  }
  return (GroupRows){width, stride, index, values};
}

static void read_rows(SEXP handle, SEXP spec, const Target *target, const Family *family,
                      const Parameters *parameters, AuxiliaryTerms *terms, MultilevelModel *model) {
  const size_t columns = model->coefficients.count;
  GlmData given = read_data(spec, family, parameters);
  const size_t width = (size_t)Rf_xlength(field(field(spec, "group_design"), "index")) / given.rows;
  given.design[0] = join_designs(field(spec, "group_design"), &given, width, model);
  Resources resources = resources_of(handle);
  const GlmData data = prepare_data(spec, &given, columns + 2 * width, terms, &resources);
  glm_pack(&data, parameters->coefficients, glm_kernels_of(target), &resources, &model->precise,
           &model->rough);
  model->groups = pack_groups(handle, &data, columns, width);
}

void open_multilevel_target(SEXP handle, SEXP spec, Target *target) {
  MultilevelModel *const model = take_memory(handle, 1, sizeof(MultilevelModel));
  const Family *const family =
      Rf_isNull(field(spec, "kernel")) ? NULL : read_family(handle, spec, target);
  AuxiliaryTerms *terms = NULL;
  const Parameters parameters = read_parameters(handle, spec, family, target->dim, &terms);
  const size_t columns = parameters.coefficients->count;
  // The coefficients of later predictors follow the auxiliary parameters, and are scales too.
  model->others = parameters;
  model->others.coefficients->count = model->others.auxiliary.first = 0;
  size_t auxiliary = parameters.auxiliary.count;
  for (size_t k = 1; k < parameters.predictor_count; k++) {
    model->others.coefficients[k].first = auxiliary;
    auxiliary += parameters.coefficients[k].count;
  }
  const size_t locations = model->locations = family && family->has_cutpoints;
  const size_t effects = read_terms(handle, field(spec, "groups"), target->dim, !family, model);
  const size_t precision_count = model->scale_count + columns + locations;
  model->auxiliary_scales = auxiliary - locations;
  const size_t scales = model->scale_count += model->auxiliary_scales;
  if (effects == 0 || columns + effects + locations + scales != target->dim) {
    fail_damaged("dim", "the number of coefficients, group effects and scales");
  }
  SEXP map = field(spec, "map");
  model->kernels = multilevel_kernels(target->kernels->backend);
  model->map = read_score_map(handle, map, effects, columns, locations, precision_count);
  model->map.correction = read_correction(field(map, "correction"), model->map.mapped, scales);
  model->coefficients = parameters.coefficients[0];
  model->columns = find_columns(handle, &model->map);
  model->scale_center = doubles_field(map, "scale_center", scales);
  model->scale_root = doubles_field(map, "scale_root", scales * scales);
  model->quantiles = doubles_field(map, "quantiles", scales * QUANTILE_COUNT);
  model->powers = doubles_field(map, "powers", scales);
  model->prior_stand_ins = doubles_field(map, "prior_stand_ins", columns + locations);
  if (!family) {
    model->gram = read_gram(handle, field(map, "gram"), model->map.size);
  } else {
    read_rows(handle, spec, target, family, &parameters, terms, model);
  }
  target->model = model;
  target->table = model->gram ? &linear_multilevel_table : &multilevel_table;
  target->scratch_bytes = multilevel_scratch_bytes(target);
}
