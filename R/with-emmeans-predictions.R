# emmeans of anything but the mean's linear predictor. The "coefficients" are
# then the predictions themselves, one for each row of the grid.

# The terms of every formula and group term that the `request` reads.
grid_terms <- function(spec, request) {
  designs <- c(list(mu = fit_terms(spec)), lapply(spec$others, `[[`, "terms"))
  if (request$type == "link" || request$of != "mu") {
    designs <- designs[request$of]
  }
  splines <- flattened(lapply(names(designs), splines_of, spec = spec))
  designs <- c(
    Filter(length, designs), lapply(c(spec$groups, splines), `[[`, "terms")
  )
  parts <- c(
    lapply(designs, function(terms) terms[[length(terms)]]),
    if (request$of == "mu") lapply(all.vars(spec$new_offset), as.name),
    lapply(unlist(lapply(spec$groups, `[[`, "by")), grouping_factor, spec)
  )
  right <- Reduce(function(sum, x) call("+", sum, call("(", x)), parts, 1)
  terms <- stats::terms(
    stats::as.formula(call("~", right), environment(fit_terms(spec)))
  )
  # emmeans evaluates the terms on the grid, so they need their fitted bases.
  reader <- spec$reader %||% fit_terms(spec)
  known <- match(variable_labels(terms), variable_labels(reader))
  predvars <- as.list(attr(terms, "variables"))
  predvars[which(!is.na(known)) + 1] <-
    as.list(attr(reader, "predvars"))[known[!is.na(known)] + 1]
  attr(terms, "predvars") <- as.call(predvars)
  # The predictions include the offsets, so emmeans must not add them.
  `attr<-`(terms, "offset", NULL)
}

# emmeans would take the average of levels that are numbers.
grouping_factor <- function(label, spec) {
  variable <- variables_of(spec$reader)[variable_labels(spec$reader) == label]
  if (is_text(spec$frame[[label]])) return(variable[[1]])
  call("factor", variable[[1]])
}

predicted_basis <- function(request, grid) {
  check_no_linear_arguments()
  spec <- fit_spec(request$object)
  # The other formulas are read too, though any values will do for them.
  for (name in setdiff(names(spec$inputs), names(grid))) {
    grid[[name]] <- take_rows(spec$inputs[[name]], rep(1, nrow(grid)))
  }
  # Predictions and thresholds must come from the same draws.
  if (is.null(request$ndraws)) {
    request$object <- fewer_if_long(request$object, nrow(grid))
  }
  draws <- prediction_draws(request$object, request$type, grid, request, NULL)
  basis <- if (is.null(spec$categories)) {
    link <- request$type == "link"
    list(draws = draws, misc = if (link) link_labels(spec, request$of))
  } else {
    ordinal_basis(draws, request, spec)
  }
  draws <- matrix(basis$draws, nrow(draws))
  list(X = diag(ncol(draws)), post.beta = draws, misc = as.list(basis$misc))
}

# `draws` are of the linear predictor, or have a chance for each category.
ordinal_basis <- function(draws, request, spec) {
  k <- length(spec$thresholds)
  cuts <- list(ylevs = list(cut = threshold_labels(spec$categories)))
  categories <- function(name) {
    list(ylevs = stats::setNames(list(spec$categories), name))
  }
  if (request$type == "link") {
    rows <- spaced_rows(request$object, request$ndraws)
    at <- draw_columns(parameter_draws(request$object, rows), spec$thresholds)
  }
  switch(request$mode %||% request$type,
    response = list(draws = draws, misc = categories("rep.meas")),
    prob = list(draws = draws, misc = categories(names(spec$frame)[1])),
    cum.prob = list(draws = chances_up_to(draws), misc = cuts),
    exc.prob = list(draws = 1 - chances_up_to(draws), misc = cuts),
    latent = list(draws = draws - rowMeans(at)),
    linear.predictor = list(
      draws = at[, rep(seq_len(k), each = ncol(draws))] - c(draws),
      misc = c(cuts, tran = spec$link, inv.lbl = "cumprob")
    ),
    list(draws = draws)
  )
}

# For each category but the last, the chance of it or a lower one.
chances_up_to <- function(chances) {
  k <- dim(chances)[3]
  matrix(chances, ncol = k) %*% upper.tri(diag(k))[, -1]
}

# emmeans would apply these as if the predictions were linear in coefficients.
# It hands them to no method, so they can be seen only in its own frames.
check_no_linear_arguments <- function() {
  hints <- c(
    offset = "Set the offset's columns with `at`.",
    nuisance = "Leave it out.", non.nuisance = "Leave it out.",
    counterfactuals = "`anti_effects()` averages over the fitted rows."
  )
  for (i in seq_len(sys.nframe())) {
    f <- sys.function(i)
    theirs <- identical(f, emmeans::emmeans) || identical(f, emmeans::ref_grid)
    given <- if (theirs) given_arguments(names(hints), sys.frame(i))
    if (length(given) == 0) next
    abort(
      "`", given[1], "` can be used only with the mean's linear predictor, ",
      "without group terms. ", hints[[given[1]]]
    )
  }
}
