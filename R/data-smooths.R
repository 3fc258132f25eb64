# From a term such as `s(x, by = f)` to mgcv's basis for it, in old or new rows.

smooth_syntax <- list(functions = c("s", "t2"), packages = c("mgcv", "brms"))

# Returns the `formula` without its smooths, and the smooths as
# `written_smooths`.
split_smooths <- function(formula) {
  is_smooth <- function(x) is_foreign(x, smooth_syntax, environment(formula))
  parts <- split_terms(formula[[3]], is_smooth, smooth_syntax$functions)
  formula[[3]] <- parts$fixed %||% 1
  if (any(smooth_syntax$functions %in% all.names(formula[[3]]))) {
    for (stray in Filter(is_smooth, right_variables(formula[[3]]))) {
      abort(
        "The smooth ", ticked(deparse1(stray)), " in `formula` must be added ",
        "with `+`. For one that differs between groups, write `s(x, by = g)`."
      )
    }
  }
  list(formula = formula, written_smooths = unique(parts$found))
}

# Reads a smooth's call, before any data are seen. The `request` is what mgcv
# makes of the call, once the `variables` are renamed `x1`, `x2` and `by`. The
# `settings` are the call's other arguments, and `terms` has the variables that
# the model frame must hold.
read_smooth <- function(call, predictor, env) {
  check_installed("mgcv", "to fit a smooth")
  written <- deparse1(call)
  name <- call_name(call)
  make <- getExportedValue("mgcv", name)
  given <- as.list(match.call(make, call, expand.dots = FALSE))[-1]
  variables <- as.list(given$...)
  if (length(variables) == 0 || !is.null(names(variables))) {
    abort(
      "The smooth ", ticked(written), " has no variable, or an unknown ",
      "argument."
    )
  }
  if (!is.null(c(given[["sp"]], given[["id"]]))) {
    abort(
      "The smooth ", ticked(written), " cannot have `sp` or `id`: each ",
      "penalty gets its own sd. See `prior_smooth`."
    )
  }
  labels <- vapply(variables, column_label, "")
  names(variables) <- paste0("x", seq_along(variables))
  variables$by <- given[["by"]]
  for (variable in variables) check_smooth_variable(variable, written)
  given$by <- if (!is.null(variables$by)) quote(by)
  plain <- lapply(setdiff(names(variables), "by"), as.name)
  request <- as.call(c(make, plain, given[names(given) != "..."]))
  right <- Reduce(function(sum, x) call("+", sum, x), variables)
  list(
    call = call, written = written, predictor = predictor,
    label = paste0(name, "(", paste(labels, collapse = ","), ")"),
    variables = vapply(variables, column_label, ""),
    settings = given[!names(given) %in% c("...", "by")],
    request = in_smooth(written, eval(request, env)),
    terms = formula_terms(stats::as.formula(call("~", right), baseenv()))
  )
}

# The variables reach the model frame through a formula, in which `x^2` means
# `x`.
check_smooth_variable <- function(variable, written) {
  terms <- try_or(stats::terms(stats::as.formula(call("~", variable))))
  if (identical(attr(terms, "variables"), call("list", variable))) return()
  abort(
    "The smooth ", ticked(written), " has ", ticked(deparse1(variable)),
    ", which a formula does not read as one variable. Put arithmetic in `I()`."
  )
}

# Copies the objects that the smooths' settings name, such as a `k`, so that
# update() finds the values that were fitted.
keep_settings <- function(smooths, from, to) {
  settings <- flattened(lapply(smooths, `[[`, "settings"))
  names <- free_variables(as.call(c(quote(list), settings)))
  copy_objects(names, from, to, "any", identity)
}

in_smooth <- function(written, code, hint = NULL) {
  tryCatch(code, error = function(e) {
    if (is_time_limit(e)) stop(e)
    abort(
      "mgcv cannot build the smooth ", ticked(written), ": ",
      sub("[.\n]*$", ".", conditionMessage(e)), hint
    )
  })
}

# The columns of the `frame` that a smooth reads, under mgcv's names for them.
smooth_data <- function(smooth, frame) {
  data <- lapply(smooth$variables, function(label) {
    column <- frame[[label]]
    if (NCOL(column) != 1) {
      abort(
        "The smooth ", ticked(smooth$written), " needs one value of ",
        ticked(label), " for each row."
      )
    }
    if (is.factor(column)) column else as.double(column)
  })
  if (!is.null(data$by) && is.logical(frame[[smooth$variables[["by"]]]])) {
    data$by <- factor(data$by, 0:1, c(FALSE, TRUE))
  }
  as_table(data)
}

