# From an empty brmsfit to a spec, if our kernels cover its model.
#
# A misread term would be a silently wrong answer. So the designs are those that
# brms would give Stan, and three lists must each hold nothing that is unknown
# here: the terms, Stan's data, and the program's variables.

# Returns the `spec`, the `designs` of its predictors, the `program`, its
# `data`, the unweighted `response`, and the names of the `variables` to keep.
kernel_model <- function(shell) {
  terms <- suppressWarnings(brms::brmsterms(shell$formula))
  family <- check_brms_terms(terms, shell)
  program <- read_program(shell$model)
  # brms has had its say about these data already.
  data <- suppressWarnings(suppressMessages(brms::standata(shell)))
  if (!is.null(data[["nthres"]])) check_brms_categories(data)
  designs <- lapply(by_name(terms$dpars), brms_design, data, program)
  groups <- brms_groups(shell$ranef, data, program)
  response <- brms_response(data, family, terms)
  spec <- c(weighted_response(response, data[["weights"]]), list(
    family = family$name, link = family$link, keep_effects = TRUE,
    coefficients = designs$mu$coefficients, terms = designs$mu$terms,
    model_matrix = designs$mu$x, groups = groups, repeats_rows = TRUE,
    others = brms_others(family, designs, program),
    thresholds = sprintf("b_Intercept[%d]", seq_len(data[["nthres"]] %||% 0)),
    prior_only = data$prior_only == 1,
    prior_hint = "`prior(normal(0, 2.5), class = b)`"
  ))
  scalars <- single_dispersion(family, spec$others)
  spec["dispersion"] <- list(if (length(scalars) > 0) names(scalars))
  spec$parameters <- parameter_table(
    spec, vapply(scalars, `[[`, "", "transform", USE.NAMES = FALSE)
  )
  model <- list(
    spec = spec, designs = designs, program = program, data = data,
    response = response, generators = prior_generators(program$generated)
  )
  check_brms_program(model)
  model$spec$priors <- brms_priors(spec, designs, program)
  if (isFALSE(attr(shell$data, "drop_unused_levels"))) {
    model$spec$priors <- with_unused_levels(model$spec$priors, designs, data)
  }
  check_brms_spec(model$spec)
  c(model, list(variables = saved_variables(shell, program$variables)))
}

kernel_family <- function(theirs) {
  ours <- if (!inherits(theirs, "customfamily")) family_called(theirs$family)
  if (is.null(ours)) needs_compiler("the family ", ticked(theirs$family))
  if (!theirs$link %in% ours$links) {
    needs_compiler("the link ", ticked(theirs$link))
  }
  family_of(list(family = ours$name, link = theirs$link))
}

# With `centred`, Stan's parameter `intercept` is the predictor at the columns'
# means. Its parameter `b` has the `slopes`.
brms_design <- function(name, data, program) {
  own <- function(stem) if (name == "mu") stem else paste0(stem, "_", name)
  x <- data[[own("X")]] %||% matrix(0, data$N, 0)
  labels <- as.character(colnames(x))
  coefficients <- make.unique(sprintf("%s_%s", own("b"), labels))
  centred <- own("Intercept") %in% program$parameters[, "name"]
  ordinal <- !is.null(data[["nthres"]])
  slopes <- if (centred && !ordinal) coefficients[-1] else coefficients
  if (centred && length(slopes) > 0 && !own("means_X") %in% program$prepared) {
    needs_compiler("the uncentred ", ticked(own("Intercept")))
  }
  list(
    x = structure(
      matrix(as.double(x), nrow(x), dimnames = list(NULL, coefficients)),
      assign = seq_along(labels)
    ),
    terms = structure(list(), term.labels = labels),
    offset = as.double(data[[own("offsets")]] %||% double(data$N)),
    coefficients = coefficients, centred = centred, b = own("b"),
    intercept = own("Intercept"), slopes = slopes,
    reads = own(c("X", "K", "Kc", "offsets"))
  )
}

brms_others <- function(family, designs, program) {
  second <- names(parameters_of_kind(family, "second"))
  varying <- intersect(
    names(parameters_of_kind(family, "scalar")),
    c(names(designs), names(program$fixed))
  )
  lapply(stats::setNames(nm = c(second, varying)), function(name) {
    other <- if (name %in% names(designs)) {
      designs[[name]][c("coefficients", "terms", "x", "offset")]
    } else if (name %in% names(program$fixed)) {
      list(coefficients = character(), fixed = program$fixed[[name]])
    } else {
      list(coefficients = name, constant = TRUE)
    }
    c(other, link = family$parameters[[name]]$link)
  })
}

# brms gives each set of effects an `id`. If they are uncorrelated, each is a
# term here. `places` says which of the set a term has, and `stems` how Stan's
# names for their columns and effects end.
brms_groups <- function(ranef, data, program) {
  terms <- lapply(unique(ranef$id), function(id) {
    set <- as.data.frame(ranef)[ranef$id == id, ]
    correlated <- paste0("L_", id) %in% program$parameters[, "name"]
    places <- seq_len(nrow(set))
    parts <- if (correlated) list(places) else as.list(places)
    lapply(parts, brms_term, set, data, attr(ranef, "levels")[[set$group[1]]])
  })
  terms <- unlist(terms, recursive = FALSE)
  name_group_variables(as.list(terms), character())
}

brms_term <- function(places, set, data, levels) {
  set <- set[places, ]
  id <- set$id[1]
  prefix <- ifelse(nzchar(set$dpar), paste0(set$dpar, "_"), "")
  stems <- paste0(id, "_", prefix, set$cn)
  columns <- data[paste0("Z_", stems)]
  n_levels <- data[[paste0("N_", id)]]
  if (any(lengths(columns) != data$N) || length(levels) != n_levels) {
    needs_compiler("the group term of ", ticked(set$group[1]))
  }
  list(
    id = id, places = places, stems = stems, name = set$group[1],
    by = set$group[1], levels = levels, columns = make.unique(set$coef),
    predictor = if (any(nzchar(set$dpar))) sub("^$", "mu", set$dpar),
    index = as.integer(data[[paste0("J_", id)]]),
    x = matrix(as.double(unlist(columns)), data$N)
  )
}

brms_response <- function(data, family, terms) {
  y <- as.vector(data$Y)
  if (!is.null(data[["trials"]])) y <- cbind(y, as.vector(data[["trials"]]) - y)
  frame <- structure(
    list(y, as.double(data[["offsets"]] %||% double(data$N))),
    names = c(deparse1(terms$respform[[2]]), "(offset)"), class = "data.frame",
    row.names = .set_row_names(data$N)
  )
  c(family$read_response(frame), list(frame = frame))
}

# In brms, a weight always multiplies its row's log-likelihood.
weighted_response <- function(response, weights) {
  fields <- intersect(c("weights", "successes", "failures"), names(response))
  response[fields] <- lapply(response[fields], `*`, as.double(weights %||% 1))
  response
}
