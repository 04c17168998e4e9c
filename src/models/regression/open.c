// Reads a regression whose family is in families/list.h, and chooses how to store its data.
//
// R's list has the `kernel`, `mergeable`, `response`, `weights` (or NULL) and these, in which
// `first` is a position among the target's variables, counted from 0:
//   predictors   for each: `first`, `design`, `offset` (or NULL), `center`, `scale` and `prior`
//   predicted    for each positive parameter, whether it has one of those. They follow the family's
//                own predictors, in the same order. NULL if none has.
//   auxiliary    `first`, and the `terms` of each other positive parameter
//   vector       NULL, or its `prior`, `anchor` (counted from 1) and `constants`. It comes next.
// A `prior` has a `mean`, `precision` and `df` for each coefficient.
#include "models/regression/open.h"

#include <float.h>
#include <limits.h>

#include "core/target/region.h"
#include "models/regression/columns.h"
#include "models/regression/pack.h"
#include "models/regression/rows.h"
#include "models/regression/tall/tall.h"

static Coefficients read_priors(SEXP spec, size_t count) {
  SEXP prior = field(spec, "prior");
  return (Coefficients){.count = count,
                        .prior_mean = doubles_field(prior, "mean", count),
                        .prior_precision = doubles_field(prior, "precision", count),
                        .prior_df = doubles_field(prior, "df", count)};
}

Coefficients read_coefficients(SEXP spec, size_t count) {
  Coefficients coefficients = read_priors(spec, count);
  coefficients.center = doubles_field(spec, "center", count);
  coefficients.scale = doubles_field(spec, "scale", count);
  return coefficients;
}

static void read_predictor_roles(SEXP spec, Family *family) {
  SEXP predicted = field(spec, "predicted");
  const bool has_any = !Rf_isNull(predicted);
  if (has_any &&
      (TYPEOF(predicted) != LGLSXP || (size_t)Rf_xlength(predicted) != family->positive_count)) {
    fail_damaged("predicted", "TRUE or FALSE for each positive parameter of the family's header");
  }
  if (family->predictor_count == 0) {
    family->predictor_count = family->response_columns =
        (size_t)Rf_xlength(field(spec, "predictors"));
  }
  if (family->predictor_count == 0) {
    fail_damaged("predictors", "at least one");
  }
  for (size_t k = 0; k < family->positive_count; k++) {
    if (has_any && LOGICAL(predicted)[k]) {
      family->predictor_of[k] = family->predictor_count++;
    } else {
      family->constant_count++;
    }
  }
}

Family *read_kernel(SEXP handle, SEXP spec, const Target *target) {
  const char *const name = as_string(field(spec, "kernel"), "kernel");
  Family *const family = take_memory(handle, 1, sizeof(Family));
  if (!glm_kernels_of(target)->find_family(name, family)) {
    fail("No header in src/models/regression/families/list.h registers the kernel \"%s\".", name);
  }
  read_predictor_roles(spec, family);
  return family;
}

void read_vector_constants(SEXP spec, size_t count, VectorParameter *vector) {
  if (count < 1 || count > vector->table->most_values) {
    fail_damaged("vector", "of a length that its family allows");
  }
  vector->priors.count = count;
  const size_t length = count * vector->table->constant_columns;
  if (length > 0) {
    vector->constants = doubles_field(field(spec, "vector"), "constants", length);
  }
}

const Family *read_family(SEXP handle, SEXP spec, const Target *target) {
  Family *const family = read_kernel(handle, spec, target);
  if (family->vector.table) {
    SEXP list = field(spec, "vector");
    const size_t count = (size_t)Rf_xlength(field(field(list, "prior"), "mean"));
    read_vector_constants(spec, count, &family->vector);
    family->vector.priors = read_priors(list, count);
    family->vector.anchor = count_field(list, "anchor", 1, count) - 1;
  }
  return family;
}

