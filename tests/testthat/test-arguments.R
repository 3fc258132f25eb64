# No function or method may ignore an argument in silence.

namespace <- asNamespace("antithetic")
mixed <- case_fit("gaussian")

# The warnings and the error that a call gives.
complaints <- function(f, ...) {
  withr::local_pdf(NULL)
  found <- character()
  note <- function(condition) found <<- c(found, conditionMessage(condition))
  utils::capture.output(withCallingHandlers(
    tryCatch(suppressMessages(f(...)), error = note),
    warning = function(w) {
      note(w)
      invokeRestart("muffleWarning")
    }
  ))
  found
}

expect_complaint <- function(name, ...) {
  found <- complaints(namespace[[name]], ..., made_up = 1)
  expect(any(grepl("made_up", found)), paste(name, "ignores an argument"))
}

test_that("every exported function objects to a made-up argument", {
  generics <- c("fixef", "ranef", "VarCorr", "ngrps")
  absent <- if (!nzchar(system.file(package = "brms"))) "anti_brm"
  others <- c(generics, absent, "anti_vectorized")
  for (name in setdiff(getNamespaceExports(namespace), others)) {
    expect_complaint(name)
  }
  expect_complaint("anti_vectorized", rnorm, 9)
})

test_that("every method objects to a made-up argument", {
  objects <- list(
    anti_fit = mixed, anti_draws = anti_mcmc(model_slice(), 2, 50, seed = 1),
    anti_summary = short(summary(mixed)), anti_coupling = anti_coupling(),
    anti_brmsfit = if (nzchar(system.file(package = "brms"))) {
      anti_brm(dist ~ 1, cars, chains = 0)
    },
    anti_smooths = structure(list(), class = "anti_smooths"),
    anti_model = model_slice(), anti_ranef = ranef(mixed),
    anti_varcorr = VarCorr(mixed),
    anti_prior_summary = prior_summary.anti_fit(mixed),
    anti_response = response_mark(fit_spec(mixed), 1:9),
    anti_last = {
      anti_replicate(4, rnorm(2), seed = 1)
      anti_last()
    },
    anti_loo = structure(list(), class = c("anti_loo", "loo")),
    anti_replicates = anti_replicate(4, rnorm(2), seed = 1),
    anti_performance = anti_performance(sin(1:64 * 2), 0),
    anti_study = vrf_study(
      function(k, iter, coupling) {
        anti_mcmc(model_slice(), k, iter, warmup = 0, coupling = coupling)
      },
      function(d) c(mean = mean(d$x)),
      k = 2, draws = 20, replicates = 10, seed = 1
    )
  )
  # These packages send every method arguments that are meant for others. The
  # tests of our methods for them try those that would change the result.
  tolerant <- c("emmeans", "insight", "marginaleffects")
  # These methods hand their arguments on to the package's own.
  tolerant <- c(tolerant, "bayestestR")
  # Here any name is a row, a column, an operand or a setting of lattice.
  open <- c("[", "rbind", "transform", "acfplot", "Ops", "cbind", "filter")
  # These have no dots.
  open <- c(open, "$", "$<-", "functions_held", "draws_for_summary")
  always_refused <- c("anova", "deviance", "logLik", "thin")

  methods <- getNamespaceInfo(namespace, "S3methods")
  # These hand every argument to R's own operator or function.
  methods <- methods[methods[, 2] != "anti_sealed", ]
  for (i in seq_len(nrow(methods))) {
    name <- paste0(methods[i, 1], ".", methods[i, 2])
    package <- unlist(methods[i, 4])
    absent <- !is.na(package) && !nzchar(system.file(package = package))
    if (methods[i, 2] == "anti_brmsfit") absent <- is.null(objects$anti_brmsfit)
    if (absent || package %in% tolerant || methods[i, 1] %in% open) next
    object <- objects[[methods[i, 2]]]
    expect_false(is.null(object), info = name)
    if (methods[i, 1] %in% always_refused) {
      expect_refusal(namespace[[name]](object))
    } else {
      expect_complaint(name, object)
    }
  }
})

test_that("the arguments that R itself passes on draw no complaint", {
  parts <- list(mixed, short(summary(mixed)), VarCorr(mixed), anti_coupling())
  expect_length(complaints(print, parts, digits = 3, quote = FALSE), 0)
  expect_identical(stats::as.formula(mixed), formula(mixed))
  expect_identical(nobs(mixed, use.fallback = TRUE), nobs(mixed))
  expect_identical(vcov(mixed, complete = FALSE), vcov(mixed))
  expect_equal(data.frame(VarCorr(mixed)), as.data.frame(VarCorr(mixed)))
})

test_that("`pars` chooses the variables of a matrix or an array", {
  expect_identical(as.matrix(mixed, pars = "x")[, 1], as.matrix(mixed)[, "x"])
  expect_identical(dim(as.array(mixed, pars = c("x", "r_h"))), c(50L, 4L, 7L))
  expect_refusal(as.matrix(mixed, pars = "y"), "`y`")
})

test_that("`weights` that change nothing are not taken in silence", {
  expect_warning(predict(mixed, weights = 2), "`weights`")
  counts <- fit_spec(case_fit("poisson"))
  expect_warning(simulation_weights(counts, weights = 2), "`weights`")
})
