test_that("an error names its run, and leaves the workspace as it was", {
  file <- withr::local_tempfile()
  x <- "mine"
  fifth <- function() {
    cat("\n", file = file, append = TRUE)
    if (length(readLines(file)) == 5) stop("no luck")
  }
  before <- r_seed()
  expect_refusal(
    anti_run(seed = 1, {
      x <- y <- rnorm(9)
      fifth()
      x
    }),
    "failed in run 5: no luck"
  )
  expect_identical(x, "mine")
  expect_false(exists("y", inherits = FALSE))
  expect_identical(r_seed(), before)
})

test_that("a time limit stops a run, and leaves the workspace as it was", {
  x <- "mine"
  endless <- function() {
    setTimeLimit(elapsed = 0.5, transient = TRUE)
    on.exit(setTimeLimit())
    anti_run(repeat x <<- rnorm(1))
  }
  expect_error(endless(), "time limit")
  expect_identical(x, "mine")
})

test_that("long work reports how far it is", {
  program <- new_program(quote(rnorm(1)), environment(), FALSE, FALSE)
  design <- run_design(16, 2, as_coupling("lhs"), 1)
  log <- withr::local_tempfile()
  task <- worker_task(program, design, c, batches_of(design, 1, NULL))
  task(1:5, function(done) cat(done, "\n", file = log, append = TRUE))
  expect_equal(scan(log, quiet = TRUE), c(0:2, 4, 6))
})

test_that("workers give the result of a run without a plan", {
  globals <- list(
    shift = 5, named = 7, describe_it = function(x) UseMethod("describe_it"),
    describe_it.default = function(x) 0, describe_it.odd = function(x) 100,
    step = function(x) rnorm(1, x / 2 + shift) + rwilcox(1, 3, 3)
  )
  globals <- lapply(globals, function(x) {
    if (is.function(x)) environment(x) <- globalenv()
    x
  })
  list2env(globals, globalenv())
  withr::defer(rm(list = names(globals), envir = globalenv()))
  script <- quote({
    shift <- shift + get("named") + nchar(getOption("contrasts")[1])
    x <- describe_it(structure(1, class = "odd"))
    for (i in 2:20) x[i] <- step(x[i - 1])
    x
  })
  both <- function() {
    suppressMessages(eval(envir = globalenv(), bquote(list(
      antithetic::anti_run(.(script), 3, seed = 1),
      antithetic::anti_replicate(70, .(script), seed = 1)
    ))))
  }
  withr::local_options(contrasts = c("contr.sum", "contr.poly"))
  expected <- both()
  expect_identical(expected[[1]]$x[1], 100)
  local_cluster()
  expect_identical(both(), expected)
  expect_refusal(anti_replicate(9, stop("afar")), "failed in run", "afar")
})

test_that("workers have the caller's packages in order, and their methods", {
  for (package in c("MASS", "dplyr", "mgcv")) skip_if_not_installed(package)
  skip_if(any(c("package:MASS", "package:dplyr") %in% search()))
  assign("smooth", mgcv::gam(dist ~ s(speed), data = cars), globalenv())
  withr::defer(rm("smooth", envir = globalenv()))
  local_cluster()
  for (order in list(c("MASS", "dplyr"), c("dplyr", "MASS"))) {
    found <- suppressMessages(withr::with_package(order[1], {
      withr::with_package(order[2], as_script(anti_replicate(64, {
        c(environmentName(environment(select)), BIC(smooth))
      })))
    }))
    expected <- c(order[2], BIC(get("smooth", globalenv())))
    expect_identical(unique(t(found)), rbind(expected, deparse.level = 0))
  }
})

test_that("conditions act on workers as they do here", {
  local_cluster()
  failed <- as_script(anti_replicate(64, seed = 1, {
    old <- options(warn = 2)
    result <- try(log(rnorm(1)), silent = TRUE)
    options(old)
    inherits(result, "try-error")
  }))
  expect_within(mean(failed), 0.5, anti_summary(failed)$mcse)
  expect_error(
    anti_replicate(64, stop(errorCondition("far", class = "odd"))),
    class = "odd"
  )
  expect_length(capture_messages(anti_replicate(64, message("near"))), 64)
})

test_that("a program may use futures of its own", {
  skip_if_not_installed("future")
  x <- uncoupled(as_script(anti_replicate(3, seed = 1, {
    c(future::value(future::future(stats::rnorm(1), seed = TRUE)), rnorm(1))
  })))
  expect_identical(anyDuplicated(c(x)), 0L)
})

test_that("the leading directions give the same result on any workers", {
  study <- function(dose) {
    anti_replicate(300, seed = 1, {
      y <- rbinom(20, 1, plogis(rnorm(20) + dose))
      c(sum(y * dose), mean(sample(precip, 10)))
    })
  }
  environment(study) <- globalenv()
  alone <- study(sin(1:20))
  local_cluster()
  expect_identical(study(sin(1:20)), alone)
})
