// Regression in every family but the Gaussian.
#include <float.h>
#include <limits.h>

#include "glue/targets.h"
#include "targets/region.h"

static Family read_family(SEXP spec) {
  static const char *const families[] = {"binomial", "poisson", "neg_binomial_2", "Gamma", NULL};
  static const char *const links[] = {"logit", "probit", "cloglog", NULL};
  static const Family by_link[] = {FAMILY_LOGIT, FAMILY_PROBIT, FAMILY_CLOGLOG};
  static const Family others[] = {FAMILY_POISSON, FAMILY_NEGATIVE_BINOMIAL, FAMILY_GAMMA};
  const size_t family = choice_field(spec, "family", families);
  return family == 0 ? by_link[choice_field(spec, "link", links)] : others[family - 1];
}

static GlmData read_data(SEXP spec, Family family, size_t columns) {
  const size_t rows = (size_t)Rf_xlength(field(spec, "response"));
  if (rows < 1 || rows > INT_MAX) {
    fail("The target's `response` must have from 1 to %d values.", INT_MAX);
  }
  return (GlmData){.family = family,
                   .rows = rows,
                   .design = doubles_field(spec, "design", rows * columns),
                   .response = doubles_field(spec, "response", rows),
                   .offset = optional_doubles_field(spec, "offset", rows),
                   .weights = optional_doubles_field(spec, "weights", rows)};
}

static DispersionTerms *read_dispersion(SEXP handle, SEXP list) {
  const size_t count = (size_t)Rf_xlength(field(list, "values"));
  DispersionTerms *const terms = take_memory(handle, 1, sizeof(DispersionTerms));
  *terms = (DispersionTerms){.count = count,
                             .values = take_field(handle, list, "values", count),
                             .weights = take_field(handle, list, "weights", count),
                             .power = number_field(list, "power", 0, DBL_MAX),
                             .rate = number_field(list, "rate", 0, DBL_MAX),
                             .entropy = number_field(list, "entropy", 0, DBL_MAX)};
  return terms;
}

// Weighted rows cost more than plain ones, so merging has to spare a good share of them.
static GlmData merge_if_worthwhile(const GlmData *data, size_t columns) {
  const size_t most = data->weights ? data->rows - data->rows / 8 : data->rows / 2;
  uint32_t *const slots = take_memory(R_NilValue, 2 * most + 1, sizeof(uint32_t));
  uint32_t *const groups = take_memory(R_NilValue, data->rows, sizeof(uint32_t));
  Pacer pacer = new_pacer();
  const size_t count = glm_group_rows(data, columns, most, slots, groups, &pacer);
  if (count == 0) {
    return *data;
  }
  return glm_merge_rows(data, columns, groups, count, &pacer,
                        take_memory(R_NilValue, (columns + 3) * count, sizeof(double)));
}

// Makes a Gamma response its logarithm, and returns the weighted sum of that.
static double take_logarithms(GlmData *data) {
  double *const logarithms = take_memory(R_NilValue, data->rows, sizeof(double));
  double sum = 0;
  for (size_t i = 0; i < data->rows; i++) {
    logarithms[i] = log(data->response[i]);
    sum += logarithms[i] * (data->weights ? data->weights[i] : 1);
  }
  data->response = logarithms;
  return sum;
}

static void open_panels(SEXP handle, const GlmData *data, const Coefficients *coefficients,
                        const DispersionTerms *dispersion, Target *target) {
  GlmModel *const model = take_memory(handle, 1, sizeof(GlmModel));
  *model = (GlmModel){.coefficients = *coefficients, .dispersion = dispersion};
  const size_t length = glm_packed_length(data, coefficients->count, target->kernels->panel_rows);
  double *const precise = take_memory(handle, length, sizeof(double));
  float *const rough = take_memory(handle, length, sizeof(float));
  Pacer pacer = new_pacer();
  glm_pack(data, target->kernels, precise, rough, &pacer, model);
  target->table = &glm_table;
  target->model = model;
  target->scratch_bytes = glm_scratch_bytes(target->dim);
}

void open_glm_target(SEXP handle, SEXP spec, Target *target) {
  const Family family = read_family(spec);
  const bool dispersed = has_dispersion(family);
  const size_t count = count_field(spec, "dim", 1 + dispersed, INT_MAX) - dispersed;
  const Coefficients coefficients = read_coefficients(spec, count);
  GlmData given = read_data(spec, family, count);
  if (!Rf_isNull(field(spec, "split"))) {
    if (dispersed) {
      fail("A family with a dispersion has no `split`. Was this fit edited by hand?");
    }
    open_tall_target(handle, field(spec, "split"), &given, &coefficients, target);
    return;
  }
  GlmData data = merge_if_worthwhile(&given, count);
  DispersionTerms *const dispersion =
      dispersed ? read_dispersion(handle, field(spec, "dispersion_terms")) : NULL;
  if (family == FAMILY_GAMMA) {
    // The spread of the responses within merged rows still tells of the shape.
    dispersion->rate += take_logarithms(&data) - take_logarithms(&given);
  }
  if (target->region && target->region->rate) {
    open_glm_columns(handle, &data, &coefficients, dispersion, target);
  } else {
    open_panels(handle, &data, &coefficients, dispersion, target);
  }
}
