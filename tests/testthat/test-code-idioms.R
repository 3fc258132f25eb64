# A coupled program does what the plain one does, apart from the values drawn.
# Programs are built at random from ordinary idioms, and run both ways.

# The results of these do not depend on the values drawn.
steady_idioms <- expression(
  names(as.data.frame(rnorm(2))),
  names(data.frame(stats::runif(1), sample(1))),
  with(list(sample = list(1:2, 1:3)), sapply(sample, length)),
  with(list(rnorm = function(n) 7), rnorm(1)),
  local({
    if (FALSE) library(splines)
    c(exists("bs"), length(lag(rnorm(5))))
  }),
  local({
    assign("helper", function() 7)
    helper()
  }),
  local({
    rt <- rt(2, 5)
    length(c(rt, rt(1, c(3, 5), 1)))
  }),
  identical(stored_generator, rexp) + 2 * identical(stats::rnorm, rnorm),
  lm(y ~ 1, data.frame(y = rnorm(3)))$call,
  (function(x) substitute(x))(rnorm(1)),
  formals(rgamma),
  withr::with_preserve_seed(helper()) == helper(),
  withr::with_seed(1, c(helper(), sample(1000, 1))),
  local({
    old <- options(warn = 2)
    on.exit(options(old))
    inherits(try(log(-runif(1)), silent = TRUE), "try-error")
  }),
  rnorm(2, NA),
  rgamma(0, 1, 2, 0.5),
  tryCatch(sample(3, 4), error = identity),
  tryCatch(rbinom(1), error = identity),
  tryCatch(eval(str2lang("no.such.package::f")), error = conditionMessage),
  tryCatch(stats::no_such_name, error = conditionMessage),
  withCallingHandlers(warning("inner"), warning = function(w) {
    cat("handled\n")
    invokeRestart("muffleWarning")
  }),
  message("a note"),
  warning(warningCondition("classed", class = "odd_warning")),
  signalCondition(simpleCondition("bare")),
  cat(length(runif(3)), "\n"),
  count <<- count + length(rexp(2)),
  box$log <- c(box$log, length(sample(4))),
  tick(),
  (function() length(parent.frame()$nothing_here) + nargs())(),
  RNGkind(),
  is.integer(.Random.seed)
)

random_idioms <- expression(
  helper(),
  method(structure(2, class = "odd")),
  do.call("rpois", list(2, 4)),
  sapply(1:2, runif),
  Map(function(f) f(1), list(rnorm, stats::rexp, stored_generator)),
  eval(parse(text = "rbeta(1, 2, 3)")),
  sample(letters, 2, prob = 1:26),
  local(repeat if ((x <- rnorm(1)) > 0) return(x)),
  model.frame(~ rnorm(2))[[1]],
  simulate(lm(dist ~ speed, cars))[1:2, 1],
  arima.sim(list(ar = 0.5), 2),
  rwilcox(1, 5, 5),
  rt(1, 3, 1),
  lazy(),
  if (runif(1) < 0.5) warning("sometimes"),
  box$log <- c(box$log, rnorm(1))
)

endings <- expression(
  NULL, NULL, NULL, stop("plain"),
  stop(errorCondition("classed", data = 1, class = "odd_error"))
)

# A workspace whose function program() evaluates the `idioms` under a seed.
workspace_for <- function(idioms, ending, seed) {
  workspace <- new_workspace()
  eval(envir = workspace, bquote(splice = TRUE, {
    count <- 0
    box <- new.env()
    tick <- local({
      ticks <- 0
      function() ticks <<- ticks + 1
    })
    helper <- function() rnorm(1)
    stored_generator <- rexp
    lazy <- (function(data) function() data)(rnorm(2))
    method <- function(x) UseMethod("method")
    method.odd <- function(x) runif(x) # nolint: object_name_linter.
    program <- function() {
      if (.(!is.null(seed))) set.seed(.(seed))
      results <- list(..(idioms))
      .(ending)
      list(results, count, box$log)
    }
  }))
  workspace
}

# All that can be seen of a call: its value or error, conditions and output.
observed <- function(call, workspace) {
  heard <- list()
  hear <- function(condition) {
    if (!any(startsWith(class(condition), "antithetic_"))) {
      heard[[length(heard) + 1]] <<- condition
    }
    tryInvokeRestart("muffleWarning")
    tryInvokeRestart("muffleMessage")
  }
  listening <- function() {
    withCallingHandlers(eval(call, workspace), condition = function(c) {
      if (!inherits(c, "error") && getOption("warn") < 2) hear(c)
    })
  }
  output <- capture.output(value <- tryCatch(listening(), error = identity))
  # The package adds the run's number to a plain error, so take that off again.
  if (inherits(value, "antithetic_error")) {
    value$message <- sub("`expr` failed in run 1: ", "", value$message)
    class(value) <- setdiff(class(value), "antithetic_error")
  }
  list(value, heard, output, search(), options("warn"))
}

expect_like_plain <- function(pool, seeded, trials = 120) {
  withr::local_seed(1)
  for (trial in seq_len(trials)) {
    idioms <- as.list(sample(pool, sample(2:9, 1), replace = TRUE))
    ending <- if (trials > 1) sample(endings, 1)[[1]]
    both <- lapply(
      c("replicate", "anti_replicate"),
      function(name) {
        withr::local_preserve_seed()
        call <- call(name, 1, call("program"), FALSE)
        observed(call, workspace_for(idioms, ending, if (seeded) trial))
      }
    )
    expect(identical(both[[1]], both[[2]]), paste(
      c(vapply(idioms, deparse1, ""), all.equal(both[[1]], both[[2]])),
      collapse = "\n"
    ))
  }
}

test_that("with every draw passed to R, programs are identical to plain ones", {
  expect_like_plain(c(steady_idioms, random_idioms), seeded = TRUE)
})

test_that("with every draw coupled, only the values drawn differ", {
  expect_like_plain(steady_idioms, seeded = FALSE)
  expect_failure(expect_like_plain(random_idioms[1], FALSE, trials = 1))
})

test_that("a column or a dead library() call is left as it is", {
  skip_if_not_installed("dplyr")
  skip_if("package:dplyr" %in% search())
  x <- as_script(anti_replicate(2, {
    if (FALSE) library(dplyr)
    d <- dplyr::tibble(sample = list(1:2, 1:4))
    c(dplyr::summarise(d, mean(sapply(sample, length)))[[1]], lag(rnorm(5)))
  }))
  expect_identical(x[1, ], c(3, 3))
  expect_false(anyNA(x) || "package:dplyr" %in% search())
})