SEXP predictor_lists(SEXP spec, size_t count) {
  SEXP lists = field(spec, "predictors");
  if (TYPEOF(lists) != VECSXP || (size_t)Rf_xlength(lists) != count) {
    fail_damaged("predictors", "a list for each linear predictor of the family's header");
  }
  return lists;
}

GlmData read_data(SEXP handle, SEXP spec, const Family *family, const Parameters *parameters) {
  const size_t rows = (size_t)Rf_xlength(field(spec, "response")) / family->response_columns;
  if (rows < 1 || rows > INT_MAX) {
    fail("The target's `response` must have from 1 to %d values.", INT_MAX);
  }
  PredictorData *const predictors =
      take_memory(handle, family->predictor_count, sizeof(PredictorData));
  const GlmData data = {.family = family,
                        .rows = rows,
                        .predictors = predictors,
                        .response =
                            doubles_field(spec, "response", rows * family->response_columns),
                        .weights = optional_doubles_field(spec, "weights", rows)};
  for (size_t k = 0; k < family->predictor_count; k++) {
    SEXP list = VECTOR_ELT(predictor_lists(spec, family->predictor_count), (R_xlen_t)k);
    predictors[k].design = doubles_field(list, "design", rows * parameters->coefficients[k].count);
    predictors[k].offset = optional_doubles_field(list, "offset", rows);
  }
  return data;
}

GlmData prepare_data(SEXP spec, const GlmData *given, size_t columns, AuxiliaryTerms *terms,
                     Resources *resources) {
  const bool merges = flag_field(spec, "mergeable") && given->family->predictor_count == 1;
  GlmData data = merges ? merge_equal_rows(given, columns, resources) : *given;
  if (given->family->sorted_by > 0) {
    data = sort_rows_by_place(&data, columns, resources);
  }
  if (given->family->prepare) {
    given->family->prepare(given, &data, terms, resources->temporary);
  }
  return data;
}

PositivePrior read_positive_prior(SEXP list, const char *rate, const char *student) {
  const double *const given = optional_doubles_field(list, student, 3);
  return (PositivePrior){number_field(list, rate, 0, DBL_MAX),
                         given ? (Student){given[0], given[1], given[2]}
                               : (Student){0, 0, INFINITY}};
}

static AuxiliaryTerms *read_auxiliary_terms(SEXP handle, SEXP lists, size_t parameters) {
  if (TYPEOF(lists) != VECSXP) {
    fail_damaged("terms", "a list for each auxiliary parameter");
  }
  if ((size_t)Rf_xlength(lists) != parameters) {
    fail("The family has %d auxiliary parameters in R, but %d in its header.",
         (int)Rf_xlength(lists), (int)parameters);
  }
  AuxiliaryTerms *const terms = take_memory(handle, parameters, sizeof(AuxiliaryTerms));
  for (size_t k = 0; k < parameters; k++) {
    SEXP list = VECTOR_ELT(lists, (R_xlen_t)k);
    const size_t count = (size_t)Rf_xlength(field(list, "values"));
    terms[k] = (AuxiliaryTerms){.count = count,
                                .values = take_field(handle, list, "values", count),
                                .weights = take_field(handle, list, "weights", count),
                                .multiple = Rf_isNull(field(list, "multiple"))
                                                ? 1
                                                : number_field(list, "multiple", 0, DBL_MAX),
                                .power = number_field(list, "power", -DBL_MAX, DBL_MAX),
                                .positive = read_positive_prior(list, "rate", "student"),
                                .entropy = number_field(list, "entropy", 0, DBL_MAX)};
  }
  return terms;
}

static size_t read_first(SEXP list, size_t count, size_t dim) {
  if (count > dim) {
    fail_damaged("dim", "the number of coefficients and auxiliary parameters");
  }
  return count_field(list, "first", 0, dim - count);
}

