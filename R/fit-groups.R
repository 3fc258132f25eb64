# Which group terms a prediction includes, and the effects of their levels.

# The design of the fitted rows or of `newdata`, with the group terms that
# `re_form` asks for. Each element of its `groups` has the `index` and `x` of
# predictors(), and the fit's `term`.
prediction_design <- function(spec, newdata = NULL, re_form = NULL,
                              allow_new = FALSE, seed = NULL) {
  chosen <- chosen_terms(spec, re_form)
  check_flag(allow_new, "allow.new.levels")
  if (!is.null(seed)) random_key(seed)
  design <- group_design(spec, newdata, chosen, allow_new)
  explain_missing_levels(design)
  ready_design(spec, design, seed)
}

# A column of NA is how glmmTMB is asked to leave out a group term.
explain_missing_levels <- function(design) {
  absent <- Find(function(part) all(is.na(part$index)), design$groups)
  if (length(absent$index) == 0) return(invisible())
  explain_dialect(
    ticked(absent$term$name), " is missing in `newdata`, so the predictions ",
    "are too. To set the group effects to 0, as glmmTMB then does, use ",
    "`re.form = NA`."
  )
}

# New levels are numbered on from the fitted ones. Their `streams` of random
# numbers follow from the term and the level, and not from the order of the
# rows.
group_design <- function(spec, newdata, chosen, allow_new) {
  design <- predictors(spec, newdata, chosen, allow_new)
  design$groups <- Map(function(part, term) {
    new <- !is.na(part$new_level)
    levels <- unique(part$new_level[new])
    part$index[new] <- length(term$levels) + match(part$new_level[new], levels)
    streams <- vapply(sprintf("%s %s", term$sd[1], levels), text_hash, 0)
    list(index = part$index, x = part$x, term = term, streams = unname(streams))
  }, design$groups, spec$groups[chosen])
  design
}

# A whole number below 2^44, so that each step is exact.
text_hash <- function(text) {
  bytes <- as.integer(charToRaw(enc2utf8(text)))
  Reduce(function(hash, byte) (257 * hash + byte) %% (2^44 - 17), bytes, 0)
}

# Checks that the fit has the effects of the known levels. Each term with new
# levels gets a `key`, from which their effects are drawn.
ready_design <- function(spec, design, seed) {
  new <- lapply(design$groups, function(part) is_new_level(part, part$index))
  if (!all(unlist(new), na.rm = TRUE)) {
    check_effects_kept(
      spec, "A prediction for a fitted level",
      " To leave the group terms out, use `re.form = NA`."
    )
  }
  open <- which(vapply(new, any, NA, na.rm = TRUE))
  key <- if (length(open) > 0) random_key(seed)
  for (t in open) design$groups[[t]]$key <- key
  design
}

is_new_level <- function(part, index) index > length(part$term$levels)

check_effects_kept <- function(spec, what, hint = NULL) {
  if (length(spec$groups) == 0 || spec$keep_effects) return(invisible())
  abort(
    what, " needs the effects of single levels, which `keep_effects = FALSE` ",
    "dropped. Refit with `keep_effects = TRUE`.", hint
  )
}

# The positions in `spec$groups` of the terms that lme4's `re.form` names.
chosen_terms <- function(spec, re_form) {
  if (is.null(re_form)) return(seq_along(spec$groups))
  if (is.atomic(re_form) && identical(is.na(re_form), TRUE)) return(integer())
  if (!inherits(re_form, "formula")) {
    refuse("re.form", "NULL, NA or a formula like `~ (1 | g)`", re_form)
  }
  if (length(all.vars(re_form[[length(re_form)]])) == 0) return(integer())
  bars <- split_bars(re_form[[length(re_form)]])$bars
  if (length(bars) == 0) {
    abort("`re.form` has no group term. Write each like `~ (1 | g)`.")
  }
  bars <- unlist(lapply(bars, expand_bar))
  sort(unique(unlist(lapply(bars, matching_terms, spec))))
}

matching_terms <- function(bar, spec) {
  shape <- function(term) {
    list(
      sort(term$by), attr(term$terms, "intercept"),
      sort(attr(term$terms, "term.labels"))
    )
  }
  wanted <- read_bar(bar)
  found <- which(vapply(spec$groups, function(term) {
    identical(shape(term), shape(wanted))
  }, NA))
  if (length(found) == 0) {
    known <- unique(vapply(spec$groups, `[[`, "", "label"))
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
  streams <- part$streams[levels - length(part$term$levels)]
  z <- vapply(streams, function(stream) {
    with_child_seed(part$key, stream, stats::rnorm(draws$n * q))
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
