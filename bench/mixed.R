# anti_glmer() beside rstanarm, MCMCglmm and lme4, on public models.
source(file.path("tests", "testthat", "helper-mixed.R"), local = TRUE)

# `draws` is the length of rstanarm's run, and `fits` the number of ours.
mixed_model <- function(formula, data, family, draws, fits) {
  as.list(environment())
}
models <- list(
  cbpp = mixed_model(
    cbind(incidence, size - incidence) ~ period + (1 | herd), lme4::cbpp,
    binomial(), 10000, 100
  ),
  epil = mixed_model(
    y ~ lbase * trt + lage + V4 + (1 | subject), MASS::epil, poisson(),
    6000, 100
  ),
  Contraception = mixed_model(
    use ~ age + I(age^2) + urban + livch + (1 | district),
    mlmRev::Contraception, binomial(), 3000, 50
  ),
  toenail = mixed_model(
    outcome ~ treatment * time + (1 | patientID), HSAUR3::toenail, binomial(),
    3000, 30
  ),
  VerbAgg = mixed_model(
    r2 ~ Anger + Gender + btype + situ + (1 | id) + (1 | item), lme4::VerbAgg,
    binomial(), 2000, 30
  ),
  sleepstudy = mixed_model(
    Reaction ~ Days + (Days | Subject), lme4::sleepstudy, gaussian(), 6000, 100
  ),
  # These two were not used while the sampler was written.
  bacteria = mixed_model(
    y ~ trt + I(week > 2) + (1 | ID), MASS::bacteria, binomial(), 6000, 50
  ),
  grouseticks = mixed_model(
    TICKS ~ YEAR + cHEIGHT + (1 | BROOD) + (1 | LOCATION), lme4::grouseticks,
    poisson(), 3000, 30
  )
)
reported <- c("mean", "sd", "q2.5", "q97.5")

# Default fits with their summaries. Gives the median time, and the estimates
# with and without control variates: variables by statistics by fits.
our_fits <- function(model, fits = model$fits, ...) {
  runs <- lapply(seq_len(fits), function(i) {
    time <- seconds({
      fit <- anti_glmer(model$formula, model$data, model$family, ...)
      table <- summary(fit)
    })
    plain <- summary(fit, control_variates = FALSE)
    kept <- table$variable != "sigma" & !startsWith(table$variable, "cor_")
    values <- function(x) {
      matrix(
        unlist(lapply(reported, function(name) x[[name]][kept])),
        ncol = 4, dimnames = list(x$variable[kept], reported)
      )
    }
    list(time = time, corrected = values(table), plain = values(plain))
  })
  part <- function(name) simplify2array(lapply(runs, `[[`, name))
  list(
    time = stats::median(part("time")), corrected = part("corrected"),
    plain = part("plain")
  )
}

# The worst variable's variance over the fits, in posterior variances.
worst_error <- function(estimates) {
  variances <- apply(estimates, 1:2, stats::var)
  apply(variances / rowMeans(estimates[, "sd", ])^2, 2, max)[c("mean", "sd")]
}

# A peer's run: its `draws` of coefficients and group sds, the seconds spent on
# them, and the `fixed` seconds of set-up and warm-up. Except for the Gaussian
# model, rstanarm's priors are ours.
run_rstanarm <- function(model) {
  total <- seconds(fit <- quiet(rstanarm::stan_glmer(
    model$formula, model$data, model$family,
    prior = NULL, prior_intercept = NULL, init = 0, chains = 1,
    QR = model$family$family != "gaussian", # that one has a single predictor
    warmup = 250, iter = 250 + model$draws, refresh = 0
  )))
  sampling <- rstan::get_elapsed_time(fit$stanfit)[, "sample"]
  all <- as.matrix(fit)
  sds <- sqrt(all[, grep("^Sigma.*:(.*),\\1]$", colnames(all)), drop = FALSE])
  list(
    draws = cbind(all[, names(lme4::fixef(fit))], sds), sampling = sampling,
    fixed = total - sampling
  )
}

