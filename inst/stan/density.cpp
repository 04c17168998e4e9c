// The log density of a compiled Stan model in plain doubles, which rstan does not offer. It is
// compiled once in an R process, by R/foreign-stan-plain.R, and serves every model.
//
// Only Stan's declaration of the virtual functions is needed. So the heavy headers behind it are
// marked as read, and their types are left incomplete. No automatic differentiation happens here,
// and it does not matter which library holds its stack. A header that is marked as read must still
// exist, so the one that Stan 2.32 takes from Boost has a substitute in this folder.
#define STAN_IO_VAR_CONTEXT_HPP
#define STAN_MATH_REV_CORE_HPP
#define STAN_SERVICES_UTIL_CREATE_RNG_HPP

namespace Eigen {
template <typename, int, int> class Matrix;
using VectorXd = Matrix<double, -1, 1>;
} // namespace Eigen
namespace stan {
class rng_t;
namespace io {
class var_context;
}
namespace math {
class var;
}
} // namespace stan

#include <cmath>
#include <stan/model/model_base.hpp>

#define R_NO_REMAP
#include <Rinternals.h>

using stan::model::model_base;

// The model is a private member of rstan's object, the second of a dozen. It starts with a pointer
// into the table of its virtual functions, just past the two words that head the table.
static const model_base *find_model(const void *object, const void *table) {
  const int most_words = 48; // fewer than the smallest such object has
  const auto words = static_cast<const void *const *>(object);
  for (int k = 0; k < most_words; k++) {
    if (words[k] == static_cast<const void *const *>(table) + 2) {
      return reinterpret_cast<const model_base *>(words + k);
    }
  }
  return nullptr;
}

// A rejection gives NaN. Any other failure returns false, and is left for rstan to report.
extern "C" bool pdmp_stan_density(const void *object, const void *table, const double *x,
                                  size_t dim, double *out) noexcept {
  const model_base *const model = find_model(object, table);
  if (!model || model->num_params_r() != dim) {
    return false;
  }
  try {
    std::vector<double> point(x, x + dim);
    std::vector<int> integers;
    *out = model->log_prob_jacobian(point, integers, nullptr);
  } catch (const std::domain_error &) {
    *out = NAN;
  } catch (...) {
    return false;
  }
  return true;
}

// The same for R, with NULL for a failure.
extern "C" SEXP pdmp_stan_density_at(SEXP object, SEXP table, SEXP x) {
  double value = 0;
  return pdmp_stan_density(R_ExternalPtrAddr(object), R_ExternalPtrAddr(table), REAL(x),
                           static_cast<size_t>(Rf_xlength(x)), &value)
             ? Rf_ScalarReal(value)
             : R_NilValue;
}
