# Gaussian models with one term, for which a grid over the two sds gives the
# posterior and the marginal likelihood. bench/evidence.R uses them too.

wavy <- withr::with_seed(4, {
  x <- stats::runif(60)
  data.frame(
    x, v = stats::runif(60), f = gl(3, 1, 60, letters[1:3]),
    y = sin(7 * x) + stats::rnorm(60, 0, 0.4)
  )
})

# Twelve related species, with one to three rows each.
kinship <- local({
  species <- paste0("s", 1:12)
  shared <- function(size) outer(0:11 %/% size, 0:11 %/% size, `==`)
  matrix(
    0.4 * shared(6) + 0.4 * shared(2) + 0.2 * shared(1), 12,
    dimnames = list(species, species)
  )
})

relatives <- withr::with_seed(6, {
  species <- rep(sample(12), rep(1:3, 4))
  x <- stats::rnorm(24)
  effects <- c(stats::rnorm(12) %*% chol(kinship))
  data.frame(
    species = rownames(kinship)[species], x,
    y = x + effects[species] + stats::rnorm(24, 0, 0.5)
  )
})

# y is normal about 0, with the covariance known + sigma^2 I + sd^2 term. The
# functions `of_sigma` and `of_sd` are the log priors of sigma and the sd.
two_sd_exact <- function(y, known, term, of_sigma, of_sd,
                         names = c("sigma", "sd"),
                         ends = list(c(-3, 1), c(-7, 4))) {
  log_density <- Vectorize(function(log_sigma, log_sd) {
    noise <- diag(exp(2 * log_sigma), length(y))
    root <- chol(known + noise + exp(2 * log_sd) * term)
    sum(stats::dnorm(backsolve(root, y, transpose = TRUE), log = TRUE)) -
      sum(log(diag(root))) + of_sigma(exp(log_sigma)) + of_sd(exp(log_sd)) +
      log_sigma + log_sd
  })
  axes <- Map(function(x, n) midpoints(x[1], x[2], n), ends, c(50, 70))
  values <- outer(axes[[1]], axes[[2]], log_density)
  list(
    table = grid_summary(
      function(...) c(values), stats::setNames(axes, names), c(exp, exp)
    )$table,
    evidence = log_mean_exp(values) + sum(log(vapply(ends, diff, 0)))
  )
}

unit_exponential <- function(x) -x

# Each has a function to `fit` it, and one for its `exact` answers.
term_cases <- list(
  Smooth = list(
    fit = function(...) {
      anti_glm(
        y ~ s(x, k = 6), data = wavy, prior_sd = 2, prior_aux = exponential(1),
        prior_smooth = exponential(1), ...
      )
    },
    exact = function(fit) {
      x <- predictors(fit_spec(fit))$x
      two_sd_exact(
        wavy$y, 4 * tcrossprod(x[, 1:2]), tcrossprod(x[, -(1:2)]),
        unit_exponential, unit_exponential, c("sigma", "sds_sx_1")
      )
    }
  ),
  Relatives = list(
    fit = function(...) {
      anti_brm(
        y ~ 0 + Intercept + x + (1 | gr(species, cov = A)), relatives,
        data2 = list(A = kinship), prior = c(
          brms::set_prior("normal(0, 2)"),
          brms::set_prior("exponential(1)", "sigma"),
          brms::set_prior("exponential(1)", "sd")
        ), ...
      )
    },
    exact = function(fit) {
      two_sd_exact(
        relatives$y, 4 * tcrossprod(cbind(1, relatives$x)),
        kinship[relatives$species, relatives$species], unit_exponential,
        unit_exponential, c("sigma", "sd_species__Intercept"),
        list(c(-3, 1.5), c(-7, 3))
      )
    }
  )
)
