# Stops a study once its means are accurate enough.

# Returns may_stop(study). It keeps the numbers of the parts that it has read.
tolerance_rule <- function(tolerance, groups) {
  check_numbers(tolerance, "tolerance", "positive numbers", is_positive)
  ends <- cumsum(group_sizes(groups))
  cap <- groups[["n"]]
  numbers <- NULL
  parts_read <- 0
  first_met <- Inf
  function(study) {
    fresh <- study$parts[seq_along(study$parts) > parts_read]
    parts_read <<- length(study$parts)
    numbers <<- with_more_numbers(numbers, values_of_parts(fresh))
    n <- ncol(numbers)
    if (nrow(numbers) > 0 || n >= min(cap, 100)) {
      wanted <- tolerance_of(rownames(numbers), tolerance)
    }
    if (n < cap && (!n %in% ends[-(1:9)] || n < 100)) return(FALSE)
    sizes <- diff(c(0, ends[ends <= n]))
    errors <- vapply(names(wanted), function(name) {
      error_so_far(numbers[name, ], sizes)
    }, 0)
    is_short <- is.na(errors) | errors > wanted
    if (n == cap && any(is_short)) warn_of_cap(errors[is_short], cap)
    if (any(is_short)) return(FALSE)
    first_met <<- min(first_met, n)
    n >= 2 * first_met || !any(vapply(names(wanted), function(name) {
      rests_on_few(numbers[name, ], sizes, wanted[[name]])
    }, NA))
  }
}

# A variable that some replicates lack is missing there.
with_more_numbers <- function(old, values) {
  new <- replicate_numbers(values)
  if (is.null(old)) return(new)
  names <- union(rownames(old), rownames(new))
  rows <- function(x) x[match(names, rownames(x)), , drop = FALSE]
  `rownames<-`(cbind(rows(old), rows(new)), names)
}

tolerance_of <- function(variables, tolerance) {
  if (length(variables) == 0) {
    abort("`tolerance` needs replicates that return numbers, and none has.")
  }
  if (is.null(names(tolerance))) {
    if (!length(tolerance) %in% c(1, length(variables))) {
      wanted <- paste("one number, or one for each of", listing(variables))
      refuse("tolerance", wanted, tolerance)
    }
    return(stats::setNames(rep_len(tolerance, length(variables)), variables))
  }
  unknown <- setdiff(names(tolerance), variables)
  if (length(unknown) > 0) {
    abort(
      "`tolerance` names ", listing(quoted(unknown)), ", but a replicate ",
      "returns ", listing(quoted(variables)), "."
    )
  }
  tolerance
}

# An event that n replicates have not shown may still have a chance of 3 / n.
error_so_far <- function(y, sizes) {
  seen <- y[!is.na(y)]
  if (all(seen == seen[1])) 3 / length(seen) else error_of_mean(y, sizes)
}

# With a long tail or a rare event, the error looks small just when the study
# has missed the extremes. Stopping there would bias the mean, so such a study
# runs for twice as long.
rests_on_few <- function(y, sizes, tolerance) {
  y <- y[!is.na(y)]
  least <- least_error_of_total(y, length(sizes))
  isTRUE(least > max(5 * stats::sd(y), 0.4 * tolerance * length(y)))
}

warn_of_cap <- function(errors, cap) {
  shown <- paste(signif(errors, 2), "for", ticked(names(errors)))
  warn(
    "After all ", counted(cap, "replicate"), ", `tolerance` is not met: the ",
    "error is ", listing(shown), ". Raise `n`.",
    class = "antithetic_short_run"
  )
}
