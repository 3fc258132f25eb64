// An ARMA(1, 1) series, given its first value.
data {
  int<lower=2> N;
  vector[N] y;
}
parameters {
  real level;
  real<lower=-1, upper=1> ar;
  real<lower=-1, upper=1> ma;
  real<lower=0> sigma;
}
model {
  real shock = 0;
  level ~ normal(0, 10);
  sigma ~ exponential(1);
  for (t in 2:N) {
    shock = y[t] - level - ar * (y[t - 1] - level) - ma * shock;
    target += normal_lpdf(shock | 0, sigma);
  }
}
