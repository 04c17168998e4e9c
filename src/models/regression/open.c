// Reads a regression whose family has a header in families/, and chooses how to store its data.
#include "models/regression/open.h"

#include <float.h>
#include <limits.h>

#include "core/target/region.h"
#include "models/regression/columns.h"
#include "models/regression/merge.h"
#include "models/regression/rows.h"
#include "models/regression/tall/tall.h"

Coefficients read_coefficients(SEXP spec, size_t count) {
  SEXP prior = field(spec, "prior");
  return (Coefficients){.count = count,
                        .center = doubles_field(spec, "center", count),
                        .scale = doubles_field(spec, "scale", count),
                        .prior_mean = doubles_field(prior, "mean", count),
                        .prior_precision = doubles_field(prior, "precision", count),
                        .prior_df = doubles_field(prior, "df", count)};
}

Family *read_kernel(SEXP handle, SEXP spec, const Target *target, size_t count) {
  const char *const name = as_string(field(spec, "kernel"), "kernel");
  Family *const family = take_memory(handle, 1, sizeof(Family));
  if (!glm_kernels_of(target)->find_family(name, family)) {
    fail("No header in src/models/regression/families/list.h registers the kernel \"%s\".", name);
  }
  const size_t least = family->positive_count + (family->vector.kind != NO_VECTOR);
  const size_t most = family->positive_count + (family->vector.kind != NO_VECTOR ? MOST_VECTOR : 0);
  if (count < least || count > most) {
    fail("The family \"%s\" has %d auxiliary parameters in R, but %d in its header.", family->name,
         (int)count, (int)(count < least ? least : most));
  }
  family->vector.coefficients.count = count - family->positive_count;
  if (family->vector.kind == SECOND_PREDICTOR) {
    family->response_columns += family->vector.coefficients.count;
  }
  return family;
}

const Family *read_family(SEXP handle, SEXP spec, const Target *target, size_t count) {
  Family *const family = read_kernel(handle, spec, target, count);
  if (family->vector.kind != NO_VECTOR) {
    SEXP list = field(spec, "vector");
    const size_t length = family->vector.coefficients.count;
    family->vector.coefficients = read_coefficients(list, length);
    family->vector.anchor = count_field(list, "anchor", 1, length) - 1;
  }
  return family;
}

Block read_block(SEXP spec, const char *name, size_t dim) {
  SEXP block = field(field(spec, "blocks"), name);
  const size_t first = count_field(block, "first", 0, dim);
  return (Block){first, count_field(block, "count", 0, dim - first)};
}

GlmData read_data(SEXP spec, const Family *family, size_t columns) {
  const size_t rows = (size_t)Rf_xlength(field(spec, "response")) / family->response_columns;
  if (rows < 1 || rows > INT_MAX) {
    fail("The target's `response` must have from 1 to %d values.", INT_MAX);
  }
  return (GlmData){.family = family,
                   .rows = rows,
                   .design = doubles_field(spec, "design", rows * columns),
                   .response = doubles_field(spec, "response", rows * family->response_columns),
                   .offset = optional_doubles_field(spec, "offset", rows),
                   .weights = optional_doubles_field(spec, "weights", rows)};
}

GlmData prepare_data(SEXP spec, const GlmData *given, size_t columns, AuxiliaryTerms *terms,
                     Resources *resources) {
  GlmData data =
      flag_field(spec, "mergeable") ? merge_equal_rows(given, columns, resources) : *given;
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

AuxiliaryTerms *read_auxiliary_terms(SEXP handle, SEXP spec, size_t parameters) {
  SEXP lists = field(spec, "auxiliary_terms");
  if (TYPEOF(lists) != VECSXP || (size_t)Rf_xlength(lists) != parameters) {
    fail_damaged("dispersion_terms", "a list for each auxiliary parameter");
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

static Matrix take_square(SEXP owner, SEXP list, const char *name, size_t dim) {
  if (!Rf_isMatrix(field(list, name))) {
    fail_damaged(name, "a matrix");
  }
  return take_matrix(owner, doubles_field(list, name, dim * dim), dim, dim);
}

static void open_tall(SEXP handle, SEXP list, const GlmData *data, const Coefficients *coefficients,
                      Target *target) {
  const size_t dim = target->dim;
  const bool expanded = !Rf_isNull(field(list, "center"));
  if (auxiliary_count(data->family) > 0 || data->family->prepare ||
      (expanded && !data->family->remainder)) {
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
  set_up_tall(data, coefficients, expanded ? &plan : NULL, &resources, target);
}

void open_glm_target(SEXP handle, SEXP spec, Target *target) {
  const Block columns = read_block(spec, "coefficients", target->dim);
  const Block block = read_block(spec, "auxiliary", target->dim);
  // The kernels read the coefficients as an aligned vector.
  if (columns.first != 0 || columns.count + block.count != target->dim) {
    fail_damaged("dim", "the number of coefficients and auxiliary parameters");
  }
  const Family *const family = read_family(handle, spec, target, block.count);
  const Coefficients coefficients = read_coefficients(spec, columns.count);
  const GlmData given = read_data(spec, family, columns.count);
  if (!Rf_isNull(field(spec, "split"))) {
    open_tall(handle, field(spec, "split"), &given, &coefficients, target);
    return;
  }
  Resources resources = resources_of(handle);
  AuxiliaryTerms *const terms = read_auxiliary_terms(handle, spec, family->positive_count);
  const GlmData data = prepare_data(spec, &given, columns.count, terms, &resources);
  const AuxiliaryBlock auxiliary = {block, terms, family->vector};
  if (target->region && target->region->rate) {
    set_up_columns(&data, &coefficients, &auxiliary, &resources, target);
  } else {
    set_up_rows(&data, &coefficients, &auxiliary, &resources, target);
  }
}
