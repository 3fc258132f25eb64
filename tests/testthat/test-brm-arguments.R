skip_if_not_installed("brms")

cars_fit <- function(...) {
  anti_brm(dist ~ speed, cars, iter = 500, seed = 1, ...)
}
plain_fit <- cars_fit()

# A fit that brms itself could have saved, with no need to compile it.
save_as_brms <- function(path, ...) {
  theirs <- brms::brm(dist ~ speed, cars, empty = TRUE, ...)
  theirs$fit <- plain_fit$fit
  saveRDS(theirs, path)
}

test_that("every argument of brm() and of its update() has been considered", {
  for_brms <- c(
    "autocor", "data2", "cov_ranef", "sample_prior", "sparse", "knots",
    "drop_unused_levels", "stanvars", "stan_funs", "save_pars", "save_ranef",
    "save_mevars", "save_all_pars", "save_model"
  )
  read_here <- c("inits", "stan_model_args", "empty", "rename")
  steering <- c("cores", "threads", "opencl", "normalize", "future")
  known <- c(names(formals(anti_brm)), for_brms, read_here, steering)
  expect_identical(setdiff(names(formals(brms::brm)), known), character())
  expect_named(
    formals(update.anti_brmsfit),
    names(formals(getS3method("update", "brmsfit")))
  )
})

test_that("what brm() can pass to cmdstanr is known", {
  skip_if_not_installed("cmdstanr")
  methods <- asNamespace("cmdstanr")$CmdStanModel$public_methods
  theirs <- methods[c("sample", "variational", "pathfinder", "laplace")]
  set_by_brms <- c("iter_warmup", "iter_sampling", "fixed_param")
  deprecated <- c(
    "num_cores", "num_chains", "num_warmup", "num_samples", "validate_csv",
    "save_extra_diagnostics", "max_depth"
  )
  known <- c(names(formals(brms::brm)), passed_to_stan, set_by_brms, deprecated)
  expect_identical(
    setdiff(unlist(lapply(theirs, function(f) names(formals(f)))), known),
    character()
  )
})

test_that("arguments for Stan are honoured, explained or refused", {
  expect_message(
    fit <- cars_fit(
      backend = "cmdstanr", output_dir = tempdir(), save_warmup = FALSE,
      sig_figs = 9, adapt_delta = 0.995
    ),
    "Ignoring `output_dir`: "
  )
  expect_equal(brms::control_params(fit)$adapt_delta, 0.995)
  expect_warning(
    cars_fit(chains = 0, control = list(adapt_detla = 0.99)), "`adapt_detla`"
  )
  only <- cars_fit(pars = c("b", "sigma"), include = TRUE)
  expect_equal(brms::variables(only), c("b_speed", "sigma", "lp__"))
  expect_refusal(cars_fit(pars = "b_speed"), "`pars`")
  expect_refusal(cars_fit(test_grad = TRUE), "`test_grad`")
  expect_refusal(anti_brm(fit = fit, made_up = 1), "`made_up`")
  expect_refusal(cars_fit(silent = 3), "`silent`")
})

test_that("`rename = FALSE` leaves the renaming to rename_pars()", {
  raw <- cars_fit(rename = FALSE)
  expect_true("b[1]" %in% brms::variables(raw))
  expect_identical(as.matrix(brms::rename_pars(raw)), as.matrix(plain_fit))
})

test_that("update() inherits what brms's does, and nothing else", {
  path <- withr::local_tempfile(fileext = ".rds")
  empty <- cars_fit(
    chains = 0, control = list(adapt_delta = 0.995), init = list(list(b = 1)),
    file = path, file_refit = "always"
  )
  expect_equal(brms::ndraws(readRDS(path)), 0)
  fit <- update(empty, control = list(max_treedepth = 12), file = path)
  expect_equal(brms::ndraws(fit), 4000)
  expect_equal(brms::control_params(fit)$adapt_delta, 0.995)
  expect_equal(brms_init(fit), list(b = 1))
  expect_identical(as.matrix(update(fit, file = path)), as.matrix(fit))
  expect_equal(brms::ndraws(update(fit, warm = 1400, iter = NULL)), 2400)

  constant <- update(fit, . ~ 1, chains = 0)
  expect_warning(expect_length(brms_init(constant), 0), "`b` in `init`")
  expect_warning(
    old <- cars_fit(chains = 0, inits = list(list(sigma = 2))), "inits"
  )
  expect_equal(brms_init(old), list(sigma = 2))
  expect_refusal(first_init("no_such_function"), "`init`")
})

