// The gradient in single precision, for the back end that the including file has chosen.
#define REAL_BITS 32
#include "models/regression/kernels/row_gradient.h"

const RowPass FOR_BACKEND(single_row_gradients) = row_gradients;
