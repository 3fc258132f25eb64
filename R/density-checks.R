# Checks on a user's density before sampling. Points are columns.

# `parts` is what the errors call the log density and the gradient.
check_starts <- function(spec, starts,
                         parts = c("`log_density`", "`gradient`")) {
  at_init <- function(value) {
    tryCatch(
      withCallingHandlers(
        unlist(cpp_density(spec, starts, value, !value, NULL)),
        warning = muffle_nans
      ),
      error = function(e) {
        if (ends_the_run(e)) stop(e)
        abort("The density failed at `init`: ", conditionMessage(e))
      }
    )
  }
  if (!all(is.finite(at_init(value = TRUE)))) {
    abort(parts[1], " must be finite at `init`.")
  }
  if (!all(is.finite(at_init(value = FALSE)))) {
    abort(parts[2], " must be finite at `init`.")
  }
}

check_density_rows <- function(target, init) {
  near <- function() {
    list(init + 0.1 * (abs(init) + 0.01) * normal_columns(length(init), 5))
  }
  check_rowwise("log_density", function(x) t(target$value(x)), near(), near())
  check_rowwise("gradient", target$gradient, near(), near())
}

# Compares the gradient with finite differences near `init`. At `init` itself, a
# coordinate that is 0 could hide a wrong term, or lie on a kink.
check_gradient <- function(target, init, scales) {
  p <- length(init)
  for (trial in 1:3) {
    x <- init + scales * stats::runif(p, -0.5, 0.5) / trial^2
    if (!is.finite(target$value(x))) next
    stated <- c(target$gradient(x))
    slope <- function(h) {
      steps <- diag(h * scales, p)
      (target$value(x + steps) - target$value(x - steps)) / (2 * h * scales)
    }
    found <- slope(1e-3)
    # A second, longer step shows how accurate the finite differences are.
    own_error <- abs(found - slope(3e-3))
    tolerance <- 1e-3 * (abs(found) + 1 / scales) + 10 * own_error
    agrees <- is.finite(stated) & abs(stated - found) <= tolerance
    wrong <- which(is.finite(tolerance) & !agrees)
    if (length(wrong) > 0) {
      abort(
        "`gradient` disagrees with `log_density`: near `init`, its element ",
        wrong[1], " is ", signif(stated[wrong[1]], 6),
        ", but finite differences give ", signif(found[wrong[1]], 6), ".",
        if (target$bounded) " Both are on the unbounded scale of the chains."
      )
    }
  }
}