test_that("\"on_change\" looks at the algorithm, but not at the threads", {
  path <- withr::local_tempfile(fileext = ".rds")
  save_as_brms(path, algorithm = "meanfield")
  again <- anti_brm(fit = readRDS(path), iter = 500)
  expect_equal(again$algorithm, "sampling")
  expect_message(
    fit <- cars_fit(
      file = path, file_refit = "on_change", algorithm = "meanfield"
    ),
    "Ignoring `algorithm`"
  )
  expect_s3_class(fit, "anti_brmsfit")

  save_as_brms(path, threads = brms::threading(2))
  kept <- cars_fit(file = path, file_refit = "on_change")
  expect_false(inherits(kept, "anti_brmsfit"))
  changed <- anti_brm(dist ~ 1, cars, file = path, file_refit = "on_change")
  expect_false("b_speed" %in% brms::variables(changed))
})

test_that("brms's options have their effect", {
  folder <- withr::local_tempdir()
  withr::local_options(
    brms.cache_folder = folder, brms.algorithm = "fullrank", brms.silent = 2,
    brms.iter = 1200, brms.threads = 2, brms.normalize = FALSE
  )
  expect_message(fit <- anti_brm(dist ~ 1, cars, file = "a"), "`algorithm`")
  expect_identical(list.files(folder), "a.rds")
  expect_equal(c(brms::ndraws(fit), fit$stan_args$silent), c(2400, 2))
})

test_that("an unused level fits, and changes nothing that the data identify", {
  data <- brms_rows
  exact <- coef(summary(lm(y ~ h, data)))["h2", ]
  for (levels in list(1:4, 0:3)) {
    data$h <- factor(data$h, levels)
    expect_warning(
      fit <- anti_brm(y ~ h, data, drop_unused_levels = FALSE, seed = 1),
      class = "antithetic_unused_level"
    )
    draws <- as.data.frame(fit)
    contrast <- draws$b_h2 - (draws[["b_h1"]] %||% 0)
    expect_within(mean(contrast), exact[[1]], exact[[2]] / sqrt(2000))
    expect_equal(sd(contrast) / exact[[2]], 1, tolerance = 0.1)
    expect_gt(mean(draws$lprior), -6) # the wide prior would take off 9
  }
  expect_no_warning(anti_brm(
    y ~ h, data, prior = brms::set_prior("normal(0, 1)"),
    drop_unused_levels = FALSE, seed = 1
  ))
})

test_that("an unused level of a group has its effect from the prior", {
  data <- brms_rows
  data$g <- factor(data$g, c(0, 1, 2, 9, 3, 4, 5))
  fit <- anti_brm(y ~ x + (1 | g), data, drop_unused_levels = FALSE, seed = 1)
  shown <- c("b_x", "sd_g__Intercept", "sigma")
  ours <- anti_summary(fit, variables = shown, control_variates = FALSE)
  dropped <- anti_summary(
    update(fit, drop_unused_levels = TRUE, seed = 2),
    variables = shown, control_variates = FALSE
  )
  expect_within(ours$mean, dropped$mean, sqrt(ours$mcse^2 + dropped$mcse^2))
  draws <- as.data.frame(fit)
  skip_if(is.null(draws[["r_g[9,Intercept]"]]), "This brms drops such levels")
  z <- draws[["r_g[9,Intercept]"]] / draws$sd_g__Intercept
  expect_within(mean(z^2), 1, sqrt(2 / 1000))
})

test_that("the labels of ordinal levels do not matter", {
  data <- brms_rows
  fit <- function() {
    as.matrix(anti_brm(grade ~ x, data, brms::cumulative(), seed = 1))
  }
  numbered <- fit()
  levels(data$grade) <- c(".25", ".5", ".75", "1")
  expect_identical(fit(), numbered)
})

test_that("rstan's accessors read the stanfit", {
  fit <- plain_fit$fit
  draws <- as.data.frame(plain_fit)
  means <- rstan::get_posterior_mean(fit)[, "mean-all chains"]
  expect_equal(means[["b[1]"]], mean(draws$b_speed))
  expect_equal(means[["lp__"]], mean(draws$lp__))
  expect_equal(rstan::get_stancode(fit), as.character(plain_fit$model))
  expect_equal(rstan::get_seed(fit), 1)
  expect_identical(sum(rstan::get_elapsed_time(fit)), NA_real_)
  permuted <- c(rstan::extract(fit)$sigma)
  expect_false(identical(permuted, draws$sigma))
  expect_identical(sort(permuted), sort(draws$sigma))
  expect_refusal(anti_stan(plain_fit), "no compiled program")
})
