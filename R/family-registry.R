# The registry of families, and the way from a user's `family` to one of them.

family_makers <- function() {
  list(
    gaussian = gaussian_family, binomial = binomial_family,
    poisson = poisson_family, negbinomial = negbinomial_family,
    Gamma = gamma_family, lognormal = lognormal_family,
    student = student_family, beta = beta_family,
    skew_normal = skew_normal_family, cumulative = cumulative_family,
    zero_inflated_poisson = function(...) zero_inflated(poisson_family()),
    zero_inflated_negbinomial = function(...) {
      zero_inflated(negbinomial_family())
    },
    hurdle_poisson = function(...) hurdle(poisson_family()),
    hurdle_negbinomial = function(...) hurdle(negbinomial_family()),
    truncated_poisson = function(...) truncated(poisson_family(), NULL),
    truncated_negbinomial = function(...) {
      truncated(negbinomial_family(), "truncated_nbinom2")
    },
    zero_inflated_beta = function(...) with_zero(beta_family()),
    zero_one_inflated_beta = function(...) with_zero_and_one(beta_family()),
    hurdle_gamma = function(...) positive_hurdle(gamma_family()),
    hurdle_lognormal = function(...) positive_hurdle(lognormal_family())
  )
}

# The argument `family` of the function whose frame is `frame`. It may call the
# constructors of brms and glmmTMB, such as `student()`, without those packages.
written_family <- function(frame, caller) {
  helpers <- family_constructors()
  # The user's own function or family of the same name comes first.
  written <- where_written(quote(family), frame)
  used <- if (is.language(written$expression)) all.names(written$expression)
  free <- Filter(function(name) {
    own <- get0(name, written$env %||% caller)
    !inherits(own, c("function", "family", "character"))
  }, intersect(names(helpers), used))
  as_family(with_helpers("family", frame, helpers[free], TRUE), caller)
}

family_constructors <- local({
  made <- NULL
  constructors <- function(make) {
    family <- make()
    names <- stats::setNames(nm = as.character(family$constructors))
    lapply(names, function(name) {
      function(link = family$link, threshold = "flexible") {
        list(family = family$name, link = link, threshold = threshold)
      }
    })
  }
  function() {
    made <<- made %||% flattened(lapply(family_makers(), constructors))
    made
  }
})

family_of <- function(spec) family_makers()[[spec$family]](spec$link)

# The family with this name or synonym, under its first link. Or else NULL.
family_called <- function(name) {
  for (make in family_makers()) {
    if (tolower(name) %in% make()$synonyms) return(make())
  }
  NULL
}

# `family` is an object, a function or a name, as in glm(). A name is looked up
# from `caller`.
as_family <- function(family, caller) {
  if (is.data.frame(family)) {
    abort("`family` was given a data frame. Name that argument: `data = `.")
  }
  object <- family_object(family, caller)
  ours <- family_called(object$family) %||% refuse_family(object$family)
  if (!object$link %in% ours$links) {
    written <- if (endsWith(ours$written, ")")) {
      paste0(ours$name, "(", quoted(ours$links), ")")
    }
    abort(
      "`family` has the link ", quoted(object$link), ", which is not ",
      "supported for ", ours$name, ". Use ",
      paste(ticked(written %||% ours$written), collapse = " or "), ".",
      if (!is.null(ours$other_links)) paste0(" ", ours$other_links)
    )
  }
  check_family_options(object, ours)
  family_of(list(family = ours$name, link = object$link))
}

# The objects of brms can ask for more than a name and a link.
check_family_options <- function(object, ours) {
  links <- unlist(lapply(ours$parameters, `[[`, "link"))
  usual <- c(
    stats::setNames(links, paste0("link_", names(links))),
    threshold = "flexible"
  )
  for (option in intersect(names(usual), names(object))) {
    if (identical(object[[option]], usual[[option]])) next
    refuse(paste0("family$", option), quoted(usual[[option]]), object[[option]])
  }
}

# A list with the names of the `family` and its `link`.
family_object <- function(family, caller) {
  is_name <- function(x) is.character(x) && length(x) == 1 && !is.na(x)
  object <- family
  if (is_name(family) && nzchar(family)) {
    # A family that glm() lacks is known by its name alone.
    ours <- family_called(family)
    if (!is.null(ours) && is.null(ours$as_stats)) {
      return(list(family = family, link = ours$link))
    }
    object <- get0(family, caller, "function") %||%
      get0(family, asNamespace("stats"), "function")
  }
  if (is.function(object)) {
    object <- try_or(object())
  }
  if (is.list(object) && is_name(object$family) && is_name(object$link)) {
    return(object)
  }
  if (is_name(family)) refuse_family(family)
  refuse("family", paste("one of", family_choices()), family)
}

family_choices <- function() {
  written <- ticked(vapply(family_makers(), function(make) make()$written, ""))
  paste(toString(utils::head(written, -1)), "or", utils::tail(written, 1))
}

refuse_family <- function(name) {
  hint <- if (name == "quasipoisson") {
    "For overdispersed counts, use `family = \"negbinomial\"`."
  } else if (name == "quasibinomial") {
    paste(
      "Use `binomial()`. For overdispersion, give each row its own intercept",
      "in `anti_glmer()`."
    )
  } else if (grepl("^neg.*bin", tolower(name))) {
    "Use `family = \"negbinomial\"`, which estimates the shape."
  } else {
    paste0("Use ", family_choices(), ".")
  }
  abort("`family` is ", quoted(name), ", which is not supported. ", hint)
}
