// A source (see summaries/source.h) with a column for each of some rows of a regression.
//
// It reads the list of prediction_source() in R. Each of its `predictors` has a `design`, an
// `offset` (or NULL), the places of its `coefficients` among the stored variables, and its
// `effects`. `auxiliary` has the places of the positive parameters, and then of any cutpoints. The
// `quantity` "link" takes one predictor, whichever R wants, and nothing of the family.
#include "models/regression/kernels/kernels.h"
#include "models/regression/open.h"
#include "r/settings.h"

// One column of a group term. Each row has a predictor's value, and the place of its level, counted
// from 1: among the stored variables, or beyond them if the level is new.
typedef struct {
  const int *places;
  const double *values;
  // For new levels: the draws of this column's row of the covariance's Cholesky factor, entry after
  // entry, and a seed that the columns of a term share.
  size_t root_length;
  const double *root;
  Stream seed;
} EffectColumn;

// The design has a value for every row and coefficient. The offset may be NULL.
typedef struct {
  const double *design, *offset;
  Panels coefficients; // their draws. With an offset, the last is 1.
  size_t effect_count;
  const EffectColumn *effects;
} PredictorDraws;

typedef struct {
  const Family *family; // NULL for a LINEAR_PREDICTOR
  size_t predictor_count;
  PredictorDraws predictors[MOST_PREDICTORS];
  Quantity quantity;
  const int *chosen; // the row of each column, counted from 1, or 0 if it lacks a value
  // Each has a value for every row. The last three may be NULL unless the
  // quantity is a likelihood. The response may have several columns.
  size_t rows;
  const double *weights, *response, *constants, *copies;
  RowDraws shared; // what is the same for all rows
  Stream seed;
} Predictions;

typedef struct {
  Generator *generator;
  double *effect, *eta, *design; // `eta` has a block of columns for each predictor
} Scratch;

static size_t generator_length(void) {
  return padded(sizeof(Generator) / sizeof(double) + 1);
}

// One predictor is drawn straight into the result, and needs no room.
static size_t eta_length(const DrawSource *source) {
  const size_t count = ((const Predictions *)source->model)->predictor_count;
  return count > 1 ? count * source->block * source_stride(source) : 0;
}

static Scratch scratch_in(const DrawSource *source, void *room) {
  double *const effect = (double *)room + generator_length();
  double *const eta = effect + source_stride(source);
  return (Scratch){room, effect, eta, eta + eta_length(source)};
}

// A new level's normal variables follow from its place alone. So its rows share them, in any block
// and on any thread, and none is stored.
static void add_new_effect(const DrawSource *source, const EffectColumn *column, size_t row,
                           Generator *generator, double *eta) {
  const size_t count = source->stored.count;
  const double value = column->values[row];
  const size_t level = (size_t)column->places[row] - source->stored.columns;
  start_generator(generator, source->kernels, column->seed, level);
  for (size_t j = 0; j < column->root_length; j++) {
    const double *const root = column->root + j * count;
    for (size_t i = 0; i < count; i++) {
      eta[i] += value * root[i] * random_normal(generator);
    }
  }
}

static void add_effects(const DrawSource *source, const PredictorDraws *predictor, size_t row,
                        Scratch scratch, double *eta) {
  const StoredDraws *const stored = &source->stored;
  for (size_t k = 0; k < predictor->effect_count; k++) {
    const EffectColumn *const column = &predictor->effects[k];
    const size_t place = (size_t)column->places[row] - 1;
    if (place < stored->columns) {
      const double *const effect = used_draws(stored, place, scratch.effect);
      glm_kernels(source->kernels->backend)
          ->add_effect(stored->count, column->values[row], effect, eta);
    } else {
      add_new_effect(source, column, row, scratch.generator, eta);
    }
  }
}

// Writes the draws of a predictor for `count` columns from `first` on.
static void draw_predictor(const DrawSource *source, const PredictorDraws *predictor, size_t first,
                           size_t count, Scratch scratch, double *out) {
  const Predictions *const model = source->model;
  const size_t width = predictor->coefficients.columns;
  for (size_t k = 0; k < count; k++) {
    const size_t row = (size_t)model->chosen[first + k];
    for (size_t j = 0; row > 0 && j < width; j++) {
      const bool is_offset = predictor->offset && j + 1 == width;
      scratch.design[k * width + j] =
          is_offset ? predictor->offset[row - 1] : predictor->design[j * model->rows + row - 1];
    }
  }
  glm_kernels(source->kernels->backend)
      ->draw_predictors(&predictor->coefficients, count, scratch.design, source_stride(source),
                        out);
}

