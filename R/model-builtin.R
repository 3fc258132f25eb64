#' Built-in models
#'
#' The examples of Craiu and Meng (2005) and two classics, in C++, for
#' [anti_mcmc()]. The mixture and the Ising model also run in [anti_cftp()].
#'
#' * `model_slice()`: the slice sampler of eq. 2.8, for the density
#'   proportional to `x^2 * exp(-exp(x))` on `x > 0`. Variable `x`.
#' * `model_circle()`: eq. 3.4, a chain on the circle whose coupled copies never
#'   forget how they started. Variable `theta`.
#' * `model_mixture()`: the posterior of the weight in `p * f0 + (1 - p) * f1`
#'   under a uniform prior. Variable `p`.
#' * `model_pumps()`: a Gibbs sampler for the pump failures of Gaver and
#'   O'Muircheartaigh (1987), with `lambda[i] ~ Gamma(1.802, beta)` and
#'   `beta ~ Gamma(0.01, 1)` in shape and rate. Variables `beta` and
#'   `lambda[1]` to `lambda[10]`.
#' * `model_ising()`: heat-bath sweeps for the law proportional to
#'   \eqn{\exp(\sum_{i<j} graph_{ij} s_i s_j + \sum_i field_i s_i)}. Variables
#'   `s[1]` to `s[n]`, each -1 or 1.
#'
#' @param f0,f1 The two components' densities at the data.
#' @param update How to draw `p` from its Beta conditional. `"inverse"` inverts
#'   one uniform. `"exponential"` is the paper's way, a ratio of sums of `n + 2`
#'   exponentials, and gains about half as much.
#' @param graph A symmetric matrix of non-negative weights with a zero
#'   diagonal: dense, or sparse from the Matrix package.
#' @param field The external field: one value, or one for each site.
#' @return An [anti_model()]. Unlike a compiled model of your own, it can be
#'   saved and sent to workers.
#' @export
#' @examples
#' vrf(anti_mcmc(model_slice(), seed = 1))
#' summary(anti_mcmc(model_pumps(), iter = 500, seed = 1))[1:3, ]
#'
#' weight <- model_mixture(
#'   f0 = dnorm(mixture$x, 3.2, sqrt(3.2)),
#'   f1 = dnorm(mixture$x, 1.4, sqrt(1.4))
#' )
#' summary(anti_cftp(weight, iter = 200, seed = 1))
#'
#' path <- 0.4 * (abs(outer(1:5, 1:5, "-")) == 1)
#' summary(anti_cftp(model_ising(path, field = 0.1), iter = 500, seed = 1))
model_slice <- function() {
  builtin_model("slice", "the slice sampler", c(x = 1))
}

#' @rdname model_slice
#' @export
model_circle <- function() {
  builtin_model("circle", "the circle", c(theta = 0))
}

#' @rdname model_slice
#' @export
model_mixture <- function(f0, f1, update = c("inverse", "exponential")) {
  wanted <- "finite and not negative"
  f0 <- check_numbers(f0, "f0", wanted, is_non_negative)
  f1 <- check_numbers(f1, "f1", wanted, is_non_negative)
  update <- check_choice(update, "update", c("inverse", "exponential"))
  if (length(f0) != length(f1)) {
    refuse("f1", paste0("as long as `f0`, ", length(f0)), f1)
  }
  larger <- pmax(f0, f1)
  if (any(larger == 0)) {
    abort("`f0` and `f1` are both 0 at point ", which(larger == 0)[1], ".")
  }
  builtin_model(
    "mixture", "the mixture weight", c(p = 0.5), list(lower = 0, upper = 1),
    list(f0 / larger, f1 / larger, update == "inverse")
  )
}

#' @rdname model_slice
#' @export
model_pumps <- function() {
  init <- stats::setNames(rep(1, 11), c("beta", indexed("lambda", 10)))
  builtin_model("pumps", "the pump failures", init)
}

#' @rdname model_slice
#' @export
model_ising <- function(graph, field = 0) {
  edges <- graph_edges(graph)
  n <- nrow(graph)
  field <- check_length(check_numbers(field, "field"), "field", n)
  up <- stats::setNames(rep(1, n), indexed("s", n))
  first_edge <- cumsum(c(0, tabulate(edges$from, n)))
  model <- builtin_model(
    "ising", "the Ising model", up, list(lower = -up, upper = up),
    list(first_edge, edges$to - 1, edges$weight, rep_len(field, n))
  )
  model$key <- model$variables
  model
}

# Both directions of each edge, sorted by the site they leave.
graph_edges <- function(graph) {
  sparse <- inherits(graph, "Matrix")
  dense <- is.matrix(graph) && (is.numeric(graph) || is.logical(graph))
  if (sparse) check_installed("Matrix", "to use a sparse `graph`")
  if (!(sparse || dense) || nrow(graph) != ncol(graph) || nrow(graph) == 0) {
    refuse("graph", "a square numeric matrix", graph)
  }
  if (anyNA(graph)) refuse("graph", "finite and not negative", NA)
  at <- (if (sparse) Matrix::which else which)(graph != 0, arr.ind = TRUE)
  at <- unname(at[order(at[, 2], at[, 1]), , drop = FALSE])
  weight <- as.double(graph[at])
  if (nrow(at) > 0) check_weights(at, weight, graph[at[, 2:1, drop = FALSE]])
  list(from = at[, 2], to = at[, 1], weight = weight)
}

check_weights <- function(at, weight, mirrored) {
  check_numbers(weight, "graph", "finite and not negative", is_non_negative)
  if (any(at[, 1] == at[, 2])) abort("`graph` must have a zero diagonal.")
  uneven <- abs(weight - mirrored) > 1e-12 * weight
  if (any(uneven)) {
    abort(
      "`graph` must be symmetric, but [", listing(at[which(uneven)[1], ]),
      "] differs from its mirror image."
    )
  }
}

# A built-in model stores how to build its C++ object, and not a pointer to it,
# so that it can be saved.
builtin_model <- function(name, label, init, bounds = NULL, data = list()) {
  recipe <- list(name = name, data = data)
  model <- anti_model(compile_recipe(recipe), init = init, bounds = bounds)
  model[c("update", "recipe", "label")] <- list(NULL, recipe, label)
  model
}

compile_recipe <- function(recipe) {
  constructor <- switch(recipe$name,
    slice = cpp_model_slice,
    circle = cpp_model_circle,
    mixture = cpp_model_mixture,
    pumps = cpp_model_pumps,
    ising = cpp_model_ising
  )
  do.call(constructor, recipe$data)
}
