# Samples a model from kernel_model(), and gives its draws as the variables of
# brms's Stan program.

# Returns what filled_brmsfit() takes.
sample_on_kernels <- function(model, run) {
  problem <- standard_problem(
    model$responses, run$seed, run$least, run$tolerance
  )
  problem$likelihood <- ".likelihood"
  acceptance <- max(
    vapply(model$responses, default_acceptance, 0), run$acceptance
  )
  draws <- sample_regression(problem, hmc_control(acceptance, NULL, NULL, TRUE))
  stan_variables(model, with_asked_length(draws, run), problem, acceptance)
}

stan_variables <- function(model, draws, problem, acceptance) {
  values <- list(columns = unclass(draws), n = nrow(draws))
  makers <- variable_makers(model)[c(model$variables, "lp__")]
  arrays <- with_child_seed(
    problem$settings$key, 1, lapply(makers, function(make) make(values))
  )
  dims <- lapply(arrays, function(x) as.integer(dim(x)[-1]))
  columns <- lapply(arrays, function(x) columns_of(matrix(x, values$n)))
  list(
    draws = draws, acceptance = acceptance, dims = dims,
    columns = stats::setNames(
      unlist(columns, recursive = FALSE, use.names = FALSE),
      unlist(Map(stan_element_names, names(dims), dims), use.names = FALSE)
    )
  )
}

# For each of Stan's variables, a function from the draws, as draw_columns()
# reads them, to an array with the draws as its first dimension.
variable_makers <- function(model) {
  joint <- model$joint
  constants <- unlist(lapply(model$responses, constant_others))
  scalars <- c(joint$dispersion, constants)
  ids <- vapply(joint$groups, `[[`, 0, "id")
  pieces <- flattened(lapply(model$responses, `[[`, "groups"))
  c(
    flattened(lapply(model$responses, function(spec) {
      flattened(lapply(spec$stan$designs, design_makers, spec))
    })),
    lapply(stats::setNames(nm = scalars), function(name) {
      function(draws) c(draw_columns(draws, name))
    }),
    lapply(model$program$fixed, function(value) {
      function(draws) rep(value, draws$n)
    }),
    flattened(lapply(split(joint$groups, ids), set_makers)),
    flattened(lapply(pieces, function(term) {
      makers <- lapply(columns_of(term$effects), columns_maker)
      stats::setNames(makers, paste0("r_", term$stems))
    })),
    smooth_makers(joint$smooths, model$program),
    lapply(model$generators, function(generate) {
      function(draws) generate(draws$n, model$data)
    }),
    lprior = function(draws) joint_log_prior(joint, draws),
    lp__ = function(draws) stan_log_density(model, draws)
  )
}

columns_maker <- function(names) {
  force(names)
  function(draws) draw_columns(draws, names)
}

design_makers <- function(design, spec) {
  ordinal <- length(spec$thresholds) > 0
  shape <- if (ordinal) identity else c
  own <- if (ordinal) spec$thresholds else design$coefficients[1]
  makers <- list(
    columns_maker(design$slopes), columns_maker(design$free),
    function(draws) shape(draw_columns(draws, own)),
    function(draws) {
      shift <- draw_columns(draws, design$coefficients) %*% design$means
      if (ordinal) draw_columns(draws, own) - c(shift) else c(shift)
    }
  )
  stats::setNames(makers, design[c("b", "bs", "uncentred", "intercept")])
}

smooth_makers <- function(terms, program) {
  field <- function(name) vapply(terms, `[[`, "", name)
  types <- program$parameters[, "type"]
  names(types) <- program$parameters[, "name"]
  sds <- lapply(stats::setNames(nm = unique(field("stan_sd"))), function(name) {
    shape <- if (identical(unname(types[name]), "real")) c else identity
    names <- field("sd")[field("stan_sd") == name]
    function(draws) shape(draw_columns(draws, names))
  })
  c(
    sds,
    stats::setNames(
      lapply(terms, function(term) columns_maker(term$effects)), field("name")
    ),
    stats::setNames(lapply(terms, function(term) {
      function(draws) standard_effects(term, draws)[[1]]
    }), field("standard"))
  )
}

# `terms` are those of one of brms's sets of effects.
set_makers <- function(terms) {
  field <- function(name) unlist(lapply(terms, `[[`, name), use.names = FALSE)
  q <- length(field("sd"))
  effects <- matrix(field("effects"), ncol = q)
  whole <- list(
    sd = function(draws) draw_columns(draws, field("sd")),
    cor = function(draws) draw_columns(draws, field("cor")),
    r = function(draws) {
      array(draw_columns(draws, effects), c(draws$n, dim(effects)))
    },
    L = function(draws) correlation_roots(draws, terms[[1]]),
    Cor = function(draws) {
      place <- matrix(0, q, q)
      place[upper.tri(place)] <- seq_along(field("cor"))
      values <- cbind(1, draw_columns(draws, field("cor")))
      array(values[, 1 + place + t(place)], c(draws$n, q, q))
    },
    z = function(draws) {
      z <- unlist(lapply(terms, standard_effects, draws))
      aperm(array(z, c(draws$n, dim(effects))), c(1, 3, 2))
    }
  )
  stats::setNames(whole, paste0(names(whole), "_", terms[[1]]$id))
}

# Recovers the independent standard effects z from which a term's effects are
# built. Returns a matrix of draws by levels for each column of the term.
standard_effects <- function(term, draws) {
  root <- covariance_roots(draws, term)
  z <- list()
  for (a in seq_along(term$columns)) {
    rest <- independent_levels(term, draw_columns(draws, term$effects[, a]))
    for (b in seq_len(a - 1)) rest <- rest - root[, a, b] * z[[b]]
    z[[a]] <- rest / root[, a, a]
  }
  z
}

# The names of an array's elements, in the order in which Stan lists them.
stan_element_names <- function(name, dims) {
  if (length(dims) == 0) return(name)
  index <- arrayInd(seq_len(prod(dims)), dims)
  sprintf("%s[%s]", name, do.call(paste, c(columns_of(index), sep = ",")))
}
