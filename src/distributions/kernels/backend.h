// The table of kernels for random variables, for the back end that the including file has chosen.
#include "distributions/kernels/continuous.h"
#include "distributions/kernels/counts.h"

const VariateKernels FOR_BACKEND(variate_kernels) = {
    .uniforms = uniforms,
    .normals = normals,
    .gammas = gammas,
    .poissons = poissons,
    .binomials = binomials,
};
