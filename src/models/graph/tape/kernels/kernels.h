// The vector code of a tape's common operations.
#ifndef PDMP_MODELS_GRAPH_TAPE_KERNELS_KERNELS_H
#define PDMP_MODELS_GRAPH_TAPE_KERNELS_KERNELS_H

#include "models/graph/tape/tape.h"

typedef void (*RunKernel)(Slot *slots, const int *places, const double *weights, Run run);

typedef struct {
  RunKernel of_operation[OPERATION_COUNT]; // NULL where there is none
} TapeKernels;

DECLARE_KERNELS(TapeKernels, tape_kernels)

// The back end whose vectors are wider than a slot takes these from the one below it.
void run_linear_avx2(Slot *slots, const int *places, const double *weights, Run run);
void run_products_avx2(Slot *slots, const int *places, const double *weights, Run run);
void run_matrix_avx2(Slot *slots, const int *places, const double *weights, Run run);
void run_multiply_avx2(Slot *slots, const int *places, const double *weights, Run run);

#endif
