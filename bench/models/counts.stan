// A Poisson regression with an intercept for each subject. It is written non-centred.
data {
  int<lower=1> N;
  int<lower=1> P;
  int<lower=1> J;
  matrix[N, P] x;
  array[N] int<lower=0> y;
  array[N] int<lower=1, upper=J> subject;
}
parameters {
  vector[P] beta;
  real<lower=0> tau;
  vector[J] z;
}
model {
  beta ~ normal(0, 5);
  tau ~ exponential(1);
  z ~ std_normal();
  y ~ poisson_log(x * beta + tau * z[subject]);
}
