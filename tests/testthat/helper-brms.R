# Calls for anti_brm() that between them have every family, law and kind of term
# that needs no compiler. bench/brms-density.R uses them too.

brms_rows <- withr::with_seed(5, {
  n <- 36
  x <- stats::rnorm(n, 1)
  data.frame(
    x, v = stats::runif(n), o = stats::runif(n, -0.3, 0.3),
    w = sample(c(0, 0.5, 1, 2.5), n, TRUE, c(1, 3, 3, 3)),
    g = gl(4, 9), h = gl(3, 1, n), y = x + stats::rt(n, 4),
    cost = stats::rgamma(n, 3), share = stats::rbeta(n, 2, 3),
    count = stats::rnbinom(n, 2, mu = 3) * stats::rbinom(n, 1, 0.7),
    hits = stats::rbinom(n, 5, 0.4), tries = 5, won = stats::rbinom(n, 1, 0.5),
    grade = ordered(rep_len(c(1, 2, 3, 4, 2), n))
  )
})

brms_cases <- alist(
  `Gaussian, three correlated effects, weights` = list(
    y | weights(w) ~ x + offset(o) + (x + v | g) + (1 | h),
    prior = prior(lkj(2.5), class = cor) + prior(normal(0.5, 2), coef = x) +
      prior(exponential(2), class = sd, group = g, coef = v) +
      prior(lognormal(0, 0.5), class = sigma)
  ),
  `Zero-inflated negative binomial, three formulas` = list(
    bf(
      count ~ x + (1 | i | g), zi ~ v + (1 | i | g), shape ~ 0 + h + offset(o)
    ),
    family = zero_inflated_negbinomial(),
    prior = prior(std_normal(), dpar = zi) + prior(cauchy(1, 2), dpar = shape)
  ),
  `Ordinal probit, uncorrelated effects` = list(
    grade | weights(w) ~ x + offset(o) + (x || g),
    family = cumulative("probit"),
    prior = prior(normal(1, 0.5), class = Intercept, coef = 3) +
      prior(double_exponential(0, 1))
  ),
  `Ordinal logit, no predictor` = list(grade ~ 1, family = cumulative()),
  `Gaussian, formula for sigma` = list(
    bf(y | weights(w) ~ 0 + Intercept + x, sigma ~ v + (1 | g / h)),
    prior = prior(logistic(0, 2), coef = Intercept)
  ),
  `Student t` = list(
    y ~ x * h + (1 | g), family = student(),
    prior = prior(inv_gamma(3, 2), class = sd)
  ),
  `Student t, fixed nu, formula for sigma` = list(
    bf(y ~ x, sigma ~ x, nu = 4), family = student()
  ),
  `Student t, formula for nu` = list(
    bf(y ~ 1, nu ~ v, center = FALSE), family = student(),
    prior = prior(normal(0, 1), dpar = nu)
  ),
  Lognormal = list(
    cost | weights(w) ~ x + (0 + x | g), family = lognormal(),
    prior = prior(normal(0.3, 1), class = sigma)
  ),
  Gamma = list(cost | weights(w) ~ x, family = Gamma("log")),
  `Gamma, formula for shape` = list(
    bf(cost | weights(w) ~ x, shape ~ v), family = Gamma("log")
  ),
  Beta = list(share | weights(w) ~ x + (1 | g), family = Beta()),
  `Beta, formula for phi` = list(bf(share ~ x, phi ~ v), family = Beta()),
  `Bernoulli, probit` = list(won ~ x, family = bernoulli("probit")),
  `Bernoulli, cloglog` = list(won ~ v + (1 | h), family = bernoulli("cloglog")),
  `Binomial, logit` = list(
    hits | trials(tries) + weights(w) ~ x + (1 | g:h), family = binomial()
  ),
  Poisson = list(count ~ 0 + h + offset(o), family = poisson()),
  `Negative binomial` = list(count ~ x + (1 | g), family = negbinomial()),
  `Zero-inflated Poisson` = list(
    count | weights(w) ~ x, family = zero_inflated_poisson(),
    prior = prior(beta(2, 6), class = zi)
  ),
  `Hurdle Poisson` = list(
    bf(count ~ x, hu ~ x + (1 | g)), family = hurdle_poisson()
  ),
  `Hurdle negative binomial` = list(count ~ x, family = hurdle_negbinomial()),
  `Skew normal` = list(
    bf(y | weights(w) ~ x + (1 | g), family = skew_normal()) +
      bf(cost ~ x, alpha ~ v, sigma ~ v, family = skew_normal()) +
      set_rescor(FALSE),
    prior = prior(normal(0, 1), dpar = alpha, resp = cost)
  ),
  `Smooths, also for sigma` = list(
    bf(y ~ h + s(x, by = h, k = 4) + t2(o, v, k = 4), sigma ~ s(v, k = 4)),
    prior = prior(normal(0, 2), class = b) + prior(exponential(2), class = sds)
  ),
  `Known covariances` = list(
    count ~ x + (x | gr(g, cov = A)) + (1 | gr(h, cov = B)) + (1 | g:h),
    family = poisson(), data2 = list(
      A = matrix(0.6^abs(outer(1:4, 1:4, `-`)), 4, dimnames = list(4:1, 4:1)),
      B = matrix(diag(3) + 0.5, 3, dimnames = list(1:3, 1:3))
    )
  ),
  `Four responses that share a term` = list(
    bf(y | subset(won) ~ x + s(v, bs = "cc", k = 5) + (1 | i | g)) +
      bf(count | weights(w) ~ x + (x | i | g), family = negbinomial()) +
      bf(grade ~ x + (1 | h), family = cumulative()) +
      bf(cost ~ (1 | i | g), sigma ~ v, family = student()) + set_rescor(FALSE),
    prior = prior(lkj(2), class = cor)
  ),
  `Zero-inflated beta, numbers from stanvars` = list(
    I(share * won) | weights(w) ~ x + v, family = zero_inflated_beta(),
    prior = prior(normal(m, s / 2), class = b) + prior(beta(k, 3), class = zi),
    stanvars = stanvar(c(1, -1), "m") + stanvar(1.5, "s") + stanvar(2L, "k")
  ),
  `Zero-one-inflated beta, four formulas` = list(
    bf(
      I(pmin(2 * share * won, 1)) ~ x + (1 | i | g), phi ~ v,
      zoi ~ v + (1 | i | g), coi ~ 1
    ),
    family = zero_one_inflated_beta()
  ),
  `Hurdle gamma and hurdle lognormal` = list(
    bf(I(cost * won) ~ x, family = hurdle_gamma()) +
      bf(I(v * won) ~ x, hu ~ x, family = hurdle_lognormal()) +
      set_rescor(FALSE)
  ),
  `Ordinal, empty categories` = list(
    I(2 + 2 * won) | thres(4) ~ x + s(v, k = 4), family = cumulative()
  )
)

