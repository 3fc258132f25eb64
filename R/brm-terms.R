# The terms of a brms model, from the data that it would give Stan. Each has the
# names of the data that it `reads`. Its sds are the elements `places` of Stan's
# parameter `stan_sd`.

# brms gives each set of effects an `id`. In an uncorrelated set, each column
# becomes a term of its own. A correlated set becomes one term, which is shared
# by all the responses that have columns in it.
brms_groups <- function(ranef, resp, data, program) {
  levels <- attr(ranef, "levels")
  ranef <- as.data.frame(ranef)
  terms <- lapply(unique(ranef$id[ranef$resp == resp]), function(id) {
    set <- ranef[ranef$id == id, ]
    if (is.unsorted(match(set$resp, unique(ranef$resp)))) {
      needs_compiler("the group term of ", ticked(set$group[1]))
    }
    correlated <- paste0("L_", id) %in% program$parameters[, "name"]
    places <- which(set$resp == resp)
    parts <- if (correlated) list(places) else as.list(places)
    lapply(parts, function(places) {
      term <- brms_group(set[places, ], data, levels[[set$group[1]]])
      c(term, list(places = places, shared_as = if (correlated) id))
    })
  })
  as.list(flattened(terms))
}

# `stems` says how Stan's names for the columns and effects end.
brms_group <- function(set, data, levels) {
  id <- set$id[1]
  resp <- set$resp[1]
  stems <- stan_name(id, set$dpar, resp, set$cn)
  index <- stan_name(paste0("J_", id), resp = resp)
  columns <- data[paste0("Z_", stems)]
  n <- length(data[[index]])
  n_levels <- data[[paste0("N_", id)]]
  if (any(lengths(columns) != n) || length(levels) != n_levels) {
    needs_compiler("the group term of ", ticked(set$group[1]))
  }
  list(
    id = id, stems = stems, stan_sd = paste0("sd_", id), name = set$group[1],
    by = set$group[1], levels = levels,
    columns = make.unique(paste0(resp, if (nzchar(resp)) "_", set$coef)),
    predictor = if (any(nzchar(set$dpar))) sub("^$", "mu", set$dpar),
    index = as.integer(data[[index]]),
    x = matrix(as.double(unlist(columns)), n),
    root = unname(data[[paste0("Lcov_", id)]]),
    reads = c(index, names(columns), paste0(c("N_", "M_", "NC_", "Lcov_"), id))
  )
}

# Returns a term for each penalty of each smooth of one `predictor`. `own()`
# builds Stan's names for that predictor. A term's field `standard` is Stan's
# name for its effects divided by their sd.
brms_smooths <- function(own, predictor, data, program) {
  terms <- list()
  i <- 1
  while (!is.null(data[[own("nb", i)]])) {
    # Older versions of brms have a parameter for each sd.
    together <- own("sds", i) %in% program$parameters[, "name"]
    for (j in seq_len(data[[own("nb", i)]])) {
      term <- smooth_term(
        data[[own("Zs", i, j)]], own("s", i, j), own("sds", i, j), predictor
      )
      terms <- c(terms, list(c(term, list(
        stan_sd = if (together) own("sds", i) else term$sd,
        places = if (together) j else 1, standard = own("zs", i, j),
        reads = c(own(c("nb", "knots"), i), own("Zs", i, j))
      ))))
    }
    i <- i + 1
  }
  terms
}
