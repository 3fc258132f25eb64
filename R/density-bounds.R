# Bounded parameters. The chains move on the unbounded scale that
# src/bridge/density_bounds.h defines.

# `lower` and `upper` with one element for each variable, or NULL if no bound is
# finite.
parameter_bounds <- function(lower, upper, variables) {
  lower <- each_parameter(lower, "lower", -Inf, variables)
  upper <- each_parameter(upper, "upper", Inf, variables)
  crossed <- variables[lower >= upper]
  if (length(crossed) > 0) {
    abort(
      "`lower` must be below `upper`, but is not for ",
      listing(ticked(crossed)), "."
    )
  }
  if (any(is.finite(c(lower, upper)))) list(lower = lower, upper = upper)
}

# Spreads an argument over the variables. A name stands for a variable, or for
# every element of an array; an element's own name wins. The rest get `none`.
each_parameter <- function(x, name, none, variables) {
  given <- names(x)
  values <- check_numbers(x, name, "numbers", function(x) TRUE)
  if (is.null(given)) {
    d <- length(variables)
    return(rep_len(check_length(values, name, d), d))
  }
  stems <- stem_of(variables)
  bad <- !given %in% c(variables, stems) | duplicated(given)
  if (any(bad)) {
    abort(
      "The names in `", name, "` must be among ",
      listing(quoted(unique(stems))), ", each once, not ",
      listing(quoted(given[bad])), "."
    )
  }
  at <- match(variables, given)
  at[is.na(at)] <- match(stems[is.na(at)], given)
  replace(values[at], is.na(at), none)
}

# Takes points, as columns, to the unbounded scale.
unconstrain <- function(x, bounds, variables) {
  if (is.null(bounds)) return(x)
  above <- x - bounds$lower
  below <- bounds$upper - x
  outside <- rowSums(above <= 0 | below <= 0) > 0
  if (any(outside)) {
    abort(
      "`init` must lie strictly between `lower` and `upper`, but does not for ",
      listing(ticked(unique(variables[outside]))), "."
    )
  }
  z <- x
  z[is.finite(below)] <- log(below[is.finite(below)])
  z[is.finite(above)] <- log(above[is.finite(above)])
  both <- is.finite(above) & is.finite(below)
  z[both] <- z[both] - log(below[both])
  z
}

# Takes a list with the draws of each coordinate back to the bounded scale.
constrain <- function(columns, bounds) {
  lower <- bounds$lower
  upper <- bounds$upper
  for (i in which(is.finite(lower) | is.finite(upper))) {
    columns[[i]] <- cpp_constrain(columns[[i]], lower[i], upper[i])
  }
  columns
}
