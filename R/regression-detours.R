# The ways from one mode of a regression to any others (R/regression-modes.R).
# A detour first climbs from its `start` under an altered `prior`, or with a
# scale `held`, so that the other parameters adapt. Then it lets go.
#
# Only a prior that the data may strain has detours. So a model whose priors
# suit its data has none, and its search costs nothing.

detours_from <- function(mode, parts, units) {
  c(coefficient_detours(mode, parts), scale_detours(mode, parts, units))
}

# `sd` gives the scales numbered `held` their values.
detour_from <- function(mode, prior = mode$prior, held = integer(),
                        sd = double()) {
  start <- mode$start
  start$sd[held] <- sd
  list(prior = prior, start = start, held = held)
}

# Each strained sd goes to its prior's side and to the data's, alone and with
# the others.
scale_detours <- function(mode, parts, units) {
  now <- mode$peak$sd
  size <- parts$prior$sizes
  noise <- sqrt(mode$model$scales$noise)
  widest <- widest_sds(parts, units)
  shuns_zero <- parts$prior$shuns_zero
  strained <- which(pmax(now, widest) > 3 * size | shuns_zero)
  # Below its noise an sd hardly changes the likelihood, so a climb that set
  # out from there would not feel the data's pull.
  wide <- pmax(widest, 2 * noise)
  narrow <- ifelse(shuns_zero & noise > 0, pmin(noise, size) / 10, now)
  towards <- function(sd, with_others = identity) {
    moved <- strained[abs(log(sd / now))[strained] > log(2)]
    lapply(unique(lapply(each_and_all(moved), with_others)), function(s) {
      detour_from(mode, held = s, sd = sd[s])
    })
  }
  # A large intercept may be of use only beside a large slope.
  whole_terms <- function(s) {
    terms <- lapply(parts$layout$terms, `[[`, "scales")
    sort(union(s, unlist(Filter(function(own) any(own %in% s), terms))))
  }
  c(towards(wide, whole_terms), towards(size), towards(narrow))
}

each_and_all <- function(places) {
  c(as.list(utils::head(places, 6)), if (length(places) > 1) list(places))
}

# About the largest sds that the data could call for, when the predictors have
# `units` to explain. Columns that nearly cancel need large ones, as an
# intercept does beside a year.
widest_sds <- function(parts, units) {
  c(dispersion_sds(parts$rows, units), unlist(lapply(
    term_columns(parts$layout, units), function(term) {
      squares <- crossprod(term$z) / nrow(term$z) *
        outer(term$predictor, term$predictor, `==`)
      diag(squares) <- diag(squares) + 1e-200 # a column may be all zeros
      0.7 * term$unit * sqrt(rowSums(inverse_root(squares)^2))
    }
  )))
}

# Each strained coefficient is set free, or is pinned to its prior with one
# scale after another to cover the gap. If one covers it now, each of the others
# takes over.
coefficient_detours <- function(mode, parts) {
  z <- standardised(mode$prior, mode$normal)
  # What the data and the other priors say of each z.
  precision <- pmax(1 / z$variance - (mode$prior$weights %||% 1), 1e-300)
  wanted <- z$mean / z$variance / precision
  z <- c(z, list(wanted = wanted, evidence = wanted^2 * precision))
  strained <- which(abs(wanted) > 2.5 & z$evidence > 1)
  strained <- strained[order(-abs(wanted[strained]))]
  pulled <- abs(z$mean) < abs(wanted) / 2
  near <- each_and_all(strained[pulled[strained]])
  freed <- lapply(near, function(rows) {
    detour_from(mode, with_normal_rows(mode$prior, rows, abs(wanted[rows])))
  })
  away <- strained[abs(z$mean[strained]) > 2]
  c(
    freed, flattened(lapply(near, handing_detours, mode, parts, z)),
    flattened(lapply(each_and_all(away), pinning_detours, mode, parts, z))
  )
}

handing_detours <- function(rows, mode, parts, z) {
  covering <- covering_sds(rows, z$wanted / z$variance, mode, parts)
  ratio <- mode$peak$sd / covering
  if (!any(ratio > 0.5 & ratio < 3)) return(list())
  lapply(which(ratio <= 0.5), function(s) {
    detour_from(mode, held = s, sd = covering[s])
  })
}

pinning_detours <- function(rows, mode, parts, z) {
  pinned <- with_normal_rows(mode$prior, rows, sqrt(z$variance[rows]) / 10)
  # Pinning saves at most what normal priors would charge. A variance that is
  # learned from `count` values costs at least this much to stretch over a gap.
  may_pay <- function(count) {
    sum(z$wanted[rows]^2) > count * log1p(max(z$evidence[rows]) / count) - 20
  }
  covering <- covering_sds(rows, z$mean / z$variance, mode, parts)
  counts <- 2 / mode$model$scales$resolution^2
  fewest <- min(vapply(parts$rows$likelihoods, `[[`, 0, "n"))
  helpful <- which(may_pay(counts) & covering > mode$peak$sd)
  c(
    if (may_pay(fewest)) list(detour_from(mode, pinned)),
    lapply(helpful, function(s) detour_from(mode, pinned, s, covering[s]))
  )
}

# What each sd must be to cover the gap that opens if some `rows` of the prior
# move the coefficients with this `pull`.
covering_sds <- function(rows, pull, mode, parts) {
  root <- mode$normal$root
  shift <- root %*%
    crossprod(mode$prior$root[rows, , drop = FALSE] %*% root, pull[rows])
  gaps <- vapply(parts$rows$likelihoods, function(own) {
    sqrt(sum((own$x %*% shift)^2) / own$count)
  }, 0)
  # The dispersion of a family without units is not in those of the gap.
  c(dispersion_sds(parts$rows, gaps, 2), unlist(lapply(
    term_columns(parts$layout, gaps), function(term) max(gaps) / term$size
  )))
}

# The prior with normals of these `sds` in place of the laws of some `rows`.
with_normal_rows <- function(prior, rows, sds) {
  weights <- rep_len(prior$weights %||% 1, length(prior$exact))
  prior$root[rows, ] <- prior$root[rows, ] / sds
  prior$exact[rows] <- TRUE
  for (i in rows) prior$rows[[i]]$law <- "normal"
  prior$released <- list(rows = rows, weights = 1 / sds^2)
  weighted(prior, replace(weights, rows, 1))
}

# The true `prior` again, after a detour under the `altered` one. Each heavy
# tail's stand-in starts on the side where the detour left its coefficient.
released_prior <- function(prior, altered) {
  if (all(prior$exact)) return(prior)
  weights <- replace(
    altered$weights, altered$released$rows, altered$released$weights
  )
  weighted(prior, replace(weights, prior$exact, 1))
}
