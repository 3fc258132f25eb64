# What anti_replicate() costs beyond the program itself.
install_missing("R6")

milliseconds <- function(call, repeats, ...) {
  workspace <- list2env(list(...), parent = globalenv())
  1e3 * race(function() eval(call, workspace), repeats = repeats)
}

small <- quote(anti_replicate(10, rnorm(1)))
counter <- R6::R6Class(public = list(n = 0, add = function() self$n))
objects <- replicate(2000, counter$new())
names(objects) <- paste0("object", seq_along(objects))
data <- as.data.frame(replicate(10, stats::runif(6.25e6), simplify = FALSE))
cache <- list2env(as.list(stats::setNames(1:4000, paste0("key", 1:4000))))

publish(data.frame(
  setting = c(
    "10 replicates, in an empty workspace",
    "100 replicates that read a data frame of 500 MB",
    "100 replicates that read a cache of 4,000 entries",
    "100 replicates beside 2,000 R6 objects, each in a variable",
    "100 replicates that use one of a list of 2,000 R6 objects"
  ),
  milliseconds = c(
    milliseconds(small, 500),
    milliseconds(quote(anti_replicate(100, rnorm(1, d[[1]][1]))), 20, d = data),
    milliseconds(quote(anti_replicate(100, rnorm(1, e$key1))), 20, e = cache),
    do.call(milliseconds, quote = TRUE, c(
      list(quote(anti_replicate(100, rnorm(1))), 20), objects
    )),
    milliseconds(
      quote(anti_replicate(100, rnorm(1, all[[1]]$n))), 5,
      all = objects
    )
  )
), "program-setup")

# Loops that do nothing but draw, or call, show our cost for each call.
Rcpp::cppFunction("double unchanged(double x) { return x; }", env = globalenv())
loop_of <- function(call, home = globalenv()) {
  compiler::cmpfun(eval(bquote(function() for (i in 1:25000) .(call)), home))
}
loops <- list(
  "`rnorm(1)`" = loop_of(quote(rnorm(1))),
  "`stats::rnorm(1)`" = loop_of(quote(stats::rnorm(1))),
  "`rnorm(1)` in a package" = loop_of(quote(rnorm(1)), asNamespace("stats")),
  "`rnorm(100)`" = loop_of(quote(rnorm(100))),
  "An Rcpp function that draws nothing" = loop_of(quote(unchanged(1)))
)
publish(rows_of(names(loops), function(name) {
  loop <- loops[[name]]
  times <- race(
    function() replicate(8, loop()),
    function() anti_replicate(8, loop(), k = 8, coupling = "ilhs")
  )
  data.frame(call = name, plain = 5 * times[[1]], ours = 5 * times[[2]])
}), "program-calls")
