test_that("no run sees what an earlier one left, and the workspace stays", {
  count <- 0
  nothing <- NULL
  box <- list(inner = list2env(list(n = 0)))
  tick <- local({
    n <- 0
    function() n <<- n + 1
  })
  here <- environment()
  visit <- function() {
    seen <- exists("made", here, inherits = FALSE)
    assign("made", 1, here)
    rm("nothing", envir = here)
    box$inner$n <- box$inner$n + 1
    c(count <<- count + 1, box$inner$n, tick(), seen + 1) + 0 * runif(1)
  }
  expect_true(all(anti_replicate(70, visit()) == 1))
  expect_true(all(anti_run(c(visit(), rnorm(1)))$x[1:4 + 35] == 1))
  expect_identical(c(count, box$inner$n, tick()), c(0, 0, 1))
  expect_true(exists("nothing", inherits = FALSE))
  expect_false(exists("made", inherits = FALSE))
})

test_that("a rare, hidden change is undone in a large workspace too", {
  for (i in 1:300) assign(paste0("filler", i), i)
  box <- list2env(list(marked = FALSE))
  mark <- function(box) box$marked <- TRUE
  x <- anti_replicate(640, seed = 1, {
    seen <- box$marked
    if (runif(1) < 0.05) mark(box)
    seen
  })
  expect_false(any(x, box$marked))
})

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

test_that("an object that is changed in place is refused, and put back", {
  skip_if_not_installed("data.table")
  table <- data.table::data.table(a = 1:3 + 0)
  expect_refusal(
    anti_replicate(4, data.table::set(table, 1L, "a", rnorm(1))$a),
    "changes `table` in place"
  )
  expect_identical(table$a, c(1, 2, 3))
})

test_that("the caller's arguments stay lazy, and its handlers keep count", {
  caller <- function(unused = stop("forced"), absent, ...) {
    anti_replicate(4, rnorm(1, ...), seed = 1)
  }
  expect_gt(min(caller(mean = 100)), 90)
  count <- 0
  withCallingHandlers(anti_replicate(70, warning("w")), warning = function(w) {
    count <<- count + 1
    invokeRestart("muffleWarning")
  })
  expect_identical(count, 70)
})

test_that("long work reports how far it is", {
  program <- new_program(quote(rnorm(1)), environment(), FALSE, FALSE)
  design <- run_design(8, 1, 2, as_coupling("lhs"), 1)
  shares <- NULL
  log <- withr::local_tempfile()
  batch_runner(program, NULL, design, c)(1:4, function(share) {
    cat(share, "\n", file = log, append = TRUE)
  })
  expect_equal(scan(log, quiet = TRUE), 0:3 / 4)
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

test_that("state is put back wherever an environment is kept", {
  counter <- function(...) structure(list2env(list(n = 0)), ...)
  in_list <- list(counter(class = "counter"))
  in_attribute <- structure(1, state = counter())
  named <- counter(name = "mine")
  generator <- methods::setRefClass(
    "AntitheticCounter", list(n = "numeric"),
    where = environment()
  )
  reference <- generator$new(n = 0)
  add_one <- function(state) state$n <- state$n + 1
  x <- anti_replicate(4, c(
    add_one(in_list[[1]]), add_one(attr(in_attribute, "state")), add_one(named),
    add_one(reference)
  ))
  expect_true(all(x == 1))
  expect_identical(reference$n, 0)
  expect_refusal(anti_replicate(4, reference), "object of your workspace")
})