// The random outcomes of a column depend on its place alone, and so not on the threads.
static void finish_column(const DrawSource *source, size_t column, Scratch scratch, double *eta,
                          double *out) {
  const Predictions *const model = source->model;
  if (model->chosen[column] == 0) {
    for (size_t i = 0; i < source->stored.count; i++) {
      out[i] = NA_REAL;
    }
    return;
  }
  const size_t at = (size_t)model->chosen[column] - 1;
  RowDraws row = model->shared;
  row.eta = eta;
  row.eta_stride = source->block * source_stride(source);
  for (size_t k = 0; k < model->predictor_count; k++) {
    add_effects(source, &model->predictors[k], at, scratch, eta + k * row.eta_stride);
  }
  if (model->quantity == LINEAR_PREDICTOR) {
    return;
  }
  row.weight = model->weights[at];
  row.generator = scratch.generator;
  start_generator(row.generator, source->kernels, model->seed, column);
  row.response = model->response ? model->response + at : NULL;
  row.stride = model->rows;
  if (model->constants) {
    row.constant = model->constants[at];
    row.copies = model->copies[at];
  }
  glm_kernels(source->kernels->backend)->predict_row(model->family, &row, model->quantity, out);
}

// This and the functions above run on threads, and must not call R.
static void fill(const DrawSource *source, size_t first, size_t count, void *room, double *out) {
  const Predictions *const model = source->model;
  const Scratch scratch = scratch_in(source, room);
  const size_t stride = source_stride(source);
  double *const eta = model->predictor_count > 1 ? scratch.eta : out;
  for (size_t k = 0; k < model->predictor_count; k++) {
    draw_predictor(source, &model->predictors[k], first, count, scratch,
                   eta + k * source->block * stride);
  }
  for (size_t k = 0; k < count; k++) {
    finish_column(source, first + k, scratch, eta + k * stride, out + k * stride);
  }
}

static Panels pack_coefficients(SEXP spec, const DrawSource *source, size_t count, bool offset) {
  const StoredDraws *const stored = &source->stored;
  const int *const places = places_field(spec, "coefficients", count, stored->columns, false);
  const size_t height = glm_kernels(source->kernels->backend)->panel_rows;
  Panels panels = {.panels = divide_up(stored->count, height), .columns = count + offset};
  double *const values = take_vector(R_NilValue, NULL, panels.panels * panels.columns * height);
  double *const room = take_vector(R_NilValue, NULL, stored->count);
  Pacer pacer = new_pacer();
  for (size_t j = 0; j < panels.columns; j++) {
    const double *const draws = j < count ? used_draws(stored, (size_t)places[j] - 1, room) : NULL;
    for (size_t first = 0; first < stored->count; first += height) {
      double *const piece = values + first * panels.columns + j * height;
      for (size_t i = 0; i < height && first + i < stored->count; i++) {
        piece[i] = draws ? draws[first + i] : 1;
      }
    }
    pace(&pacer, stored->count);
  }
  panels.values = values;
  return panels;
}

// An auxiliary parameter that the quantity does not need may not have been stored.
static RowDraws read_auxiliary(SEXP spec, const StoredDraws *stored, Family *family) {
  const size_t given = (size_t)Rf_xlength(field(spec, "auxiliary"));
  if (family->has_cutpoints && given > family->positive_count &&
      given <= family->positive_count + MOST_CUTPOINTS) {
    family->cutpoints.priors.count = given - family->positive_count;
  }
  const size_t count = auxiliary_count(family);
  const int *const places = places_field(spec, "auxiliary", count, stored->columns, true);
  const double **const all = take_memory(R_NilValue, 2 * count + 1, sizeof(double *));
  for (size_t k = 0; k < count; k++) {
    double *const values = take_vector(R_NilValue, NULL, stored->count);
    double *const logarithms = take_vector(R_NilValue, NULL, stored->count);
    const double *const draws =
        places[k] == NA_INTEGER ? NULL : used_draws(stored, (size_t)places[k] - 1, values);
    for (size_t i = 0; i < stored->count; i++) {
      values[i] = draws ? draws[i] : NAN;
      logarithms[i] = log(values[i]);
    }
    all[k] = values;
    all[count + k] = logarithms;
  }
  return (RowDraws){.count = stored->count,
                    .cutpoint_count = family->cutpoints.priors.count,
                    .auxiliary = all,
                    .log_auxiliary = all + count};
}

static EffectColumn read_effect_column(SEXP list, const StoredDraws *stored, size_t rows) {
  EffectColumn column = {.values = doubles_field(list, "values", rows),
                         .root_length = (size_t)Rf_xlength(field(list, "root")) / stored->count};
  const size_t most_new = column.root_length > 0 ? rows : 0;
  column.places = places_field(list, "places", rows, stored->columns + most_new, true);
  if (most_new > 0) {
    column.root = doubles_field(list, "root", column.root_length * stored->count);
    column.seed = read_seed(field(list, "seed"));
  }
  return column;
}