# It adds a residual to every binomial and Poisson model, so only the Gaussian
# one is the same model.
run_mcmcglmm <- function(model, n = 20000) {
  prior <- list(
    R = list(V = 1, nu = 0.002),
    G = list(list(
      V = diag(2), nu = 3, alpha.mu = c(0, 0), alpha.V = diag(2500, 2)
    ))
  )
  total <- seconds(fit <- MCMCglmm::MCMCglmm(
    Reaction ~ Days, ~ us(1 + Days):Subject,
    data = model$data, prior = prior, nitt = n + 250, burnin = 250, thin = 1,
    verbose = FALSE
  ))
  list(
    draws = cbind(unclass(fit$Sol), sqrt(unclass(fit$VCV)[, c(1, 4)])),
    sampling = total * n / (n + 250), fixed = total * 250 / (n + 250)
  )
}

# A peer's estimates and their errors, each variables by statistics.
peer_estimates <- function(draws) {
  tails <- c(0.025, 0.975)
  each <- function(f) t(apply(draws, 2, f))
  list(
    value = each(function(x) {
      c(mean(x), stats::sd(x), stats::quantile(x, tails))
    }),
    se = each(function(x) {
      c(
        posterior::mcse_mean(x), posterior::mcse_sd(x),
        posterior::mcse_quantile(x, tails)
      )
    })
  )
}

times_sooner <- function(peer, ours) {
  found <- peer_estimates(peer$draws)
  errors <- apply((found$se[, 1:2] / found$value[, 2])^2, 2, max)
  lengths <- unname(errors) / worst_error(ours$corrected)
  (peer$fixed + peer$sampling * lengths) / ours$time
}

# Our estimates less the reference's, in the standard errors of that difference.
disagreement <- function(ours, reference) {
  estimates <- ours$corrected
  own <- apply(estimates, 1:2, stats::var) / dim(estimates)[3]
  (rowMeans(estimates, dims = 2) - reference$value) / sqrt(own + reference$se^2)
}

# sleepstudy is balanced, so quadrature gives its sds under our priors.
sleepstudy_scores <- function(ours) {
  data <- stats::setNames(lme4::sleepstudy, c("y", "x", "g"))
  exact <- as.matrix(slopes_exact(data)[2:3, ])
  ours$corrected <- ours$corrected[3:4, , ]
  disagreement(ours, list(value = exact, se = 0.001 * exact[, "sd"]))
}

lme4_seconds <- function(model) {
  race(function() {
    quiet(if (model$family$family == "gaussian") {
      lme4::lmer(model$formula, model$data)
    } else {
      lme4::glmer(model$formula, model$data, model$family)
    })
  }, rounds = 3)
}

invisible(our_fits(models$cbpp, 2)) # loads Matrix
publish(rows_of(names(models), function(name) {
  model <- models[[name]]
  gaussian <- name == "sleepstudy"
  ours <- our_fits(model)
  apart <- our_fits(model, coupling = "independent")
  stan <- run_rstanarm(model)
  against_stan <- times_sooner(stan, ours)
  against_gibbs <- NA * against_stan
  if (gaussian) against_gibbs <- times_sooner(run_mcmcglmm(model), ours)
  scores <- if (gaussian) {
    sleepstudy_scores(ours)
  } else {
    disagreement(ours, peer_estimates(stan$draws))
  }
  cost <- function(run, kind) run$time * worst_error(run[[kind]])
  row <- data.frame(
    model = name, seconds = ours$time,
    over_lme4 = ours$time / lme4_seconds(model),
    rstanarm = t(against_stan),
    MCMCglmm = t(against_gibbs),
    coupling = t(cost(apart, "plain") / cost(ours, "plain")),
    variates = t(cost(ours, "plain") / cost(ours, "corrected")),
    coupling_after = t(cost(apart, "corrected") / cost(ours, "corrected")),
    compared = length(scores), largest_z = max(abs(scores))
  )
  message(paste(names(row), format(row, digits = 3), collapse = ", "))
  row
}), "bench-mixed")
