# The checks of kernel_model(), which each leave for the compiled route.

check_brms_program <- function(model) {
  spec <- model$spec
  program <- model$program
  ids <- unique(vapply(spec$groups, `[[`, 0, "id"))
  read <- c(
    "N", "Y", "trials", "weights", "nthres", "prior_only", names(program$fixed),
    unlist(lapply(model$designs, `[[`, "reads")),
    outer(c("J_", "N_", "M_", "NC_"), ids, paste0),
    paste0("Z_", unlist(lapply(spec$groups, `[[`, "stems")))
  )
  for (name in setdiff(names(model$data), read)) {
    needs_compiler("the data ", ticked(name), " of its program")
  }
  expected <- expected_bounds(model)
  found <- program$parameters[, "bounds"]
  names(found) <- program$parameters[, "name"]
  for (name in union(names(found), names(expected))) {
    if (!identical(unname(found[name]), unname(expected[name]))) {
      needs_compiler("the bounds or the prior of ", ticked(name))
    }
  }
  others <- program$fixed[!names(program$fixed) %in% names(spec$others)]
  if (any(names(others) != "disc" | others != 1)) {
    needs_compiler("the value of ", ticked(names(others)[1]))
  }
  for (name in setdiff(program$variables, names(variable_makers(model)))) {
    needs_compiler("the variable ", ticked(name), " of its program")
  }
}

# The parameters that the program should have, with their bounds as it writes
# them.
expected_bounds <- function(model) {
  spec <- model$spec
  with_bounds <- function(names, bounds) {
    stats::setNames(rep(bounds, length(names)), names)
  }
  coefficients <- unlist(lapply(model$designs, function(design) {
    c(
      if (length(design$slopes) > 0) design$b,
      if (design$centred) design$intercept
    )
  }))
  ids <- vapply(spec$groups, `[[`, 0, "id")
  correlated <- lengths(lapply(spec$groups, `[[`, "cor")) > 0
  constants <- vapply(constant_others(spec), function(name) {
    link <- parameter_link(spec$others[[name]]$link)
    upper <- if (link$on == "probability") ",upper=1" else ""
    sprintf("<lower=%d%s>", link$lower, upper)
  }, "")
  c(
    with_bounds(coefficients, ""), constants,
    with_bounds(c(spec$dispersion, sprintf("sd_%d", unique(ids))), "<lower=0>"),
    with_bounds(
      c(sprintf("z_%d", unique(ids)), sprintf("L_%d", ids[correlated])), ""
    )
  )
}

check_brms_spec <- function(spec) {
  if (length(sampled_coefficients(spec)) > limits$coefficients) {
    needs_compiler("more than ", big(limits$coefficients), " coefficients")
  }
  for (name in names(spec$others)) {
    link <- parameter_link(spec$others[[name]]$link)$link
    fixed <- as.double(spec$others[[name]]$fixed)
    if (!all(is.finite(suppressWarnings(link(fixed))))) {
      needs_compiler("the value of ", ticked(name))
    }
  }
  if (anyDuplicated(fit_variables(spec)) > 0) {
    needs_compiler("two variables of the same name")
  }
  if (length(fit_variables(spec)) == 0 || all(spec$weights == 0)) {
    needs_compiler("the lack of parameters or weighted rows")
  }
  intercepts <- rows_of_class(spec$priors, "Intercept")
  thresholds <- intercepts[seq_along(spec$thresholds)]
  if (spec$prior_only && !have_one_law(thresholds)) {
    needs_compiler("the priors of the thresholds")
  }
  check_priors(spec)
}

# Returns our family.
check_brms_terms <- function(terms, shell) {
  if (!inherits(terms, "brmsterms")) needs_compiler("several responses")
  if (length(terms$nlpars) > 0) needs_compiler("the nonlinear formula")
  family <- kernel_family(terms$family)
  if (!identical(terms$family$threshold %||% "flexible", "flexible")) {
    needs_compiler(ticked(terms$family$threshold), " thresholds")
  }
  if (length(shell$stanvars) > 0) needs_compiler("`stanvars`")
  unchecked <- shell$prior$prior[!nzchar(shell$prior$class)]
  for (prior in unchecked) needs_compiler("the prior ", ticked(prior))
  for (name in setdiff(names(terms$adforms), c("trials", "weights"))) {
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
    "formula", "fe", "re", "offset", "allvars", "family", "dpar", "resp",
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
      !any(nzchar(c(options$by, options$cov, options[["pw"]]))) &&
      identical(options$dist, formals(brms::gr)$dist)
    if (!plain) needs_compiler("the group term ", ticked(options$label))
  }
}

check_brms_categories <- function(data) {
  used <- data$Y[(data[["weights"]] %||% 1) > 0]
  empty <- setdiff(seq_len(sum(data[["nthres"]]) + 1), used)
  if (length(empty) > 0) needs_compiler("the empty category ", empty[1])
}
