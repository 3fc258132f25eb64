# From the `family` that a user gives to one of ours.

family_links <- list(
  gaussian = "identity", binomial = c("logit", "probit", "cloglog"),
  poisson = "log", negbinomial = "log", Gamma = "log"
)

# What other packages call the same families, in lower case.
family_synonyms <- c(
  gaussian = "gaussian", binomial = "binomial", bernoulli = "binomial",
  poisson = "poisson", gamma = "Gamma", negbinomial = "negbinomial",
  nbinom2 = "negbinomial", neg_binomial_2 = "negbinomial",
  "negative binomial" = "negbinomial"
)

# `family` is an object, a function or a name, as in glm(). A name is looked up
# from `caller`.
as_family <- function(family, caller) {
  if (is.data.frame(family)) {
    abort("`family` was given a data frame. Name that argument: `data = `.")
  }
  object <- family_object(family, caller)
  name <- unname(family_synonyms[tolower(object$family)])
  if (is.na(name)) refuse_family(object$family)
  links <- family_links[[name]]
  if (!object$link %in% links) {
    written <- if (name == "negbinomial") {
      quoted(name)
    } else {
      paste0(name, "(", quoted(links), ")")
    }
    abort(
      "`family` has the link ", quoted(object$link), ", which is not ",
      "supported for ", name, ". Use ",
      paste(ticked(written), collapse = " or "), "."
    )
  }
  new_family(name, object$link)
}

# A list with the names of the `family` and its `link`.
family_object <- function(family, caller) {
  is_name <- function(x) is.character(x) && length(x) == 1 && !is.na(x)
  object <- family
  if (is_name(family) && nzchar(family)) {
    if (family_synonyms[family] %in% "negbinomial") {
      return(list(family = family, link = "log"))
    }
    object <- get0(family, caller, "function") %||%
      get0(family, asNamespace("stats"), "function")
  }
  if (is.function(object)) {
    object <- tryCatch(object(), error = function(e) NULL)
  }
  if (is.list(object) && is_name(object$family) && is_name(object$link)) {
    return(object)
  }
  if (is_name(family)) refuse_family(family)
  refuse("family", paste("one of", family_choices), family)
}

family_choices <- paste(
  "`gaussian()`, `binomial()`, `poisson()`, `\"negbinomial\"` or",
  "`Gamma(\"log\")`"
)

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
    paste0("Use ", family_choices, ".")
  }
  abort("`family` is ", quoted(name), ", which is not supported. ", hint)
}
