# Terms whose value in one row depends on the other rows.

# R stores the centre of `scale(x)` and the knots of `ns(x, 3)` for new data,
# but not inside another call, as in `I(scale(x)^2)`. This stores those too.
fix_inner_transforms <- function(terms, data) {
  transforms <- c("scale", "poly", "ns", "bs")
  predvars <- attr(terms, "predvars")
  if (!any(transforms %in% all.names(predvars))) return(terms)
  fix <- function(call) {
    call <- map_arguments(call, fix)
    if (!call_name(call) %in% transforms) return(call)
    tryCatch(
      fixed_transform(
        call, suppressWarnings(eval(call, data, environment(terms)))
      ),
      error = function(e) call
    )
  }
  # Under these, a name may not mean what it means in the data.
  scoped <- c("with", "within", "local", "{")
  for (i in seq_along(predvars)[-(1:2)]) {
    if (!any(scoped %in% all.names(predvars[[i]]))) {
      predvars[[i]] <- map_arguments(predvars[[i]], fix)
    }
  }
  attr(terms, "predvars") <- predvars
  terms
}

fixed_transform <- function(call, value) {
  if (call_name(call) != "scale") return(stats::makepredictcall(value, call))
  centre <- attr(value, "scaled:center")
  scale <- attr(value, "scaled:scale")
  if (is.null(centre) && is.null(scale)) return(call)
  call <- match.call(base::scale, call)
  call$center <- centre %||% FALSE
  call$scale <- scale %||% FALSE
  call
}

some_rows <- function(fit) {
  unique(round(seq(1, nrow(fit$frame), length.out = 3)))
}

# A message if a term, such as I(x - mean(x)), takes another value when its row
# stands alone. Otherwise NULL.
pooled_term <- function(fit, consequence) {
  reader <- fit$reader %||% attr(fit$frame, "terms")
  if (!any(vapply(variables_of(reader)[-1], is.call, NA))) return(NULL)
  table <- whole_table_term(fit)
  if (!is.null(table)) return(table)
  rows <- some_rows(fit)
  frame <- structure(fit$frame[rows, , drop = FALSE], terms = reader)
  fitted <- do.call(cbind, c(
    list(stats::model.matrix(attr(fit$frame, "terms"), frame, fit$contrasts)),
    lapply(fit$groups, function(term) term$x[rows, , drop = FALSE])
  ))
  for (i in seq_along(rows)) {
    alone <- tryCatch(row_alone(fit, rows[i]), error = function(e) fitted[i, ])
    gap <- abs(alone - fitted[i, ])
    moved <- is.na(gap) | gap > 1e-12 + 1e-8 * apply(abs(fitted), 2, max)
    if (any(moved)) {
      return(paste0(
        "The term ", ticked(colnames(fitted)[moved][1]), " depends on other ",
        "rows, ", consequence, ". Compute it as a column of the data before ",
        "you fit. To centre a predictor, `scale(x, scale = FALSE)` works too."
      ))
    }
  }
}

row_alone <- function(fit, row) {
  twice <- lapply(fit$inputs, take_rows, c(row, row))
  design <- suppressWarnings(predictors(fit, twice, allow_new = TRUE))
  matrices <- c(list(design$x), lapply(design$groups, `[[`, "x"))
  do.call(cbind, matrices)[1, ]
}

# A term such as `with(d, x)` reads the table `d`, and ignores the input `x`.
whole_table_term <- function(fit) {
  for (name in names(Filter(is.data.frame, fit$inputs))) {
    hidden <- intersect(names(fit$inputs[[name]]), names(fit$inputs))
    if (length(hidden) > 0) {
      return(paste0(
        "The formula takes ", ticked(hidden[1]), " from the table ",
        ticked(name), ", so other values cannot replace it. Drop `", name,
        "$` or the like from the formula, and give `data = ", name, "`."
      ))
    }
  }
}
