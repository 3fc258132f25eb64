# Builds the sampler's coordinates from a normal approximation, as
# src/regression/model.h describes them.
#
# The approximation holds at one value of the variances. Away from it, the
# data's information about a level or a coefficient is divided by
# shares[1] + sum(shares[-1] * variances / their values here). That is exact for
# balanced Gaussian designs with intercepts, and close for others.

# The list that src/bridge/regression_model.h reads.
posterior_model <- function(parts, variances, normal) {
  layout <- parts$layout
  complete <- share_completer(parts$rows, variances, normal$here)
  fixed <- fixed_coordinates(parts, variances, normal)
  fixed$shares <- complete(fixed$shares, fixed$sources)
  effects <- effect_coordinates(layout, variances, normal, complete)
  list(
    likelihoods = Map(
      engine_likelihood, parts$rows$likelihoods, layout$picks,
      list(normal$mean$gamma)
    ),
    reports_likelihood = FALSE, reports_position = FALSE,
    table = engine_table(parts$table),
    n_dispersions = length(variances$dispersions),
    prior = engine_prior(parts$prior, fixed$basis, normal$mean$gamma),
    layout = layout[setdiff(names(layout), c("z", "factors", "picks"))],
    fixed = fixed, effects = effects,
    scales = scale_coordinates(parts, variances, effects)
  )
}

engine_likelihood <- function(rows, picks, gamma) {
  rows$offset <- rows$offset + c(rows$x %*% gamma)
  rows$weight[rows[["guides"]]] <- 0
  if (all(rows$weight == 1)) rows$weight <- double()
  c(list(picks = picks), rows[c(
    "kernel", "y", "weight", "offset", "x", "normaliser_values",
    "normaliser_counts", "dispersion", "dispersion_power"
  )])
}

# Returns a function that completes the `shares` of the terms' variances. What
# those leave is due to the rows' own variance, and is split into a fixed share
# and one for each dispersion. `sources` says what part of the information comes
# from each likelihood.
share_completer <- function(rows, variances, here) {
  owners <- dispersion_owners(rows)
  of_dispersions <- vapply(rows$likelihoods[owners], function(own) {
    weight <- mean_curvature(here$curvature)[own$at]
    dispersion <- variances$dispersions[own$dispersion]
    share <- own$dispersion_share(here$eta[own$at], dispersion)
    sum(weight * share) / sum(weight)
  }, 0)
  function(shares, sources) {
    shares <- pmax(shares, 0)
    shares <- shares / rep(pmax(colSums(shares), 1), each = nrow(shares))
    rest <- pmax(1 - colSums(shares), 1e-9)
    sources <- array(sources, c(length(rows$likelihoods), length(rest)))
    own <- of_dispersions * sources[owners, , drop = FALSE]
    rbind(rest * (1 - colSums(own)), own * rep(rest, each = nrow(own)), shares)
  }
}

# The precision that each likelihood gives the coefficients, if there are
# several likelihoods.
likelihood_precisions <- function(parts, normal) {
  if (length(parts$rows$likelihoods) == 1) return(list())
  x <- parts$rows$x
  g <- normal$effects$g
  if (length(g) > 0) x <- x - times_z(parts$layout$z, g)
  lapply(parts$rows$likelihoods, function(own) {
    is_own <- seq_len(parts$rows$n_rows) %in% own$at
    weighted_square(normal$here$curvature * is_own, x)
  })
}

# A basis that whitens the coefficients, and that keeps apart the directions
# that depend on different variances. A level's covariate and a row's are one
# such pair.
fixed_coordinates <- function(parts, variances, normal) {
  prior <- parts$prior
  basis <- normal$root
  p <- ncol(basis)
  flat <- all(prior$precision == 0)
  # How fast the precision falls with the log of each group variance.
  g <- normal$effects$g
  pulled <- times_precision(parts$layout, variances, g)
  by_scale <- list()
  for (term in parts$layout$terms) {
    effects <- matrix(term$effects + 1L, ncol = term$q)
    by_scale <- c(by_scale, lapply(seq_len(term$q), function(a) {
      own <- effects[, a]
      crossprod(g[own, , drop = FALSE], pulled[own, , drop = FALSE])
    }))
  }
  by_likelihood <- likelihood_precisions(parts, normal)
  apart <- c(by_scale, by_likelihood)
  if (p > 0 && length(variances$sd) > 0 && (!flat || length(apart) > 0)) {
    # Different weights keep the eigenvalues of different parts apart.
    weighted <- Map(`*`, apart, seq_along(apart))
    mixture <- Reduce(`+`, weighted, -prior$precision)
    mixture <- crossprod(basis, (mixture + t(mixture)) %*% basis)
    basis <- basis %*% eigen(mixture, symmetric = TRUE)$vectors
  }
  share_of <- function(part) colSums(basis * (part %*% basis))
  prior_share <- pmin(pmax(share_of(prior$precision), 0), 1)
  shares <- vapply(by_scale, share_of, double(p)) / pmax(1 - prior_share, 1e-9)
  shares <- t(matrix(shares, p, length(by_scale)))
  # A direction that is mostly within levels keeps its precision however large
  # the variances are. A small share would overstate its sd there, and with few
  # levels paths would diverge.
  reliability <- level_reliability(parts$layout, variances, normal)
  shares[, colSums(shares / reliability) < 0.5] <- 0
  sources <- 1
  if (p > 0 && length(by_likelihood) > 0) {
    sources <- do.call(rbind, lapply(by_likelihood, share_of))
    sources <- proportions(pmax(sources, 1e-12), 2)
  }
  list(
    basis = basis, basis_transposed = t(basis), sources = sources,
    estimate = prior$unwhiten %*% normal$mean$gamma,
    to_user = prior$unwhiten %*% basis, prior_share = prior_share,
    shares = shares, links = parts$links,
    gaps = engine_gaps(parts$gaps, basis, normal$mean$gamma)
  )
}

