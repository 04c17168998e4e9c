// The table in single precision, for the back end that the including file has chosen.
#define REAL_BITS 32
#include "models/regression/horseshoe/kernels/gram.h"

const GramKernels FOR_BACKEND(single_gram_kernels) = {factorise, inverse_forms, times,
                                                      transposed_times};
