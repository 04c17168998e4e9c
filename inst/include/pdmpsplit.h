// The interface for log densities written in C or C++. See ?target_compiled.
//
//   static double log_density(const double *x, const void *data, double *work) { ... }
//   static void gradient(const double *x, const void *data, double *work, double *out) { ... }
//
//   PDMP_MODEL(my_model) {
//     model->dim = 3;
//     model->log_density = log_density;
//     model->gradient = gradient;
//   }
//
// Nothing needs to be linked. Within one version, fields are only added, at the end of pdmp_model.
#ifndef PDMPSPLIT_H
#define PDMPSPLIT_H

#include <stddef.h>

#define PDMP_INTERFACE_VERSION 1

// An element of the `data` given in R. A matrix is stored by columns, and a vector has one column.
typedef struct {
  const double *values;
  size_t length, rows, columns;
} pdmp_array;

typedef struct pdmp_model pdmp_model;

struct pdmp_model {
  // The body of PDMP_MODEL sets these, which are 0 at first.
  size_t dim;
  // Both must depend on x and `data` alone. A result that is not finite rejects the proposal.
  double (*log_density)(const double *x, const void *data, double *work);
  void (*gradient)(const double *x, const void *data, double *work, double *out); // optional
  const void *data;
  size_t work_length; // the doubles in `work`, of which each chain has its own
  int thread_safe;    // 1 if the functions call nothing in R and write only to `work` and `out`

  // pdmpsplit sets these, for the three functions below.
  void *host;
  pdmp_array (*find_data)(const pdmp_model *model, const char *name, size_t length);
  void *(*allocate)(const pdmp_model *model, size_t bytes);
  void (*stop)(const char *message);
};

#define PDMP_ANY_LENGTH ((size_t)-1)

// These three are for the body of PDMP_MODEL only. Each may leave it by an R error, which runs no
// C++ destructor. Their memory lasts as long as the model is in use, and needs no freeing.

// It is an error if there is no such element, or if it has another length.
static inline pdmp_array pdmp_data(const pdmp_model *model, const char *name, size_t length) {
  return model->find_data(model, name, length);
}

// Zeroed, and aligned for any type.
static inline void *pdmp_allocate(const pdmp_model *model, size_t bytes) {
  return model->allocate(model, bytes);
}

// Refuses the data. It does not return.
static inline void pdmp_stop(const pdmp_model *model, const char *message) {
  model->stop(message);
}

#ifdef __cplusplus
#define PDMP_LINKAGE extern "C"
#else
#define PDMP_LINKAGE extern
#endif

#if defined(__GNUC__) && !defined(_WIN32)
#define PDMP_EXPORT PDMP_LINKAGE __attribute__((visibility("default")))
#else
#define PDMP_EXPORT PDMP_LINKAGE
#endif

// Defines the symbol pdmp_model_<name>. In every version, that takes NULL to mean that it should
// only return the version that it was compiled with.
#define PDMP_MODEL(name)                                                                           \
  static void pdmp_describe_##name(pdmp_model *model);                                             \
  PDMP_EXPORT int pdmp_model_##name(pdmp_model *model);                                            \
  int pdmp_model_##name(pdmp_model *model) {                                                       \
    if (model) {                                                                                   \
      pdmp_describe_##name(model);                                                                 \
    }                                                                                              \
    return PDMP_INTERFACE_VERSION;                                                                 \
  }                                                                                                \
  static void pdmp_describe_##name(pdmp_model *model)

#endif
