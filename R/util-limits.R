# The limits on sizes, which ?antithetic states for users.
limits <- list(
  k = 65536, values = 1e9, iterations = 1e9, working = 2e7, trials = 1e8,
  count = 1e15, coefficients = 2000, dense = 3000, threads = 256, runs = 1e8
)

check_limit <- function(size, limit, what, hint) {
  if (size > limits[[limit]]) {
    abort(
      what, " would be ", big(size), "; the limit is ", big(limits[[limit]]),
      ". ", hint
    )
  }
}

check_result_size <- function(size, hint) {
  check_limit(size, "values", "The number of values in the result", hint)
}
