# Which kind of marginal effect each predictor has, if any.

# "slope" or "levels" for each variable, by name.
effect_kinds <- function(fit, variables) {
  terms <- attr(fit$frame, "terms")
  coding <- attr(terms, "factors")
  in_terms <- if (length(coding) > 0) which(rowSums(coding) > 0)
  expressions <- as.list(attr(terms, "variables"))[in_terms + 1]
  uses <- lapply(expressions, all.vars)
  transformed <- unlist(uses[vapply(expressions, is.call, NA)])
  stepped <- unlist(uses[vapply(fit$frame[in_terms], is_categorical, NA)])
  known <- intersect(unlist(uses), names(fit$inputs))
  variables <- variables %||% as.character(known)
  if (!is.character(variables) || !all(variables %in% known)) {
    refuse("variables", paste("among", listing(quoted(known))), variables)
  }
  kinds <- vapply(unique(variables), function(name) {
    effect_kind(fit, name, name %in% stepped, name %in% transformed)
  }, "")
  none <- paste0(
    "There is no marginal effect of ",
    listing(ticked(names(kinds)[kinds == ""])),
    ": a matrix, a list or a number that enters through steps has none."
  )
  if (length(kinds) == 0) abort("There are no `variables` to take effects of.")
  if (all(kinds == "")) abort(none)
  if (any(kinds == "")) warn(none)
  kinds[kinds != ""]
}

is_categorical <- function(x) is_text(x) || is.logical(x)

effect_kind <- function(fit, name, stepped, transformed) {
  x <- fit$inputs[[name]]
  if (is.list(x) || NCOL(x) > 1) return("")
  if (is_categorical(x)) return("levels")
  jumps <- function(row) has_jump(fit, name, row)
  stepped <- stepped || (transformed && any(vapply(some_rows(fit), jumps, NA)))
  if (!stepped) return("slope")
  if (length(unique(x)) <= 20) "levels" else ""
}

# Whether a numeric term, such as ifelse(x > 0, 1, 0), jumps as `name` moves.
# Zooming in on the steepest stretch flattens a curve, but not a jump.
has_jump <- function(fit, name, row) {
  x <- fit$inputs[[name]]
  data <- lapply(fit$inputs, take_rows, rep(row, 201))
  ends <- c(0, diff(range(as.double(x))))
  scale <- NULL
  for (zoom in 1:5) {
    grid <- seq(ends[1], ends[2], length.out = 201)
    data[[name]] <- min(x) + grid
    design <- tryCatch(
      suppressWarnings(predictors(fit, data)$x),
      error = function(e) NULL
    )
    if (is.null(design) || anyNA(design)) return(FALSE)
    changes <- abs(diff(design))
    scale <- scale %||% pmax(colSums(changes), .Machine$double.xmin)
    steps <- colSums(t(changes) / scale)
    ends <- grid[which.max(steps) + 0:1]
  }
  max(steps) > 1e-4
}
