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
  expect_true(all(undoing(anti_replicate(70, visit())) == 1))
  expect_true(all(undoing(anti_run(c(visit(), rnorm(1))))$x[1:4 + 35] == 1))
  expect_identical(c(count, box$inner$n, tick()), c(0, 0, 1))
  expect_true(exists("nothing", inherits = FALSE))
  expect_false(exists("made", inherits = FALSE))
})

test_that("a rare, hidden change is undone in a large workspace too", {
  for (i in 1:300) assign(paste0("filler", i), i)
  box <- list2env(list(marked = FALSE))
  mark <- function(box) box$marked <- TRUE
  output <- capture.output(x <- undoing(anti_replicate(640, seed = 1, {
    hidden <- get(paste0("b", "ox"))
    seen <- hidden$marked
    cat("run\n")
    if (runif(1) < 0.05) mark(hidden)
    seen
  })))
  expect_length(output, 640)
  expect_false(any(x, box$marked))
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
  x <- undoing(anti_replicate(4, c(
    add_one(in_list[[1]]), add_one(attr(in_attribute, "state")), add_one(named),
    add_one(reference)
  )))
  expect_true(all(x == 1))
  expect_identical(reference$n, 0)
  expect_refusal(anti_replicate(4, reference), "object of your workspace")
})

test_that("one message names what was undone, but not a script's variables", {
  failures <- i <- 0
  fail <- function() failures <<- failures + 1
  messages <- capture_messages(anti_replicate(70, fail() + rnorm(1)))
  expect_length(messages, 1)
  expect_match(messages, "changes `failures` outside")
  messages <- capture_messages(anti_run({
    for (i in 1:2) made <- fail()
    rnorm(9)
  }))
  expect_match(messages, "changes `failures` outside")
})

test_that("a handler's notes are kept, and the program's changes are not", {
  heard <- list()
  mine <- 0
  seen <- withCallingHandlers(
    undoing(anti_replicate(70, {
      mine <<- mine + 1
      message("note")
      signalCondition(simpleCondition("bare"))
      mine <<- mine + 1
    })),
    condition = function(condition) {
      heard[[length(heard) + 1]] <<- condition
      tryInvokeRestart("muffleMessage")
    }
  )
  expect_length(heard, 140)
  expect_identical(c(mine, unique(seen)), c(0, 2))
})

test_that("no promise is evaluated, and one that a run evaluates stays so", {
  holder <- function(data) function() data
  unused <- holder(stop("forced"))
  makeActiveBinding("active", function() stop("called"), environment())
  data_under <- function(seed) {
    get_data <- holder(rnorm(20))
    x <- anti_replicate(3, get_data(), seed = seed)
    expect_identical(plain_replicates(x), matrix(get_data(), 20, 3))
    x[1]
  }
  expect_false(data_under(1) == data_under(2))
})

test_that("an object behind an argument is put back, or a warning says so", {
  study <- function(box) anti_replicate(4, box$n <- box$n + 1 + 0 * runif(1))
  made <- list2env(list(n = 0))
  expect_identical(undoing(study(made)), rep(1, 4))
  expect_warning(study(list2env(list(n = 0))), "`n`.*force\\(\\)")
})

test_that("variables end as they began, with their locks and in their order", {
  home <- new.env(hash = FALSE)
  evalq({
    a <- 1:3
    b <- list(1)
    d <- new.env()
  }, home)
  lockBinding("a", home)
  before <- as.list(home)
  evalq(undoing(anti_run({
    b[[1]] <- a
    rnorm(9)
  })), home)
  expect_identical(as.list(home), before)
  expect_identical(substitute(c(a, b), home), bquote(c(.(1:3), .(list(1)))))
  expect_true(bindingIsLocked("a", home))
})

test_that("lists of any depth and shape are watched", {
  deep <- shared <- list(box <- list2env(list(n = 0)))
  for (i in 1:5000) deep <- list(deep)
  for (i in 1:60) shared <- list(shared, shared)
  x <- undoing(anti_replicate(3, {
    length(deep) + length(shared) + (box$n <- box$n + 1)
  }))
  expect_identical(x, rep(4, 3))
})

test_that("output that goes to a text connection is kept", {
  connection <- textConnection("lines", "w", local = TRUE)
  expect_silent(anti_replicate(4, cat("run\n", file = connection)))
  close(connection)
  expect_identical(get("lines"), rep("run", 4))
})
