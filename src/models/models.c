#include "models/models.h"

#include "models/graph/entry_points.h"
#include "models/open_map.h"
#include "models/regression/open.h"

static const struct {
  const char *kind;
  void (*open)(SEXP handle, SEXP spec, Target *target);
} openers[] = {
    {"glm", open_glm_target},
    {"linear", open_linear_target},
    {"centered_linear", open_centered_linear_target},
    {"multilevel", open_latent_target},
    {"horseshoe", open_horseshoe_target},
    {"collapsed", open_collapsed_horseshoe_target},
    {"deblur", open_deblur_target},
    {"particles", open_particles_target},
    {"gaussian", open_gaussian_target},
    {"quartic", open_quartic_target},
    {"cauchy", open_cauchy_target},
    {"function", open_function_target},
    {"graph", open_graph_target},
    {"stan", open_stan_target},
    {"sum", open_sum_target},
    {"compiled", open_compiled_target},
};

void open_model(const char *kind, SEXP handle, SEXP spec, Target *target) {
  for (size_t i = 0; i < sizeof(openers) / sizeof(openers[0]); i++) {
    if (strcmp(kind, openers[i].kind) == 0) {
      openers[i].open(handle, spec, target);
      target->variable_count = target->variable_count ? target->variable_count : target->dim;
      wrap_in_map(handle, spec, target);
      return;
    }
  }
  fail("This version of pdmpsplit knows no target of `kind` \"%s\".", kind);
}

void open_model_source(const char *model, SEXP spec, DrawSource *source) {
  static void (*const source_openers[])(SEXP, DrawSource *) = {open_regression_source};
  source_openers[choose(model, "model", (const char *const[]){"regression", NULL})](spec, source);
}
