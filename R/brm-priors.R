# From the priors of a brms program to rows.

# Stan's names for the laws that we have, with their arguments in the same
# order.
stan_laws <- c(
  normal = "normal", student_t = "student_t", cauchy = "cauchy",
  double_exponential = "laplace", logistic = "logistic", gamma = "gamma",
  exponential = "exponential", inv_gamma = "inv_gamma", beta = "beta",
  lognormal = "lognormal", lkj_corr_cholesky = "lkj", lkj_corr = "lkj"
)

# `arguments` is the text between a law's brackets, `known` has the values of
# any names in it, and `on` is the kind of parameter that the law must suit. A
# prior on a vector of length `size` may have vectors as arguments. The result
# is then the prior of element `j`.
stan_prior <- function(law, arguments, known = NULL, on = NULL, j = 1,
                       size = 1) {
  written <- ticked(paste0(law, "(", arguments, ")"))
  if (law == "std_normal") return(stan_prior("normal", "0, 1", known, on))
  numbers <- vapply(strsplit(arguments, ",")[[1]], function(text) {
    values <- stan_product(text, known)
    if (length(values) %in% c(1, size)) rep_len(values, size)[j] else NA_real_
  }, 0, USE.NAMES = FALSE)
  write <- if (law %in% names(stan_laws)) prior_writers()[[stan_laws[[law]]]]
  wanted <- setdiff(
    names(formals(write %||% identity)), c("autoscale", "regularization")
  )
  if (is.null(write) || anyNA(numbers) || length(numbers) != length(wanted)) {
    needs_compiler("the prior ", written)
  }
  prior <- do.call(write, as.list(numbers))
  if (!all(on %in% law_of(prior)$on)) needs_compiler("the prior ", written)
  checked_prior(prior, gsub("`", "", written), law_of(prior)$on[1])
}

# Ignore brms's truncation term, which is constant.
prior_statements <- function(statements) {
  found <- matched(statements, paste0(
    "lprior [+]= (\\w+)_lpdf[(](\\w+)(?:\\[([0-9]+)\\])?(?: [|] ([^()]*))?[)]",
    "(?: - [0-9]+ [*] (?:\\w+_lccdf|log_diff_exp)[(].*[)])?"
  ), c("law", "name", "index", "arguments"))
  unread <- setdiff(statements, found[, "statement"])
  if (length(unread) > 0) {
    needs_compiler("the prior ", ticked(sub("^lprior [+]= ", "", unread[1])))
  }
  found
}

# A function that gives the priors of some `elements` of a Stan parameter.
prior_finder <- function(program) {
  found <- prior_statements(program$priors)
  function(name, elements, on) {
    lapply(elements, function(j) {
      at <- which(found[, "name"] == name & found[, "index"] %in% c("", j))
      if (length(at) == 0 && on == "coefficient") return(new_prior("flat"))
      if (length(at) != 1) needs_compiler("the prior of ", ticked(name))
      prior <- list(found[at, "law"], found[at, "arguments"], program$known, on)
      on_vector <- on == "coefficient" && found[at, "index"] == ""
      do.call(stan_prior, c(prior, if (on_vector) list(j, length(elements))))
    })
  }
}

# `designs` are from brms_design(), by parameter.
brms_priors <- function(spec, designs, program) {
  priors_for <- prior_finder(program)
  coefficients <- lapply(c("mu", names(spec$others)), function(name) {
    other <- spec$others[[name]]
    rows <- if (isTRUE(other$constant)) {
      own <- other$coefficients
      prior <- priors_for(own, 1, parameter_link(other$link)$on)[[1]]
      list(prior_row(prior, "constant", coefficient = own, link = other$link))
    } else if (is.null(other$fixed)) {
      brms_coefficient_rows(designs[[name]], spec$thresholds, priors_for)
    }
    lapply(rows, c, if (name != "mu") list(predictor = name))
  })
  c(
    unlist(coefficients, recursive = FALSE),
    lapply(spec$dispersion, function(name) {
      prior_row(
        priors_for(name, 1, "scale")[[1]], "dispersion", parameter = name
      )
    }),
    flattened(lapply(seq_along(model_terms(spec)), function(t) {
      brms_term_rows(model_terms(spec)[[t]], t, priors_for)
    }))
  )
}

