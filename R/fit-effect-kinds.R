# Which kind of marginal effect each predictor has, if any.

# "slope", "binary" or "levels" for each variable, by name. `terms` are the
# group terms whose slopes count.
effect_kinds <- function(spec, variables, terms = seq_along(spec$groups)) {
  expressions <- predictor_expressions(spec, terms)
  if (length(expressions) == 0) abort("The fit has no predictors.")
  uses <- lapply(expressions, free_variables)
  transformed <- unlist(uses[vapply(expressions, is.call, NA)])
  stepped <- unlist(uses[vapply(spec$frame[names(uses)], is_categorical, NA)])
  known <- intersect(unlist(uses), names(spec$inputs))
  variables <- variables %||% as.character(known)
  if (!is.character(variables) || !all(variables %in% known)) {
    refuse("variables", paste("among", listing(quoted(known))), variables)
  }
  kinds <- vapply(unique(variables), function(name) {
    effect_kind(spec, name, name %in% stepped, name %in% transformed, terms)
  }, "")
  none <- paste0(
    "There is no marginal effect of ",
    listing(ticked(names(kinds)[kinds == ""])),
    ". Matrices, lists and numbers that enter through steps have none."
  )
  if (length(kinds) == 0) abort("There are no `variables` to take effects of.")
  if (all(kinds == "")) abort(none)
  if (any(kinds == "")) warn(none)
  kinds[kinds != ""]
}

# What the terms are made of, such as `x` and `log(z)`, named by their columns
# in the model frame. Offsets and grouping factors are left out.
predictor_expressions <- function(spec, terms) {
  designs <- c(
    list(fit_terms(spec)), other_terms(spec),
    lapply(spec$groups[terms], `[[`, "terms")
  )
  in_terms <- unlist(lapply(designs, function(design) {
    coding <- attr(design, "factors")
    if (length(coding) > 0) variable_labels(design)[which(rowSums(coding) > 0)]
  }))
  reader <- spec[["reader"]] %||% fit_terms(spec)
  expressions <- as.list(attr(reader, "predvars"))[-1]
  names(expressions) <- variable_labels(reader)
  expressions[unique(in_terms)]
}

is_categorical <- function(x) is_text(x) || is.logical(x)

effect_kind <- function(spec, name, stepped, transformed, terms) {
  x <- spec$inputs[[name]]
  if (is.list(x) || NCOL(x) > 1) return("")
  if (is_categorical(x)) return("levels")
  jumps <- function(row) has_jump(spec, name, row, terms)
  stepped <- stepped || (transformed && any(vapply(some_rows(spec), jumps, NA)))
  if (stepped) return(if (length(unique(x)) <= 20) "levels" else "")
  if (is.numeric(x) && setequal(x, 0:1)) "binary" else "slope"
}

# Whether a numeric term, such as ifelse(x > 0, 1, 0), jumps as `name` moves.
# Zoom in five times on the steepest stretch. By then a smooth term changes by
# almost nothing between grid points, while a jump keeps its size.
has_jump <- function(spec, name, row, terms) {
  x <- spec$inputs[[name]]
  data <- lapply(spec$inputs, take_rows, rep(row, 201))
  ends <- c(0, diff(range(as.double(x))))
  scale <- NULL
  for (zoom in 1:5) {
    grid <- seq(ends[1], ends[2], length.out = 201)
    data[[name]] <- min(x) + grid
    design <- try_or(suppressWarnings(group_design(spec, data, terms, TRUE)))
    slopes <- lapply(c(design$groups, design$others), `[[`, "x")
    columns <- do.call(cbind, c(list(design$x), slopes))
    if (is.null(columns) || anyNA(columns)) return(FALSE)
    changes <- abs(diff(columns))
    scale <- scale %||% pmax(colSums(changes), .Machine$double.xmin)
    steps <- colSums(t(changes) / scale)
    ends <- grid[which.max(steps) + 0:1]
  }
  max(steps) > 1e-4
}

some_rows <- function(spec) {
  unique(round(seq(1, nrow(spec$frame), length.out = 3)))
}

# A term such as `with(d, x)` reads the table `d`, and ignores the input `x`.
check_no_whole_table <- function(spec) {
  for (name in names(Filter(is.data.frame, spec$inputs))) {
    hidden <- intersect(names(spec$inputs[[name]]), names(spec$inputs))
    if (length(hidden) > 0) {
      abort(
        "The formula takes ", ticked(hidden[1]), " from the table ",
        ticked(name), ", so other values cannot replace it. Drop `", name,
        "$` or the like from the formula, and give `data = ", name, "`."
      )
    }
  }
}