static PredictorDraws read_predictor(SEXP list, const DrawSource *source, size_t rows) {
  SEXP lists = field(list, "effects");
  if (TYPEOF(lists) != VECSXP) {
    fail_damaged("effects", "a list");
  }
  const size_t count = (size_t)Rf_xlength(lists);
  EffectColumn *const effects = take_memory(R_NilValue, count, sizeof(EffectColumn));
  for (size_t k = 0; k < count; k++) {
    effects[k] = read_effect_column(VECTOR_ELT(lists, (R_xlen_t)k), &source->stored, rows);
  }
  const size_t width = (size_t)Rf_xlength(field(list, "coefficients"));
  const double *const offset = optional_doubles_field(list, "offset", rows);
  return (PredictorDraws){doubles_field(list, "design", rows * width), offset,
                          pack_coefficients(list, source, width, offset != NULL), count, effects};
}

static void read_responses(SEXP spec, Predictions *model) {
  if (!model->response) {
    fail_damaged("response", "given for a likelihood");
  }
  model->response = kernel_response(model->family, model->rows, model->response);
  double *const constants = take_vector(R_NilValue, NULL, model->rows);
  Pacer pacer = new_pacer();
  for (size_t i = 0; model->family->constant && i < model->rows; i++) {
    constants[i] = model->family->constant(model->response[i], model->weights[i]);
    pace(&pacer, 100);
  }
  model->constants = constants;
  model->copies = doubles_field(spec, "copies", model->rows);
}

static bool is_complete(const Predictions *model, size_t row) {
  bool complete = !isnan(model->weights[row]);
  for (size_t j = 0; model->response && j < model->family->response_columns; j++) {
    complete = complete && !isnan(model->response[j * model->rows + row]);
  }
  for (size_t k = 0; k < model->predictor_count; k++) {
    for (size_t j = 0; j < model->predictors[k].effect_count; j++) {
      complete = complete && model->predictors[k].effects[j].places[row] != NA_INTEGER;
    }
  }
  return complete;
}

void open_regression_source(SEXP spec, DrawSource *source) {
  static const char *const quantities[] = {"link",       "mean",    "log_lik",
                                           "likelihood", "outcome", NULL};
  const size_t rows = (size_t)Rf_xlength(field(spec, "weights"));
  Predictions *const model = take_memory(R_NilValue, 1, sizeof(Predictions));
  *model = (Predictions){.predictor_count = 1,
                         .quantity = (Quantity)choice_field(spec, "quantity", quantities),
                         .rows = rows,
                         .weights = doubles_field(spec, "weights", rows)};
  if (model->quantity != LINEAR_PREDICTOR) {
    Family *const family = read_kernel(R_NilValue, spec, &(Target){.kernels = source->kernels});
    model->shared = read_auxiliary(spec, &source->stored, family);
    model->family = family;
    model->predictor_count = family->predictor_count;
    model->response = optional_doubles_field(spec, "response", rows * family->response_columns);
  }
  SEXP lists = predictor_lists(spec, model->predictor_count);
  size_t width = 0;
  source->work = 50;
  for (size_t k = 0; k < model->predictor_count; k++) {
    model->predictors[k] = read_predictor(VECTOR_ELT(lists, (R_xlen_t)k), source, rows);
    width += model->predictors[k].coefficients.columns;
    source->work +=
        model->predictors[k].coefficients.columns + 4 * model->predictors[k].effect_count;
  }
  if (model->quantity == LOG_LIKELIHOOD || model->quantity == LIKELIHOOD) {
    read_responses(spec, model);
  }
  if (model->quantity == OUTCOME) {
    model->seed = read_seed(field(spec, "seed"));
  }
  const int *const given = places_field(spec, "columns", source->columns, rows, true);
  int *const chosen = take_memory(R_NilValue, source->columns, sizeof(int));
  for (size_t k = 0; k < source->columns; k++) {
    chosen[k] = given[k] != NA_INTEGER && is_complete(model, (size_t)given[k] - 1) ? given[k] : 0;
  }
  model->chosen = chosen;
  source->fill = fill;
  source->model = model;
  // The draws of many coefficients outgrow the cache, so more rows share each pass over them.
  source->block = width > 16 ? 4 * MOST_POINTS : MOST_POINTS;
  source->scratch_bytes =
      (generator_length() + source_stride(source) + eta_length(source) + source->block * width) *
      sizeof(double);
}
