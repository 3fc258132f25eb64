# Detours lead from one mode of a regression to any others
# (R/regression-modes.R). A detour first climbs from its `start` under an
# altered `prior`, or with some scales `held` fixed, so that the other
# parameters adapt. It then climbs on under the true model.
#
# A prior is strained if it may conflict with the data, and only such a prior
# has detours. So a model whose priors suit its data has none, and its search
# costs nothing.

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

# Each strained sd is moved to values that suit the data and to one that suits
# its prior, both alone and together with the other strained sds.
scale_detours <- function(mode, parts, units) {
  current <- mode$peak$sd
  size <- parts$prior$sizes
  noise <- sqrt(mode$model$scales$noise)
  widest <- widest_sds(parts, units)
  shuns_zero <- parts$prior$shuns_zero
  strained <- which(pmax(current, widest) > 3 * size | shuns_zero)
  # Below its noise an sd hardly changes the likelihood, so a climb that set
  # out from there would not feel the data's pull.
  wide <- pmax(widest, 2 * noise)
  narrow <- ifelse(shuns_zero & noise > 0, pmin(noise, size) / 10, current)
  towards <- function(sd, with_others = identity) {
    moved <- strained[abs(log(sd / current))[strained] > log(2)]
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

# Each of the first six `places` alone, and then all of them together.
each_and_all <- function(places) {
  c(as.list(utils::head(places, 6)), if (length(places) > 1) list(places))
}

# Roughly the largest sds that the data could need, if `units` is the size of
# what the predictors have to explain. Columns that nearly cancel need large
# sds, as an intercept does beside a slope on the year.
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

# There are three kinds of detour for a strained coefficient. One that stays
# near its prior is freed from it. If an sd covers its gap from the data, each
# other sd is also tried in that role. One that follows the data is pinned to
# its prior, and each sd in turn is tried as the cover for the gap.
coefficient_detours <- function(mode, parts) {
  z <- standardised(mode$prior, mode$normal)
  # The precision and the mean that each z would have without its own prior.
  precision <- pmax(1 / z$variance - (mode$prior$weights %||% 1), 1e-300)
  wanted <- z$mean / z$variance / precision
  z <- c(z, list(wanted = wanted, evidence = wanted^2 * precision))
  strained <- which(abs(wanted) > 2.5 & z$evidence > 1)
  strained <- strained[order(-abs(wanted[strained]))]
  pulled <- abs(z$mean) < abs(wanted) / 2
  near_prior <- each_and_all(strained[pulled[strained]])
  freed <- lapply(near_prior, function(rows) {
    detour_from(mode, with_normal_rows(mode$prior, rows, abs(wanted[rows])))
  })
  near_data <- strained[abs(z$mean[strained]) > 2]
  c(
    freed, flattened(lapply(near_prior, handing_detours, mode, parts, z)),
    flattened(lapply(each_and_all(near_data), pinning_detours, mode, parts, z))
  )
}

# If one sd is about large enough to cover the gap, each that is too small to do
# so is held at the size that would.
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
  # Pinning gains at most the penalty that normal priors would put on these
  # rows. Stretching a variance over the gap has a cost that grows with the
  # `count` of values that inform it. So pinning is tried only if the gain may
  # exceed that.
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
  # If a family has no units, the gap says nothing of its dispersion's size.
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

# Returns to the true `prior` after a detour under the `altered` one. The normal
# stand-in of each heavy-tailed prior starts with the weight that it had in the
# detour, so that its coefficient stays on the side where it was left.
released_prior <- function(prior, altered) {
  if (all(prior$exact)) return(prior)
  weights <- replace(
    altered$weights, altered$released$rows, altered$released$weights
  )
  weighted(prior, replace(weights, prior$exact, 1))
}
