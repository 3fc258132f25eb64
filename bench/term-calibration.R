# Calibration of smooths, known covariances and shared terms, in Poisson and
# Gaussian models that brms has read.
source(file.path("bench", "calibration-of.R"), local = TRUE)
ours <- asNamespace("antithetic")
n <- 24
design <- data.frame(
  x = seq(-1.5, 1.5, length.out = n), v = sin(seq_len(n)), g = gl(6, 1, n),
  f = gl(2, 3, n), y = 0, z = 0
)
kinship <- matrix(0.7^abs(outer(1:6, 1:6, `-`)), 6, dimnames = list(1:6, 1:6))

normals <- function(n) stats::rnorm(n, 0, 0.5)
priors <- function(classes, ...) {
  do.call(c, lapply(classes, brms::set_prior, prior = "normal(0, 0.5)", ...))
}

# Two columns of effects, with LKJ(1) correlation, and their `truth`.
paired_effects <- function(root = diag(6)) {
  sd <- abs(normals(2))
  cor <- stats::runif(1, -1, 1)
  mixing <- sd * rbind(c(1, 0), c(cor, sqrt(1 - cor^2)))
  effects <- root %*% matrix(stats::rnorm(12), 6) %*% t(mixing)
  list(effects = effects[design$g, ], truth = c(sd, cor, effects[1, ]))
}

# Each model's `simulate(data)` takes Stan's data. It returns the responses, and
# the `truth` in the order of the intercepts and other coefficients, any
# `sigma`, the sds, the correlation, and the first effect of each column.
smooth_model <- function(formula) {
  list(
    arguments = list(
      formula, family = "poisson", prior = priors(c("b", "sds"))
    ),
    simulate = function(data) {
      x <- cbind(data$X, data$Xs)
      beta <- normals(ncol(x))
      bases <- data[startsWith(names(data), "Zs_")]
      sds <- abs(normals(length(bases)))
      effects <- Map(function(z, sd) stats::rnorm(ncol(z), 0, sd), bases, sds)
      eta <- x %*% beta + Reduce(`+`, Map(`%*%`, bases, effects))
      list(
        y = stats::rpois(n, exp(eta)),
        truth = c(beta, sds, vapply(effects, `[`, 0, 1))
      )
    }
  )
}

models <- list(
  `s() with by` = smooth_model(y ~ 0 + Intercept + s(x, by = f, k = 5)),
  `t2()` = smooth_model(y ~ 0 + Intercept + t2(x, v, k = 4)),
  `gr(cov = ), with slopes` = list(
    arguments = list(
      y ~ 0 + Intercept + (x | gr(g, cov = A)), family = "poisson",
      prior = priors(c("b", "sd")), data2 = list(A = kinship)
    ),
    simulate = function(data) {
      beta <- normals(1)
      term <- paired_effects(t(chol(kinship)))
      eta <- beta + term$effects[, 1] + term$effects[, 2] * design$x
      list(y = stats::rpois(n, exp(eta)), truth = c(beta, term$truth))
    }
  ),
  `Two responses that share a term` = list(
    arguments = list(
      brms::bf(y ~ 0 + Intercept + (1 | i | g), family = "poisson") +
        brms::bf(z ~ 0 + Intercept + (1 | i | g), family = "gaussian") +
        brms::set_rescor(FALSE),
      prior = c(
        priors(c("b", "sd"), resp = "y"),
        priors(c("b", "sd", "sigma"), resp = "z")
      )
    ),
    simulate = function(data) {
      beta <- normals(2)
      sigma <- abs(normals(1))
      term <- paired_effects()
      list(
        y = stats::rpois(n, exp(beta[1] + term$effects[, 1])),
        z = stats::rnorm(n, beta[2] + term$effects[, 2], sigma),
        truth = c(beta, sigma, term$truth)
      )
    }
  )
)

# brms reads each model once, and then only the responses change.
calibrated <- function(name) {
  model <- models[[name]]
  shell <- do.call(
    brms::brm, c(model$arguments, list(data = design, empty = TRUE))
  )
  read <- ours$kernel_model(shell)
  variables <- c(ours$main_variables(read$joint), unlist(lapply(
    ours$model_terms(read$joint), function(term) term$effects[1, ]
  )))
  run <- list(
    k = 8, iter = 198, warmup = 250, thin = 2, groups = 1, threads = 1
  )
  calibration_of(name, TRUE, function() {
    drawn <- model$simulate(read$data)
    responses <- lapply(read$responses, function(spec) {
      replace(spec, "y", drawn[names(spec$frame)[1]])
    })
    problem <- ours$regression_problem(responses, run, anti_coupling("normal"))
    draws <- hushed(ours$sample_regression(
      problem, ours$hmc_control(0.99, NULL, NULL, FALSE)
    ))
    ranks_among(draws, stats::setNames(drawn$truth, variables))
  })
}

table <- rows_of(names(models), calibrated)
publish(table, "term-calibration")
stopifnot(table$p > 0.01)