# Returns a list with one spline, or one for each level of a factor `by`. Each
# has mgcv's `object`, and the `ranges` that its numeric variables and their
# knots cover. The basis is built from only the rows that are `used`. `knots`
# are named by the frame's columns.
smooth_bases <- function(smooth, frame, used, knots) {
  data <- smooth_data(smooth, frame)
  check_finite_design(do.call(cbind, Filter(is.double, data)), frame)
  shaping <- data[used, , drop = FALSE]
  own <- basis_variables(smooth)
  numbers <- Filter(is.double, shaping[names(own)])
  knots <- Filter(Negate(is.null), lapply(own, function(label) knots[[label]]))
  knots <- lapply(knots, function(x) {
    if (is_text(x)) factor(x) else as.double(x)
  })
  k <- max(smooth$request[["bs.dim"]], 0)
  check_limit(
    k, "dense", paste("`k` of", ticked(smooth$written)), "Use a smaller one."
  )
  objects <- in_smooth(smooth$written, mgcv::smoothCon(
    smooth$request, shaping, knots, absorb.cons = TRUE, modCon = 3
  ), too_few_values(numbers, k))
  smooth$ranges <- lapply(by_name(numbers), function(name) {
    range(numbers[[name]], knots[[name]])
  })
  smooth$request <- NULL
  lapply(objects, function(object) {
    if (!all(used)) object$X <- mgcv::PredictMat(object, data)
    if (!is.null(data$by)) {
      smooth$label <- paste0(
        smooth$label, ":", smooth$variables[["by"]], object[["by.level"]]
      )
    }
    c(smooth, list(object = object))
  })
}

# A `by` variable multiplies the basis, and takes no part in shaping it.
basis_variables <- function(smooth) {
  smooth$variables[names(smooth$variables) != "by"]
}

# A hint for mgcv's error, if there may be fewer distinct values than `k`. A `k`
# of 0 means mgcv's default, which is at most 30 for one or two variables.
too_few_values <- function(numbers, k) {
  if (length(numbers) == 0) return(NULL)
  distinct <- max(cells_of(numbers, seq_len(nrow(numbers))))
  if (distinct >= if (k > 0) k else 30) return(NULL)
  paste0(
    " Its variables have ", counted(distinct, "distinct value"),
    ", and `k` can be at most that."
  )
}

check_knots <- function(knots, smooths) {
  known <- unlist(lapply(smooths, basis_variables))
  for (name in names(check_named_list(knots, "knots"))) {
    if (!name %in% known) {
      abort("`knots` has ", ticked(name), ", which is in no smooth's basis.")
    }
    if (!is_text(knots[[name]])) check_numbers(unclass(knots[[name]]), "knots")
  }
}

# mgcv's basis in the rows of a new `frame`. A row with a missing value gets NA.
new_basis <- function(spline, frame) {
  check_installed("mgcv", "to predict from a smooth")
  data <- smooth_data(spline, frame)
  complete <- Reduce(`&`, lapply(data, function(x) is.finite(unclass(x))))
  basis <- matrix(NA_real_, nrow(data), nrow(spline$free))
  if (any(complete)) {
    basis[complete, ] <-
      mgcv::PredictMat(spline$object, data[complete, , drop = FALSE])
  }
  basis
}

# The range is widened by 1% at each end, since a slope that is found by
# differences may step just outside it.
warn_of_extrapolation <- function(splines, frame) {
  for (spline in splines) {
    for (name in names(spline$ranges)) {
      ends <- spline$ranges[[name]]
      label <- spline$variables[[name]]
      outside <- abs(as.double(frame[[label]]) - mean(ends)) > 0.51 * diff(ends)
      if (!any(outside, na.rm = TRUE)) next
      return(warn(
        "`newdata` has ", ticked(label), " outside the fitted range. There ",
        "the basis of ", ticked(spline$written), " decides the prediction, ",
        "and not the data.",
        class = "antithetic_extrapolation"
      ))
    }
  }
}

splines_of <- function(spec, predictor) {
  Filter(function(spline) spline$predictor == predictor, spec[["splines"]])
}

# Adds a smooth's unpenalised columns to the model matrix `x`. In "assign", each
# counts as a term of its own.
with_free_columns <- function(x, free) {
  assign <- attr(x, "assign")
  structure(
    cbind(x, free), contrasts = attr(x, "contrasts"),
    assign = c(assign, max(assign, 0) + seq_len(ncol(free)))
  )
}

# Adds to the model matrix `x` of one `predictor` the unpenalised columns of its
# splines, and after them the `penalised` ones if those are wanted. A NULL
# `frame` means the fitted rows.
with_spline_columns <- function(x, spec, predictor, frame = NULL,
                                penalised = TRUE) {
  wiggles <- list()
  for (spline in splines_of(spec, predictor)) {
    basis <- if (!is.null(frame)) new_basis(spline, frame)
    free <- if (is.null(frame)) spline$x else basis %*% spline$free
    x <- with_free_columns(x, `colnames<-`(free, colnames(spline$x)))
    terms <- if (penalised) spec$smooths[spline$penalties]
    wiggles <- c(wiggles, lapply(terms, function(term) {
      columns <- if (is.null(frame)) {
        smooth_design(term)
      } else {
        basis %*% term$transformation
      }
      `colnames<-`(columns, term$effects)
    }))
  }
  if (length(wiggles) > 0) do.call(cbind, c(list(x), wiggles)) else x
}

smooth_design <- function(term) term$basis[term$index, , drop = FALSE]

# The names of a predictor's `columns`, without those that its splines added at
# the end.
formula_columns <- function(columns, spec, predictor) {
  free <- lapply(splines_of(spec, predictor), function(own) colnames(own$x))
  as.character(columns[seq_len(length(columns) - length(unlist(free)))])
}