Parameters read_parameters(SEXP handle, SEXP spec, const Family *family, size_t dim,
                           AuxiliaryTerms **terms) {
  static const Family gaussian = {.predictor_count = 1, .positive_count = 1, .constant_count = 1};
  family = family ? family : &gaussian;
  SEXP auxiliary = field(spec, "auxiliary");
  const size_t count = auxiliary_count(family);
  *terms = read_auxiliary_terms(handle, field(auxiliary, "terms"), family->constant_count);
  Coefficients *const coefficients =
      take_memory(handle, family->predictor_count, sizeof(Coefficients));
  const Parameters parameters = {
      .predictor_count = family->predictor_count,
      .coefficients = coefficients,
      .auxiliary = {read_first(auxiliary, count, dim), count, *terms, family->vector}};
  for (size_t k = 0; k < family->predictor_count; k++) {
    SEXP list = VECTOR_ELT(predictor_lists(spec, family->predictor_count), (R_xlen_t)k);
    const size_t columns = (size_t)Rf_xlength(field(list, "scale"));
    coefficients[k] = read_coefficients(list, columns);
    coefficients[k].first = read_first(list, columns, dim);
  }
  return parameters;
}

const double *kernel_response(const Family *family, size_t rows, const double *response) {
  const GlmData given = {.family = family, .rows = rows, .response = response};
  GlmData data = given;
  if (family->prepare) {
    family->prepare(&given, &data, (AuxiliaryTerms[MOST_POSITIVE]){{0}}, allocator_of(R_NilValue));
  }
  return data.response;
}

static Matrix take_square(SEXP owner, SEXP list, const char *name, size_t dim) {
  if (!Rf_isMatrix(field(list, name))) {
    fail_damaged(name, "a matrix");
  }
  return take_matrix(owner, doubles_field(list, name, dim * dim), dim, dim);
}

static void open_tall(SEXP handle, SEXP list, const GlmData *data, const Parameters *parameters,
                      Target *target) {
  const size_t dim = target->dim;
  const bool expanded = !Rf_isNull(field(list, "center"));
  if (data->family->predictor_count > 1 || auxiliary_count(data->family) > 0 ||
      data->family->prepare || (expanded && !data->family->remainder)) {
    fail("The family \"%s\" has no `split`, since it cannot be subsampled. Was this fit edited by "
         "hand?",
         data->family->name);
  }
  ExpansionPlan plan = {0};
  if (expanded) {
    plan = (ExpansionPlan){.center = take_field(handle, list, "center", dim),
                           .gradient = doubles_field(list, "gradient", dim),
                           .hessian = doubles_field(list, "hessian", dim * dim),
                           .root = take_square(handle, list, "root", dim),
                           .inverse_root = take_square(R_NilValue, list, "inverse_root", dim)};
  }
  Resources resources = resources_of(handle);
  set_up_tall(data, parameters, expanded ? &plan : NULL, &resources, target);
}

void open_glm_target(SEXP handle, SEXP spec, Target *target) {
  const Family *const family = read_family(handle, spec, target);
  AuxiliaryTerms *terms = NULL;
  const Parameters parameters = read_parameters(handle, spec, family, target->dim, &terms);
  size_t count = parameters.auxiliary.count;
  for (size_t k = 0; k < family->predictor_count; k++) {
    count += parameters.coefficients[k].count;
  }
  if (parameters.coefficients->first != 0 || count != target->dim) {
    fail_damaged("dim", "the number of coefficients and auxiliary parameters");
  }
  const GlmData given = read_data(handle, spec, family, &parameters);
  if (!Rf_isNull(field(spec, "split"))) {
    open_tall(handle, field(spec, "split"), &given, &parameters, target);
    return;
  }
  Resources resources = resources_of(handle);
  const GlmData data =
      prepare_data(spec, &given, parameters.coefficients->count, terms, &resources);
  if (target->region && target->region->rate) {
    set_up_columns(&data, &parameters, &resources, target);
  } else {
    set_up_rows(&data, &parameters, &resources, target);
  }
}
