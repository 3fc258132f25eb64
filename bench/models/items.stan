// Item responses, with a difficulty and a slope for each item.
data {
  int<lower=1> N;
  int<lower=1> I;
  int<lower=1> J;
  array[N] int<lower=1, upper=I> item;
  array[N] int<lower=1, upper=J> person;
  array[N] int<lower=0, upper=1> y;
}
parameters {
  vector[I] difficulty;
  vector<lower=0>[I] slope;
  vector[J] ability;
}
model {
  difficulty ~ normal(0, 2);
  slope ~ lognormal(0, 0.5);
  ability ~ std_normal();
  y ~ bernoulli_logit(slope[item] .* (ability[person] - difficulty[item]));
}
