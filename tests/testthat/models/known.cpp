// With `log_sd` fixed at 0, every posterior moment of this model is known in closed form.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(y);
  PARAMETER(mu);
  PARAMETER(log_sd);
  PARAMETER(rate);
  PARAMETER_MATRIX(M);
  PARAMETER_VECTOR(u);

  Type log_density = dnorm(u, mu, exp(log_sd), true).sum() + dnorm(y, u, Type(1), true).sum();
  log_density += 5 * log(rate) - 2 * rate;
  for (int i = 0; i < M.size(); ++i) log_density += dnorm(M(i), Type(i + 1), Type(1), true);

  matrix<Type> doubled = M + M;
  Type shifted = mu + 10;
  REPORT(doubled);
  ADREPORT(shifted);
  return -log_density;
}