empty_brms_case <- function(case) {
  arguments <- eval(case, asNamespace("brms"))
  do.call(brms::brm, c(arguments, list(data = brms_rows, empty = TRUE)))
}

# The largest gaps between our model and the compiled `program`, at random
# points. `density` is for the sampler's own, less a constant and the Jacobian
# of the change of coordinates. `lp` and `variables` are for what a fit reports.
brms_gaps <- function(shell, program) {
  model <- kernel_model(shell)
  theirs <- suppressMessages(
    rstan::sampling(program, unclass(model$data), chains = 0)
  )
  problem <- standard_problem(model$responses, seed = 1)
  found <- settle_coordinates(regression_parts(problem))
  found$model$reports_likelihood <- TRUE
  handle <- cpp_open_posterior(found$model, simd_path())
  makers <- variable_makers(model)[c(model$program$variables, "lp__")]
  d <- length(found$metric$centre)
  gaps <- withr::with_seed(1, replicate(4, {
    x <- found$metric$centre + stats::rnorm(d, 0, 0.7)
    points <- cbind(x, x + diag(1e-5, d), x - diag(1e-5, d))
    at <- cpp_evaluate_posterior(handle, points)
    columns <- columns_of(t(at$variables))
    names(columns) <- c(problem$variables, ".likelihood")
    arrays <- lapply(
      makers, do.call, list(list(columns = columns, n = 2 * d + 1))
    )
    values <- function(i) {
      lapply(arrays, function(a) {
        if (is.array(a)) array(matrix(a, nrow(a))[i, ], dim(a)[-1]) else a[i]
      })
    }
    u <- matrix(sapply(seq_len(2 * d + 1), function(i) {
      rstan::unconstrain_pars(theirs, values(i))
    }), d)
    slopes <- (u[, 1 + 1:d, drop = FALSE] - u[, 1 + d + 1:d]) / 2e-5
    exact <- rstan::log_prob(theirs, u[, 1])
    reported <- rstan::constrain_pars(theirs, u[, 1])
    c(
      at$value[1] - c(determinant(slopes)$modulus) - exact,
      arrays$lp__[2] - rstan::log_prob(theirs, u[, 2]),
      max(abs(unlist(values(1)[names(reported)]) - unlist(reported)))
    )
  }))
  c(
    density = diff(range(gaps[1, ])), lp = max(abs(gaps[2, ])),
    variables = max(gaps[3, ])
  )
}