# For each group sd, the share of an effect's prior variance that the data
# remove. It is the share of a direction that lies wholly between levels.
level_reliability <- function(layout, variances, normal) {
  unlist(lapply(layout$terms, function(term) {
    factor <- layout$factors[[term$factor]]
    left <- conditional_variances(factor, normal)
    own <- (term$columns - 1) * factor$q + term$columns
    removed <- 1 - left[own, , drop = FALSE] / variances$sd[term$scales]^2
    removed <- pmax(removed, 1e-9)
    rowSums(removed^2) / rowSums(removed)
  }))
}

effect_coordinates <- function(layout, variances, normal, complete) {
  levels <- normal$effects$levels
  if (is.null(levels)) return(list(factors = list()))
  shares <- level_shares(layout, variances, normal$effects)
  factors <- Map(function(factor, shares) {
    sources <- tabulate(factor$likelihood, length(layout$picks)) / factor$q
    list(
      q = factor$q, n_levels = factor$n_levels,
      shares = complete(shares, sources),
      information = levels$information[factor$entries]
    )
  }, layout$factors, shares)
  p <- length(normal$step)
  pulls <- matrix(levels$pulls, p + 1)
  fixed <- pulls[seq_len(p), , drop = FALSE]
  c(levels[c("start", "index", "value")], list(
    factors = factors, fixed = fixed,
    constant = pulls[p + 1, ] - c(crossprod(fixed, normal$step))
  ))
}

# For each factor, a matrix with a row for each group sd and a column for each
# level. A share is found by doubling that variance and eliminating again.
level_shares <- function(layout, variances, effects) {
  sizes <- function(levels) {
    Map(function(factor, covariance) {
      information <- matrix(levels$information[factor$entries], factor$q^2)
      c(crossprod(information, c(covariance)))
    }, layout$factors, variances$covariances)
  }
  before <- sizes(effects$levels)
  scales <- unlist(lapply(layout$terms, `[[`, "scales"))
  sizes_at <- function(sd) {
    moved <- as_variances(layout, sd, variances$cor)
    sizes(eliminate_levels(layout, moved, effects$information))
  }
  after <- lapply(scales, function(s) {
    if (length(layout$factors) == 1) return(before)
    sizes_at(replace(variances$sd, s, sqrt(2) * variances$sd[s]))
  })
  # With a dense term, the elimination drops entries and the shares are rough.
  # So they are limited: they must not imply more information than the data have
  # when every sd is 0.
  most <- if (length(layout$bases) > 0) sizes_at(1e-8 * variances$sd)
  lapply(seq_along(before), function(f) {
    ratios <- do.call(rbind, lapply(after, function(x) before[[f]] / x[[f]]))
    shares <- replace(ratios - 1, !is.finite(ratios), 0)
    if (is.null(most)) return(shares)
    shares <- pmax(shares, 0)
    room <- pmax(1 - before[[f]] / most[[f]], 0, na.rm = TRUE)
    t(t(shares) * pmin(room / colSums(shares), 1, na.rm = TRUE))
  })
}

# The fields of `Scale` in src/regression/variances.h, each as a vector.
scale_coordinates <- function(parts, variances, effects) {
  dispersed <- parts$rows$likelihoods[dispersion_owners(parts$rows)]
  noise <- vapply(dispersed, `[[`, 0, "dispersion_noise")
  count <- vapply(dispersed, `[[`, 0, "n")
  for (term in parts$layout$terms) {
    factor <- effects$factors[[term$factor]]
    diagonal <- (term$columns - 1) * factor$q + term$columns
    each <- matrix(factor$information, factor$q^2)[diagonal, , drop = FALSE]
    own <- rowMeans(each)
    levels <- rep(factor$n_levels, term$q)
    if (has_basis(parts$layout$factors[[term$factor]])) {
      # The data determine a few directions of a basis far better than the rest,
      # so each direction is weighted by its information.
      each <- pmax(each, 1e-100)
      own <- rowSums(each^2) / rowSums(each)
      levels <- rowSums(each) / own
    }
    # Where the data say nothing of an sd, its prior sets the scale.
    noise <- c(noise, 1 / (pmax(own, 0) + parts$prior$sizes[term$scales]^-2))
    count <- c(count, levels)
  }
  list(
    power = powers_of_scales(parts$table), noise = noise,
    resolution = sqrt(2 / count), sd = variances$sd
  )
}
