// The table of multilevel kernels, for the back end that the including file has chosen.
#include "models/regression/multilevel/kernels/map.h"
#include "models/regression/multilevel/kernels/terms.h"

const MultilevelKernels FOR_BACKEND(multilevel_kernels) = {
    .width = LANES,
    .find_latent = find_latent,
    .add_prior = add_prior,
    .add_gram = add_gram,
    .finish_gram = finish_gram,
    .predict = predict,
    .add_slopes = add_slopes,
    .pull_back = pull_back,
};
