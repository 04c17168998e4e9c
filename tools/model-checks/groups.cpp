// A normal model with a random effect for each group. All its laws are normal.
#include <TMB.hpp>

template <class Type> Type objective_function<Type>::operator()() {
  DATA_VECTOR(y);
  DATA_VECTOR(x);
  DATA_IVECTOR(group);
  PARAMETER_VECTOR(beta);
  PARAMETER(log_sd);
  PARAMETER_VECTOR(u);
  Type loss = -sum(dnorm(u, Type(0), exp(log_sd), true));
  for (int i = 0; i < y.size(); i++) {
    loss -= dnorm(y[i], beta[0] + beta[1] * x[i] + u[group[i]], Type(1), true);
  }
  return loss;
}
