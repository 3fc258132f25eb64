// A Gaussian process, with the curve integrated out.
data {
  int<lower=1> N;
  vector[N] x;
  vector[N] y;
}
transformed data {
  matrix[N, N] squares;
  for (i in 1:N) for (j in 1:N) squares[i, j] = square(x[i] - x[j]);
}
parameters {
  real<lower=0> reach;
  real<lower=0> height;
  real<lower=0> sigma;
}
model {
  matrix[N, N] signal = square(height) * exp(squares * (-0.5 / square(reach)));
  reach ~ inv_gamma(3, 2);
  height ~ std_normal();
  sigma ~ std_normal();
  y ~ multi_normal_cholesky(rep_vector(0, N), cholesky_decompose(add_diag(signal, square(sigma))));
}
