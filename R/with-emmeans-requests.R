# Reads the arguments that users give emmeans for models from brms, glmmTMB and
# polr(), and works out what they ask of a fit.

# Returns the options of prediction_options(), and:
# * `object`: the fit with its target, and with only the group terms to include;
# * `type`: "link" or "response", and the parameter that it is `of`;
# * `mode`: the scale of an ordinal model, if one was asked for or is implied;
# * `linear`: whether the mean's coefficients alone give the result.
emmeans_request <- function(object, given) {
  check_emmeans_arguments(given)
  spec <- fit_spec(object)
  request <- emmeans_target(object, given)
  request$of <- fit_spec(request$object)[["target"]]$parameter %||% "mu"
  forms <- given[names(given) %in% c("re.form", "re_formula")]
  if (length(forms) > 1) abort("Give `re.form` or `re_formula`, not both.")
  terms <- spec$groups[chosen_terms(spec, c(forms, NA)[[1]])]
  if (request$type == "link") {
    terms <- Filter(function(x) term_predictors(x)[1] == request$of, terms)
  }
  attr(request$object, "fit")$groups <- terms
  c(request, list(
    linear = request$type == "link" && request$of == "mu" &&
      length(c(terms, splines_of(spec, "mu"))) == 0 &&
      !identical(request$mode, "linear.predictor"),
    ndraws = given[["ndraws"]],
    allow.new.levels = given[["allow_new_levels"]] %||%
      given[["allow.new.levels"]] %||% isTRUE(spec[["allows_new_levels"]])
  ))
}

emmeans_target <- function(object, given) {
  epred <- check_flag(given[["epred"]] %||% FALSE, "epred")
  asked <- c(
    if (epred) "epred",
    intersect(c("dpar", "component", "mode"), names(which(lengths(given) > 0)))
  )
  if (length(asked) > 1) {
    abort("Give only one of ", listing(ticked(asked)), ".")
  }
  ordinal <- !is.null(fit_spec(object)$categories)
  switch(c(asked, "none")[1],
    none = list(object = object, type = "link", mode = if (ordinal) "latent"),
    epred = list(object = object, type = "response"),
    dpar = list(object = with_target(object, given[["dpar"]]), type = "link"),
    component = component_target(object, given[["component"]]),
    mode = mode_target(object, given[["mode"]])
  )
}

component_target <- function(object, component) {
  types <- c(zi = "zlink", disp = "disp", cmean = "conditional")
  component <- check_choice(
    component, "component", c("cond", "response", names(types))
  )
  if (component %in% names(types)) {
    asked <- paste0("`component = ", quoted(component), "`")
    object <- with_glmmtmb_target(object, types[[component]], asked)
  }
  is_mean <- component %in% c("response", "cmean")
  list(object = object, type = if (is_mean) "response" else "link")
}

mode_target <- function(object, mode) {
  if (is.null(fit_spec(object)$categories)) {
    abort(
      "`mode` needs an ordinal model. For the expected response use ",
      "`epred = TRUE`, and for another parameter `dpar`."
    )
  }
  linear <- c("latent", "linear.predictor")
  mode <- check_choice(
    mode, "mode", c(linear, "cum.prob", "exc.prob", "prob", "mean.class")
  )
  list(
    object = if (mode == "mean.class") with_mean_response(object) else object,
    type = if (mode %in% linear) "link" else "response", mode = mode
  )
}

# emmeans sends all its arguments to every method, so an unknown one may not be
# meant for us. Refuse only those that the methods for other models take.
check_emmeans_arguments <- function(given) {
  foreign <- c(
    setdiff(other_prediction_arguments, c("dpar", "component")), "vcov.",
    "rescale", "lin.pred"
  )
  foreign <- intersect(names(given), foreign)
  if (length(foreign) > 0) refuse_arguments(foreign)
}
