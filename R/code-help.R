#' How your own code is coupled
#'
#' [anti_run()], [anti_replicate()], [anti_loop()], [anti_model()] and their
#' like run your code as it is written. It does what it does in plain R, apart
#' from the values that it draws.
#'
#' @section What is coupled:
#' Whatever comes from R's random number generator, in your functions, in
#' methods, in packages and in compiled code. Stan, JAGS, MCMCpack and dqrng
#' have generators of their own, which are not coupled. Nor is anything while
#' [RNGkind()] is `"user-supplied"`.
#'
#' Calls from R code to `rnorm()`, `rgamma()`, `sample()` and their like gain
#' most, as do calls to `truncnorm::rtruncnorm()` and a few others. They are
#' replaced by stand-ins, which draw from the same law but never reject a
#' proposal. A rejection loop loses the gain on its own draws. If a sampler
#' gains nothing, one message says what is known of the cause.
#'
#' @section Seeds:
#' Code that saves `.Random.seed` and puts it back gets the same draws again,
#' for up to half a million calls of a generator. After the run, such a seed
#' does not repeat them, but `boot::boot.ci()` still works until R is closed.
#'
#' `set.seed()` is obeyed, and what follows it is not coupled. It is an error if
#' that makes all runs the same. With `ignore_set_seed = TRUE`, each seed starts
#' a coupled stream that differs between runs, so simulate any data beforehand.
#' Even then, a block such as `withr::with_seed()` stays the same in every run.
#'
#' @section The workspace:
#' Every run starts from the workspace as it was at the call, and the call
#' leaves it so, also after an error. One message names the variables that were
#' put back. To keep something from a run, return it, or use [anti_loop()],
#' whose assignments stay. Files, options and what packages keep for themselves
#' are not put back.
#'
#' It is an error to change a variable in place, as data.table's `:=` does. Only
#' the first 16 MB of the data that the code reads are checked for that.
#'
#' @section Parallel runs:
#' Under a `future::plan()`, the runs are shared among the workers, with the
#' same result. Workers get your packages, your S3 methods and the variables
#' that your code names, but not S4 methods that you have defined.
#'
#' @name coupled-code
NULL
