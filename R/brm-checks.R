# Checks that a model from kernel_model() holds all that brms's program does.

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
    c(if (length(design$slopes) > 0) design$b, if (design$centred) design$intercept)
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
    with_bounds(c(sprintf("z_%d", unique(ids)), sprintf("L_%d", ids[correlated])), "")
  )
}

check_brms_spec <- function(spec) {
  if (length(sampled_coefficients(spec)) > limits$coefficients) {
    needs_compiler("more than ", big(limits$coefficients), " coefficients")
  }
  if (anyDuplicated(fit_variables(spec)) > 0) {
    needs_compiler("two variables of the same name")
  }
  if (length(fit_variables(spec)) == 0 || all(spec$weights == 0)) {
    needs_compiler("the lack of parameters or weighted rows")
  }
  thresholds <- rows_of_class(spec$priors, "Intercept")[seq_along(spec$thresholds)]
  if (spec$prior_only && !have_one_law(thresholds)) {
    needs_compiler("the priors of the thresholds")
  }
  check_priors(spec)
}