brms_coefficient_rows <- function(design, thresholds, priors_for) {
  rows_of <- function(parameter, names) {
    Map(function(prior, name) {
      prior_row(prior, "b", coefficient = name)
    }, priors_for(parameter, seq_along(names), "coefficient"), names)
  }
  slopes <- c(rows_of(design$b, design$slopes), rows_of(design$bs, design$free))
  if (!design$centred) return(slopes)
  priors <- priors_for(
    design$intercept, seq_len(max(length(thresholds), 1)), "coefficient"
  )
  if (length(thresholds) > 0) {
    return(c(slopes, threshold_rows(priors, thresholds, design$means)))
  }
  name <- design$coefficients[1]
  c(list(intercept_row(priors[[1]], name, design$means)), slopes)
}

# Under a flat prior, the coefficient of an unused level has no posterior, and
# Stan lets it drift. A wide prior on the aliased columns alone gives them
# draws, and leaves the posterior of all that the data identify as it is.
with_unused_levels <- function(rows, designs, y) {
  names <- vapply(rows, function(row) {
    if (row$class == "b" && row$law == "flat") row$coefficient else ""
  }, "")
  unidentified <- unlist(lapply(designs, function(design) {
    x <- design$x[, intersect(design$slopes, names), drop = FALSE]
    x <- cbind(if (design$centred) 1, x)
    aliased(x, colnames(x))
  }))
  if (length(unidentified) == 0) return(rows)
  scale <- signif(1000 * max(1, stats::sd(y), na.rm = TRUE), 1)
  warn(
    "The data cannot identify ", listing(ticked(unidentified)), " under a ",
    "flat prior. So that the rest can be fitted, that prior is now normal ",
    "with an sd of ", big(scale), ". Whatever depends on an unused level is ",
    "meaningless, unless you set a prior.",
    class = "antithetic_unused_level"
  )
  wide <- stan_prior("normal", paste("0,", scale))[c("law", "arguments")]
  for (i in which(names %in% unidentified)) {
    rows[[i]][c(names(wide), "outside_program")] <- c(wide, TRUE)
  }
  rows
}

# A term that responses share gets the prior on its correlations even if this
# response has only one of its columns.
brms_term_rows <- function(term, number, priors_for) {
  rows <- sd_rows(priors_for(term$stan_sd, term$places, "scale"), term, number)
  if (is.null(term[["shared_as"]])) return(rows)
  lkj <- priors_for(paste0("L_", term$id), 1, "covariance")[[1]]
  c(rows, list(prior_row(lkj, "cor", group = term$name, term = number)))
}

# What `sample_prior = "yes"` adds: for each variable, by name, a function that
# makes `n` draws.
prior_generators <- function(program) {
  generated <- program$generated
  found <- matched(
    generated, "real (prior_\\w+) = (\\w+)_rng[(]([^()]*)[)](?:\\[1, 2\\])?",
    c("name", "law", "arguments")
  )
  bounds <- matched(
    generated, "while [(](\\w+) < ([0-9]+)(?: [|]{2} \\w+ > 1)?[)]",
    c("name", "lower")
  )
  lapply(stats::setNames(seq_len(nrow(found)), found[, "name"]), function(i) {
    arguments <- found[i, "arguments"]
    size <- if (found[i, "law"] == "lkj_corr") sub(",.*", "", arguments)
    if (!is.null(size)) arguments <- sub("^[^,]*,", "", arguments)
    prior <- stan_prior(found[i, "law"], arguments, program$known)
    lower <- bounds[bounds[, "name"] == found[i, "name"], "lower"]
    lower <- max(as.double(lower), -Inf)
    function(n, data) {
      if (is.null(size)) return(prior_quantiles(prior, stats::runif(n), lower))
      lkj_root_draws(n, data[[size]], prior$arguments$eta)[, 2, 1]
    }
  })
}
