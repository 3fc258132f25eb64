# Runs `setup` and then `loop`, in which draw() gives a normal. It does so under
# anti_loop(), and again in plain R on the same draws. Returns the value, output
# and variables of each run, and the number of draws.
both_ways <- function(setup, loop, ...) {
  log <- rawConnection(raw(), "wb")
  on.exit(close(log))
  run <- function(draw, loop) {
    env <- new.env(parent = list2env(list(draw = draw), parent = globalenv()))
    eval(setup, env)
    printed <- utils::capture.output(value <- withVisible(eval(loop, env)))
    list(value = value, printed = printed, variables = contents_of(env))
  }
  logged <- function() {
    x <- stats::rnorm(1)
    writeBin(x, log)
    x
  }
  coupled <- run(logged, as.call(list(anti_loop, loop, seed = 1, ...)))
  bytes <- rawConnectionValue(log)
  replay <- rawConnection(bytes)
  on.exit(close(replay), add = TRUE)
  plain <- run(function() readBin(replay, 0), loop)
  list(coupled = coupled, plain = plain, draws = length(bytes) / 8)
}

contents_of <- function(x) {
  if (is.function(x)) return("function")
  if (!is.environment(x)) return(x)
  lapply(mget(sort(ls(x)), x), contents_of)
}

expect_as_plain <- function(setup, loop, ...) {
  ways <- both_ways(substitute(setup), substitute(loop), ...)
  expect_gt(ways$draws, 0)
  expect_identical(ways$coupled, ways$plain)
}
