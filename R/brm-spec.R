# From an empty brmsfit to a list of responses, if our kernels cover its model.
#
# A misread term would be a silently wrong answer. So the designs are those that
# brms would give Stan, and three lists must each hold nothing that is unknown
# here: the terms, Stan's data, and the program's variables.

# Returns the `responses` and their `joint` model, the `program`, its `data`,
# and the names of the `variables` to keep.
kernel_model <- function(shell) {
  terms <- suppressWarnings(brms::brmsterms(shell$formula))
  each <- unname(terms[["terms"]] %||% list(terms))
  check_brms_model(terms, shell)
  families <- lapply(each, check_brms_response)
  program <- read_program(shell$model, length(each), shell$stanvars)
  # brms has already warned about these data, so do not repeat it.
  data <- suppressWarnings(suppressMessages(brms::standata(shell)))
  # A stanvar may have a name such as `weights`.
  of_brms <- data[!names(data) %in% names(program$known)]
  responses <- Map(function(terms, family) {
    brms_response(terms, family, shell, program, of_brms)
  }, each, families)
  model <- list(
    responses = responses, joint = join_responses(responses),
    program = program, data = data, generators = prior_generators(program)
  )
  check_brms_program(model)
  check_brms_specs(model)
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

# Builds a name as brms does in its Stan code. It joins the stem, the
# `parameter` unless that is the mean, the response if it has a name, and any
# further parts.
stan_name <- function(stem, parameter = "mu", resp = "", ...) {
  words <- list(stem, ifelse(parameter == "mu", "", parameter), resp, ...)
  name <- do.call(paste, c(words, sep = "_", recycle0 = TRUE))
  sub("_$", "", gsub("_+", "_", name))
}

# The spec of one response. Its field `stan` holds the response's name `resp`,
# the `designs` of its predictors, the names of the data that it `reads`, and
# the names of the variables that are `fixed`.
brms_response <- function(terms, family, shell, program, data) {
  resp <- terms[["resp"]] %||% ""
  own <- function(stem) data[[stan_name(stem, resp = resp)]]
  response <- brms_outcome(own, family, terms)
  designs <- lapply(by_name(terms$dpars), brms_design, resp, data, program)
  fixable <- stats::setNames(nm = c(names(family$parameters), "disc"))
  fixed <- lapply(fixable, function(name) {
    as.list(program$fixed)[[stan_name(name, resp = resp)]]
  })
  fixed <- Filter(Negate(is.null), fixed)
  if (any(fixed$disc != 1)) needs_compiler("the value of `disc`")
  read <- c(weighted_response(response, own("weights")), list(
    terms = designs$mu$terms, model_matrix = designs$mu$x,
    thresholds = sprintf(
      "%s[%d]", designs$mu$uncentred, seq_len(own("nthres") %||% 0)
    ),
    others = c(
      lapply(designs[names(designs) != "mu"], function(design) {
        design[c("coefficients", "terms", "x", "offset")]
      }),
      lapply(fixed[names(fixed) != "disc"], fixed_other)
    ),
    groups = brms_groups(shell$ranef, resp, data, program),
    smooths = flattened(lapply(designs, `[[`, "smooths")),
    unweighted = response, repeats = as.vector(own("weights")),
    keep_effects = TRUE, repeats_rows = TRUE, prior_only = data$prior_only == 1,
    prior_hint = "`prior(normal(0, 2.5), class = b)`"
  ))
  read$categories <- if (!is.null(own("nthres"))) seq_len(own("nthres") + 1)
  spec <- new_spec(read, family, list(
    name_parameters = function(x) stan_name(names(x), resp = resp),
    name_terms = name_group_variables,
    read_priors = function(given, spec, x) {
      rows <- brms_priors(spec, designs, program)
      if (!isFALSE(attr(shell$data, "drop_unused_levels"))) return(rows)
      with_unused_levels(rows, designs, own("Y"))
    }
  ))
  c(spec, list(stan = list(
    resp = resp, designs = designs,
    fixed = stan_name(names(fixed), resp = resp),
    reads = c(
      stan_name(c("N", "Y", "trials", "weights", "nthres"), resp = resp),
      unlist(lapply(c(designs, model_terms(spec)), `[[`, "reads"))
    )
  )))
}

# The design of one predictor. The fields `b`, `bs`, `intercept` and `uncentred`
# are names in the Stan program. `b` holds the `slopes`, and `bs` holds the
# `free` (unpenalised) coefficients of smooths. If the design is `centred`,
# `intercept` is the predictor at the columns' `means`, and `uncentred` is the
# predictor where the columns are 0.
brms_design <- function(name, resp, data, program) {
  own <- function(stem, ...) stan_name(stem, name, resp, ...)
  n <- length(data[[stan_name("Y", resp = resp)]])
  x <- data[[own("X")]] %||% matrix(0, n, 0)
  of_smooths <- data[[own("Xs")]] %||% matrix(0, n, 0)
  labels <- as.character(c(colnames(x), colnames(of_smooths)))
  stems <- rep(own(c("b", "bs")), c(ncol(x), ncol(of_smooths)))
  coefficients <- make.unique(sprintf("%s_%s", stems, labels))
  ordinary <- seq_along(labels) <= ncol(x)
  centred <- own("Intercept") %in% program$parameters[, "name"]
  ordinal <- !is.null(data[[stan_name("nthres", resp = resp)]])
  slopes <- coefficients[ordinary]
  if (centred && !ordinal) slopes <- slopes[-1]
  if (centred && length(slopes) > 0 && !own("means_X") %in% program$prepared) {
    needs_compiler("the uncentred ", ticked(own("Intercept")))
  }
  x <- matrix(as.double(c(x, of_smooths)), n)
  colnames(x) <- coefficients
  list(
    x = structure(x, assign = seq_along(labels)),
    means = colMeans(x) * ordinary,
    terms = structure(list(), term.labels = labels),
    offset = as.double(data[[own("offsets")]] %||% double(n)),
    coefficients = coefficients, slopes = slopes,
    free = coefficients[!ordinary],
    centred = centred, b = own("b"), bs = own("bs"),
    intercept = own("Intercept"), uncentred = own("b", "Intercept"),
    smooths = brms_smooths(own, name, data, program),
    reads = own(c("X", "K", "Kc", "Xs", "Ks", "offsets"))
  )
}

# `own(stem)` gives the response's data.
brms_outcome <- function(own, family, terms) {
  if (NCOL(own("Y")) > 1) needs_compiler("the matrix on the left of `~`")
  y <- as.vector(own("Y"))
  n <- length(y)
  if (!is.null(own("trials"))) y <- cbind(y, as.vector(own("trials")) - y)
  frame <- structure(
    list(y, as.double(own("offsets") %||% double(n))),
    names = c(deparse1(terms$respform[[2]]), "(offset)"), class = "data.frame",
    row.names = .set_row_names(n)
  )
  c(family$read_response(frame), list(frame = frame))
}

# In brms, a weight always multiplies its row's log-likelihood.
weighted_response <- function(response, weights) {
  fields <- intersect(c("weights", "successes", "failures"), names(response))
  response[fields] <- lapply(response[fields], `*`, as.double(weights %||% 1))
  response
}
