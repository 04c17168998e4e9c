// Reads the list of prediction_source() in R. Each of its `predictors` has a `design`, an `offset`
// (or NULL), the places of its `coefficients` among the stored variables, and its `effects`.
// `auxiliary` has the places of the positive parameters, and then of any cutpoints. The `quantity`
// "link" takes one predictor, whichever R wants, and nothing of the family.
#include "models/regression/open.h"
#include "models/regression/predictions/predictions.h"

static Panels pack_coefficients(SEXP spec, const DrawSource *source, size_t count, bool offset) {
  const StoredDraws *const stored = &source->stored;
  const int *const places = places_field(spec, "coefficients", count, stored->columns, false);
  const size_t height = glm_kernels(source->kernels->backend)->panel_rows;
  Panels panels = {.panels = (stored->count + height - 1) / height, .columns = count + offset};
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

static Stream read_seed(SEXP list) {
  SEXP bytes = field(list, "seed");
  if (TYPEOF(bytes) != RAWSXP || Rf_xlength(bytes) != STREAM_BYTES) {
    fail_damaged("seed", "32 bytes");
  }
  Stream seed;
  stream_load(&seed, RAW(bytes));
  return seed;
}

static EffectColumn read_effect_column(SEXP list, const StoredDraws *stored, size_t rows) {
  EffectColumn column = {.values = doubles_field(list, "values", rows),
                         .root_length = (size_t)Rf_xlength(field(list, "root")) / stored->count};
  const size_t most_new = column.root_length > 0 ? rows : 0;
  column.places = places_field(list, "places", rows, stored->columns + most_new, true);
  if (most_new > 0) {
    column.root = doubles_field(list, "root", column.root_length * stored->count);
    column.seed = read_seed(list);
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
  const GlmData given = {.rows = model->rows, .response = model->response};
  if (!model->response) {
    fail_damaged("response", "given for a likelihood");
  }
  GlmData data = given;
  if (model->family->prepare) {
    model->family->prepare(&given, &data, (AuxiliaryTerms[MOST_POSITIVE]){{0}},
                           allocator_of(R_NilValue));
  }
  double *const constants = take_vector(R_NilValue, NULL, model->rows);
  Pacer pacer = new_pacer();
  for (size_t i = 0; model->family->constant && i < model->rows; i++) {
    constants[i] = model->family->constant(data.response[i], model->weights[i]);
    pace(&pacer, 100);
  }
  model->response = data.response;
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
                         .weights = doubles_field(spec, "weights", rows),
                         .missing = NA_REAL};
  if (model->quantity != LINEAR_PREDICTOR) {
    Family *const family = read_kernel(R_NilValue, spec, &(Target){.kernels = source->kernels});
    model->shared = read_auxiliary(spec, &source->stored, family);
    model->family = family;
    model->predictor_count = family->predictor_count;
    model->response = optional_doubles_field(spec, "response", rows * family->response_columns);
  }
  SEXP lists = predictor_lists(spec, model->predictor_count);
  for (size_t k = 0; k < model->predictor_count; k++) {
    model->predictors[k] = read_predictor(VECTOR_ELT(lists, (R_xlen_t)k), source, rows);
  }
  if (model->quantity == LOG_LIKELIHOOD || model->quantity == LIKELIHOOD) {
    read_responses(spec, model);
  }
  if (model->quantity == OUTCOME) {
    model->seed = read_seed(spec);
  }
  const int *const given = places_field(spec, "columns", source->columns, rows, true);
  int *const chosen = take_memory(R_NilValue, source->columns, sizeof(int));
  for (size_t k = 0; k < source->columns; k++) {
    chosen[k] = given[k] != NA_INTEGER && is_complete(model, (size_t)given[k] - 1) ? given[k] : 0;
  }
  model->chosen = chosen;
  use_predictions(model, source);
}
