# Which group terms a prediction includes, and the effects of their levels.

# The design of the fitted rows or of `newdata`, with the group terms that
# `re_form` asks for. Each element of its `groups` has the `index` and `x` of
# predictors(), and the fit's `term`.
prediction_design <- function(fit, newdata = NULL, re_form = NULL,
                              allow_new = FALSE, seed = NULL) {
  chosen <- chosen_terms(fit, re_form)
  check_flag(allow_new, "allow.new.levels")
  if (!is.null(seed)) random_key(seed)
  design <- group_design(fit, newdata, chosen, allow_new)
  if (!is.null(newdata)) {
    pooled <- pooled_term(fit, "and here those are the rows of `newdata`")
    if (!is.null(pooled)) warn(pooled)
  }
  ready_design(fit, design, seed)
}

# New levels are numbered on from the fitted ones.
group_design <- function(fit, newdata, chosen, allow_new) {
  design <- predictors(fit, newdata, chosen, allow_new)
  design$groups <- Map(function(part, term) {
    new <- !is.na(part$new_level)
    labels <- part$new_level[new]
    part$index[new] <- length(term$levels) + match(labels, unique(labels))
    list(index = part$index, x = part$x, term = term)
  }, design$groups, fit$groups[chosen])
  design
}

# Checks that the fit has the effects of the known levels. Each term with new
# levels gets a `key`, from which their effects are drawn.
ready_design <- function(fit, design, seed) {
  new <- lapply(design$groups, function(part) is_new_level(part, part$index))
  if (!all(unlist(new), na.rm = TRUE)) {
    check_effects_kept(
      fit, "A prediction for a fitted level",
      " To leave the group terms out, use `re.form = NA`."
    )
  }
  for (t in which(vapply(new, any, NA, na.rm = TRUE))) {
    design$groups[[t]]$key <- with_child_seed(
      random_key(seed), t, random_key(NULL)
    )
  }
  design
}

is_new_level <- function(part, index) index > length(part$term$levels)

check_effects_kept <- function(fit, what, hint = NULL) {
  if (length(fit$groups) == 0 || fit$keep_effects) return(invisible())
  abort(
    what, " needs the effects of single levels, which `keep_effects = FALSE` ",
    "dropped. Refit with `keep_effects = TRUE`.", hint
  )
}

# The positions in `fit$groups` of the terms that lme4's `re.form` names.
chosen_terms <- function(fit, re_form) {
  if (is.null(re_form)) return(seq_along(fit$groups))
  if (is.atomic(re_form) && identical(is.na(re_form), TRUE)) return(integer())
  if (!inherits(re_form, "formula")) {
    refuse("re.form", "NULL, NA or a formula like `~ (1 | g)`", re_form)
  }
  if (length(all.vars(re_form[[length(re_form)]])) == 0) return(integer())
  bars <- reformulas::findbars(re_form)
  if (length(bars) == 0) {
    abort("`re.form` has no group term. Write each like `~ (1 | g)`.")
  }
  sort(unique(vapply(bars, matching_term, 0L, fit)))
}

matching_term <- function(bar, fit) {
  shape <- function(term) {
    list(
      sort(term$by), attr(term$terms, "intercept"),
      sort(attr(term$terms, "term.labels"))
    )
  }
  wanted <- read_bar(bar)
  found <- Position(function(x) identical(shape(x), shape(wanted)), fit$groups)
  if (is.na(found)) {
    known <- vapply(fit$groups, `[[`, "", "label")
    abort(
      "`re.form` has the term ", ticked(wanted$label), ", but the fit has ",
      if (length(known) == 0) "no group terms" else listing(ticked(known)), "."
    )
  }
  found
}

# For each column of a term, a matrix of draws by `levels`.
level_draws <- function(draws, part, levels) {
  new <- is_new_level(part, levels)
  fresh <- if (any(new) && !is.null(part$key)) {
    new_level_draws(draws, part, levels[new])
  }
  lapply(seq_along(part$term$columns), function(j) {
    if (!any(new)) return(draw_columns(draws, part$term$effects[levels, j]))
    values <- matrix(0, draws$n, length(levels))
    if (!all(new)) {
      values[, !new] <- draw_columns(draws, part$term$effects[levels[!new], j])
    }
    if (!is.null(fresh)) values[, new] <- fresh[[j]]
    values
  })
}

# u = L z, where z is standard normal and L L' is each draw's covariance. Each
# level has its own seed, so it has the same effect in every block of rows.
new_level_draws <- function(draws, part, levels) {
  q <- length(part$term$columns)
  z <- vapply(levels, function(level) {
    with_child_seed(part$key, level, stats::rnorm(draws$n * q))
  }, double(draws$n * q))
  dim(z) <- c(draws$n, q, length(levels))
  root <- covariance_roots(draws, part$term)
  lapply(seq_len(q), function(i) {
    Reduce(`+`, lapply(seq_len(i), function(j) root[, i, j] * z[, j, ]))
  })
}

# The Cholesky factor of a term's covariance in every draw: draws by q by q.
covariance_roots <- function(draws, term) {
  q <- length(term$columns)
  sd <- draw_columns(draws, term$sd)
  cor <- draw_columns(draws, as.character(term$cor))
  root <- array(0, c(draws$n, q, q))
  for (i in seq_len(q)) {
    for (j in seq_len(i)) {
      before <- seq_len(j - 1)
      explained <- rowSums(
        root[, i, before, drop = FALSE] * root[, j, before, drop = FALSE]
      )
      root[, i, j] <- if (i == j) {
        sqrt(pmax(1 - explained, .Machine$double.eps))
      } else {
        (cor[, (i - 1) * (i - 2) / 2 + j] - explained) / root[, j, j]
      }
    }
  }
  root * c(sd)
}
