# The parameters of a regression beside its mean: which have formulas, and what
# the spec keeps of them.

# Returns the `family`, which `ziformula` may change, and the split formulas of
# the `others`, by parameter. `frame` is that of anti_glm() or anti_glmer().
family_and_formulas <- function(frame, caller, input, mixed) {
  family <- written_family(frame, caller)
  # It would be dropped as the optimiser's, but polr() gives its link by it.
  if (isTRUE(family$latent) && "method" %in% eval(quote(...names()), frame)) {
    abort(
      "Give the link in `family`, as `cumulative(\"probit\")`, not `method`."
    )
  }
  read <- function(name, otherwise) {
    if (is.null(frame[[name]])) return(otherwise)
    other_formula(frame[[name]], name, input, mixed)
  }
  zeros <- read("ziformula", if (is.null(zero_parameter(family))) "none")
  family <- with_asked_zeros(family, zeros)
  spread <- read("dispformula", "constant")
  dispersion <- names(parameters_of_kind(family, "scalar"))
  if (identical(spread, "none")) {
    abort("`dispformula` cannot be `~0`: the dispersion is always estimated.")
  }
  if (is.list(spread) && length(dispersion) == 0) {
    abort("`dispformula` cannot be used: ", family$label, " has no dispersion.")
  }
  others <- list()
  if (is.list(zeros)) others[[zero_parameter(family)]] <- zeros
  if (is.list(spread)) others[[dispersion]] <- spread
  list(family = family, others = others)
}

other_arguments <- c("ziformula", "dispformula")

whole_names <- function(names) {
  found <- pmatch(names, other_arguments, duplicates.ok = TRUE)
  ifelse(is.na(found) | nchar(names) < 2, names, other_arguments[found])
}

# Calls of glmmTMB often shorten those arguments, as to `zi`. R matches no short
# name after the dots, so this puts them right in the `call` and in its `frame`.
with_whole_names <- function(call, frame) {
  for (whole in other_arguments) {
    given <- names(call) %||% ""
    short <- given[whole_names(given) == whole]
    if (length(short) != 1 || short == whole) next
    dot <- match(short, eval(quote(...names()), frame))
    frame[[whole]] <- eval(call("...elt", dot), frame)
    names(call)[given == short] <- whole
  }
  call
}

with_asked_zeros <- function(family, zeros) {
  wanted <- !identical(zeros, "none")
  if (wanted == !is.null(zero_parameter(family))) return(family)
  if (!wanted) {
    abort("`ziformula` is `~0`, but `family` is ", ticked(family$written), ".")
  }
  if (is.null(family$with_zeros)) {
    abort(
      "`ziformula` cannot be used with ", family$label, ". It needs Poisson ",
      "or negative binomial counts, or a beta, gamma or lognormal response."
    )
  }
  family_called(family$with_zeros)
}

# The spec's `others`, in the order of the kernel's predictors. Those that are
# not `given` are constants, unless the family fixes them. `named(declared,
# taken)` gives a constant a name that is not yet taken.
other_parameters <- function(family, given, named, taken) {
  second <- names(parameters_of_kind(family, "second"))
  lapply(stats::setNames(nm = union(second, names(given))), function(name) {
    declared <- family$parameters[[name]]
    other <- given[[name]] %||% if (!is.null(declared$fixed)) {
      fixed_other(declared$fixed)
    } else {
      own <- named(family$parameters[name], taken)
      list(coefficients = own, constant = TRUE)
    }
    twice <- intersect(other$coefficients, taken)
    if (length(twice) > 0) {
      abort(
        "A coefficient of the mean and one of ", ticked(name), " would both ",
        "be named ", ticked(twice[1]), ". Rename that column."
      )
    }
    c(other, link = declared$link)
  })
}

fixed_other <- function(value) list(coefficients = character(), fixed = value)

other_design <- function(read, name, x, frame) {
  terms <- read$terms
  offset <- other_offset(terms, frame)
  check_finite_design(cbind(x, offset), frame)
  rownames(x) <- NULL
  list(
    coefficients = sprintf("%s_%s", name, colnames(x)), terms = terms,
    written = read$written, contrasts = attr(x, "contrasts"), x = x,
    offset = offset
  )
}

# An ordinal model's thresholds take the place of its intercept.
with_threshold_terms <- function(spec) {
  attr(spec$terms, "intercept") <- 1L
  attr(spec$frame, "terms") <- spec$terms
  spec
}

threshold_names <- function(spec) {
  categories <- spec$categories
  if (length(categories) == 1) {
    abort(
      "The response ", ticked(names(spec$frame)[1]), " has only the category ",
      quoted(categories), "."
    )
  }
  names <- threshold_labels(categories)
  # A column whose name starts with a dot would not count as a variable.
  if (any(startsWith(names, "."))) names <- paste0("threshold_", names)
  make.unique(names, sep = "_")
}

without_intercept <- function(x) {
  kept <- attr(x, "assign") != 0
  structure(
    x[, kept, drop = FALSE],
    assign = attr(x, "assign")[kept], contrasts = attr(x, "contrasts")
  )
}
