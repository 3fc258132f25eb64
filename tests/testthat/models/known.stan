// Every posterior moment of this model is known in closed form.
data {
  int<lower=0> N;
  vector[N] y;
  int<lower=0> J;
  real cap;     // the model rejects a larger mu
  real gq_cap;  // generated quantities reject a larger mu
}
transformed data {
  real noise = normal_rng(0, 1);
}
parameters {
  real mu;
  real<lower=0> rate;
  simplex[3] share;
  matrix[2, 3] M;
  vector[J] z;
}
transformed parameters {
  real shifted = mu + 10;
}
model {
  if (mu > cap) reject("mu is over the cap");
  y ~ normal(mu, 1);
  rate ~ gamma(6, 2);
  share ~ dirichlet([4, 6, 10]');
  for (i in 1:2) for (j in 1:3) M[i, j] ~ normal(10 * i + j, 1);
  for (j in 1:J) z[j] ~ normal(j, sqrt(j));
}
generated quantities {
  real y_new = normal_rng(mu, 1);
  real fixed = noise;
  int positive = mu > 0;
  if (mu > gq_cap) reject("no quantities here");
}
