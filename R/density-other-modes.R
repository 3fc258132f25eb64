# The search for a second mode. Chains that start about one mode agree with each
# other, so no check on their draws could show that there is another.

# A mode this much lower than the best, on the log scale, is ignored.
negligible_drop <- 10

valley_between <- function(target, from, to) {
  line <- target$value(from + outer(to - from, 0:10 / 10))
  min(line) < min(line[c(1, 11)]) - 2
}

# Looks for another mode by climbing from four distant points, and from the
# point opposite the mode, since many models are symmetric about 0.
warn_of_other_modes <- function(target, laplace) {
  p <- length(laplace$centre)
  far <- normal_columns(p, 2)
  far <- far / rep(sqrt(colMeans(far^2)) / c(8, 40), each = p)
  whiten <- function(x) solve(laplace$root, x - laplace$centre, tol = 0)
  starts <- cbind(far, -far, whiten(-laplace$centre))
  for (i in seq_len(ncol(starts))) {
    other <- climb_from(target, laplace$centre, laplace$root, starts[, i])
    if (is.null(other) || sum(whiten(other)^2) < 16) next
    if (is_rival_peak(target, laplace$centre, other)) {
      return(warn(
        "The density has more than one mode, near (",
        listing(signif(target$show(laplace$centre), 3)), ") and (",
        listing(signif(target$show(other), 3)), "). The chains may not cross ",
        "between them, and then the estimates and their errors describe one ",
        "mode only.",
        class = "antithetic_multimodal"
      ))
    }
  }
}

# Whether `other` is high enough to matter, and a valley parts it from `mode`.
is_rival_peak <- function(target, mode, other) {
  diff(target$value(cbind(mode, other))) > -negligible_drop &&
    valley_between(target, mode, other)
}

# More climbs like the `first`, which set out from `start`: four in all, as Stan
# has four chains. Starts come in opposite pairs, which tend to find both of two
# mirror-image modes. A short climb shows cheaply that most lead nowhere new.
other_climbs <- function(target, start, first) {
  best <- first$best
  second <- random_start(length(start), target$value)
  typical <- target$value(best$centre) - length(start) / 2
  climbs <- lapply(list(-start, second, -second), function(x) {
    if (!is.finite(target$value(x))) return(NULL)
    end <- climb_briefly(target, x, best$scales, 30, flat = 0.1) %||% x
    arrived <- target$value(end) > typical &&
      !valley_between(target, best$centre, end)
    if (!arrived) best_on_climb(target, x)
  })
  Filter(Negate(is.null), climbs)
}

# The fits that may be other modes than the `chosen` one, best first.
rival_fits <- function(target, chosen, fits) {
  rivals <- Filter(function(fit) {
    fit$score > chosen$score - negligible_drop &&
      valley_between(target, chosen$centre, fit$centre)
  }, fits)
  rivals[order(-vapply(rivals, `[[`, 0, "score"))]
}

# A straight line also crosses a valley on its way down a funnel or round a
# bend. So a rival counts only if chains that start there stay where the draws,
# `columns`, do not go. `run_from(fit)` gives those chains' columns.
warn_of_rival_modes <- function(rivals, columns, run_from, blocks) {
  if (length(rivals) == 0) return(invisible())
  seen <- mode_outline(columns)
  rival <- Find(function(fit) {
    outline <- list(centre = fit$centre, spread = seen$spread)
    length(differences(seen, outline)) > 0
  }, rivals)
  if (is.null(rival)) return(invisible())
  there <- mode_outline(run_from(rival))
  missed <- missed_differences(columns, seen, there, 0.01)
  if (length(missed) == 0) return(invisible())
  warn(
    "The posterior seems to have more than one mode, and the draws describe ",
    "only one. Chains that started elsewhere stayed at other values of ",
    listing(ticked(unique(blocks[missed]))), ". If the modes differ only in ",
    "labels or signs, add a constraint that picks one. Otherwise use `init` ",
    "to look at each.",
    class = "antithetic_multimodal"
  )
}
