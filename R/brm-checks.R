# The checks that kernel_model() makes. Each calls needs_compiler() if it finds
# something that our kernels do not cover.

check_brms_program <- function(model) {
  program <- model$program
  gathered <- function(name) {
    unlist(lapply(model$responses, function(spec) spec$stan[[name]]))
  }
  read <- c(
    "N", "prior_only", names(program$fixed), names(program$known),
    gathered("reads")
  )
  for (name in setdiff(names(model$data), read)) {
    needs_compiler("the data ", ticked(name), " of its program")
  }
  expected <- unlist(lapply(model$responses, expected_bounds))
  found <- program$parameters[, "bounds"]
  names(found) <- program$parameters[, "name"]
  for (name in union(names(found), names(expected))) {
    if (!identical(unname(found[name]), unname(expected[name]))) {
      needs_compiler("the bounds or the prior of ", ticked(name))
    }
  }
  for (name in setdiff(names(program$fixed), gathered("fixed"))) {
    needs_compiler("the value of ", ticked(name))
  }
  for (name in setdiff(program$variables, names(variable_makers(model)))) {
    needs_compiler("the variable ", ticked(name), " of its program")
  }
}

# The parameters that the program should have for one response, with their
# bounds as it writes them.
expected_bounds <- function(spec) {
  with_bounds <- function(names, bounds) {
    stats::setNames(rep(bounds, length(names)), names)
  }
  field <- function(terms, name) unlist(lapply(terms, `[[`, name))
  coefficients <- unlist(lapply(spec$stan$designs, function(design) {
    c(
      if (length(design$slopes) > 0) design$b,
      if (length(design$free) > 0) design$bs,
      if (design$centred) design$intercept
    )
  }))
  others <- Filter(function(other) isTRUE(other$constant), spec$others)
  constants <- lapply(others, function(other) {
    link <- parameter_link(other$link)
    upper <- if (link$on == "probability") ",upper=1" else ""
    bounds <- if (link$lower > -Inf) paste0("<lower=", link$lower, upper, ">")
    with_bounds(other$coefficients, bounds %||% "")
  })
  unbounded <- c(
    coefficients, sprintf("z_%d", field(spec$groups, "id")),
    sprintf("L_%d", field(spec$groups, "shared_as")),
    field(spec$smooths, "standard")
  )
  scales <- c(spec$dispersion, field(model_terms(spec), "stan_sd"))
  c(
    with_bounds(unbounded, ""), with_bounds(scales, "<lower=0>"),
    flattened(constants)
  )
}

check_brms_specs <- function(model) {
  joint <- model$joint
  if (length(joint$coefficients) > limits$coefficients) {
    needs_compiler("more than ", big(limits$coefficients), " coefficients")
  }
  terms <- model_terms(joint)
  tryCatch(check_dense_size(terms), antithetic_error = function(e) {
    needs_compiler("the size of its smooths or known covariances")
  })
  if (anyDuplicated(fit_variables(joint)) > 0) {
    needs_compiler("two variables of the same name")
  }
  for (spec in model$responses) check_brms_spec(spec)
  for (spec in model$responses) check_priors(spec)
}

check_brms_spec <- function(spec) {
  for (name in names(spec$others)) {
    link <- parameter_link(spec$others[[name]]$link)$link
    fixed <- as.double(spec$others[[name]]$fixed)
    if (!all(is.finite(suppressWarnings(link(fixed))))) {
      needs_compiler("the value of ", ticked(name))
    }
  }
  if (length(fit_variables(spec)) == 0 || all(spec$weights == 0)) {
    needs_compiler("the lack of parameters or weighted rows")
  }
  intercepts <- rows_of_class(spec$priors, "Intercept")
  thresholds <- intercepts[seq_along(spec$thresholds)]
  if (spec$prior_only && !have_one_law(thresholds)) {
    needs_compiler("the priors of the thresholds")
  }
  check_response <- family_of(spec)[["check_response"]] %||% identity
  tryCatch(check_response(spec), antithetic_error = function(e) {
    needs_compiler("the values that ", ticked(names(spec$frame)[1]), " lacks")
  })
}

check_brms_model <- function(terms, shell) {
  if (isTRUE(terms[["rescor"]])) {
    needs_compiler("the correlation of the residuals")
  }
  unchecked <- shell$prior$prior[!nzchar(shell$prior$class)]
  for (prior in unchecked) needs_compiler("the prior ", ticked(prior))
}

# Returns this package's object for the response's family.
check_brms_response <- function(terms) {
  if (length(terms$nlpars) > 0) needs_compiler("the nonlinear formula")
  family <- kernel_family(terms$family)
  if (!identical(terms$family$threshold %||% "flexible", "flexible")) {
    needs_compiler(ticked(terms$family$threshold), " thresholds")
  }
  known <- c("trials", "weights", "subset", "thres")
  for (name in setdiff(names(terms$adforms), known)) {
    needs_compiler(ticked(paste0(name, "()")))
  }
  for (name in names(terms$dpars)) {
    check_brms_predictor(terms$dpars[[name]], name, family$parameters[[name]])
  }
  family
}

check_brms_predictor <- function(predictor, name, declared) {
  if (is.null(declared) || !inherits(predictor, "btl")) {
    needs_compiler("the formula for ", ticked(name))
  }
  if (!identical(predictor$family$link, declared$link)) {
    needs_compiler("the link of ", ticked(name))
  }
  usual <- c(
    "formula", "fe", "re", "sm", "offset", "allvars", "family", "dpar", "resp",
    "respform", "adforms", "transform"
  )
  if (!is.null(predictor[["cs"]])) needs_compiler("`cs()`")
  for (part in setdiff(names(Filter(length, predictor)), usual)) {
    written <- sub("^~(0 [+] )?", "", deparse1(predictor[[part]]))
    needs_compiler("the term ", ticked(written))
  }
  groups <- predictor[["re"]]
  for (i in seq_len(NROW(groups))) {
    options <- groups$gcall[[i]]
    plain <- !nzchar(groups$gtype[i]) && !nzchar(groups$type[i]) &&
      !any(nzchar(c(options$by, options[["pw"]]))) &&
      identical(options$dist, formals(brms::gr)$dist)
    if (!plain) needs_compiler("the group term ", ticked(options$label))
  }
}
