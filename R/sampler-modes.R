# Whether some draws have missed a mode that a search has found. Chains that
# start about one mode agree with each other, so R-hat cannot tell.

# Where a mode lies, from columns of draws near it. Long tails do not move this.
mode_outline <- function(columns) {
  list(
    centre = vapply(columns, stats::median, 0),
    spread = vapply(columns, stats::mad, 0)
  )
}

# The places of the variables in which two outlines differ, the clearest first.
differences <- function(mode, rival) {
  gaps <- abs(rival$centre - mode$centre) / (mode$spread + rival$spread)
  apart <- unname(which(gaps > 1))
  apart[order(-gaps[apart])]
}

# The same, but none if at least the share `enough` of the draws in `columns`
# lie nearer to the rival. The chains then cross between the two.
missed_differences <- function(columns, mode, rival, enough) {
  apart <- differences(mode, rival)
  if (length(apart) == 0) return(apart)
  distance <- function(from) {
    Reduce(`+`, lapply(apart, function(v) {
      log1p(((columns[[v]] - from$centre[v]) / from$spread[v])^2)
    }))
  }
  visits <- mean(distance(rival) < distance(mode))
  if (isTRUE(visits >= enough)) integer() else apart
}

log_mean_exp <- function(x) max(x) + log(mean(exp(x - max(x))))
