#' How your own code is coupled
#'
#' [anti_run()], [anti_replicate()] and [anti_model()] run copies of your
#' functions, in which each call of a generator draws coupled variates. They
#' change neither your functions nor any package.
#'
#' @section What is coupled:
#' * From stats and base: `runif()`, `rnorm()`, `rlnorm()`, `rexp()`,
#'   `rgamma()`, `rbeta()`, `rchisq()`, `rt()`, `rf()`, `rcauchy()`, `rlogis()`,
#'   `rweibull()`, `rbinom()`, `rpois()`, `rgeom()`, `rnbinom()`, `rhyper()`,
#'   `rmultinom()`, `rWishart()`, `sample()`, `sample.int()`, `jitter()` and
#'   `arima.sim()`.
#' * Any package's functions that are written in R on top of those, up to three
#'   calls deep. That covers whole samplers, and the multivariate normals,
#'   Dirichlets, inverse gammas, inverse Wisharts and inverse Gaussians of MASS,
#'   mvtnorm, MCMCpack, gtools and statmod.
#' * These compiled ones: truncnorm's `rtruncnorm()`; bayesm's `rtrun()`,
#'   `rdirichlet()` and `rwishart()`; extraDistr's `rdirichlet()` and `rwald()`;
#'   actuar's `rinvgamma()` and `rinvgauss()`; `SuppDists::rinvGauss()`; and
#'   `CholWishart::rInvWishart()`.
#'
#' Their arguments, recycling and errors stay as they are. The calls may be
#' written as `stats::rnorm()`, and may be in your own helper functions.
#'
#' Runs may draw different numbers of variates, in a rejection loop or a branch.
#' That loses some of the gain, and they line up again in the next pass of the
#' loop around it.
#'
#' Other randomness comes from R's generator as usual. It is valid but not
#' coupled, and one message says so. That covers compiled code, and S3 and S4
#' methods. Nothing is coupled in a program that forks, replays `.Random.seed`,
#' or compares generators with `identical()`. The same holds if it calls
#' `source()`, unless that is a statement of `expr` with a fixed file, and runs
#' the file where `expr` runs.
#'
#' @section Seeds:
#' A `set.seed()` inside `expr` is an error. Obeyed, it would make all runs the
#' same. Ignored, it would give each run its own values of any simulated data.
#' If no data depend on it, and it is not there to repeat some draws within a
#' run, set `ignore_set_seed = TRUE`.
#'
#' A block that sets a seed and puts the old one back, as `withr::with_seed()`
#' does, runs as plain R. So it draws the same numbers in every run.
#'
#' @section The workspace:
#' Every run starts from the workspace as it was at the call, and the call
#' leaves it so, also after an error or an interrupt. That includes variables
#' assigned with `<<-`, and caches in environments or closures. To keep
#' something from a run, return it. Files, options, hash tables, and what
#' packages and compiled code keep for themselves are not put back.
#'
#' It is an error to change an object of the workspace in place, as data.table's
#' `:=` does. To find that, the call keeps a copy of the data that the code
#' names.
#'
#' @section Parallel runs:
#' Under a `future::plan()`, the runs are shared among the workers, and the
#' result is the same as without a plan. Workers get the variables that your
#' code names, and your S3 methods, but not S4 methods that you have defined.
#' Long work shows a progress bar: see [antithetic-package].
#'
#' @name coupled-code
NULL
