# A model is a list of responses. Each is a spec with its own rows, family and
# predictors, and they may share group terms.

# The joint model has the `responses`, and those fields of a spec that name the
# parameters and give their priors. Its coefficients and its dispersions are
# listed response by response.
join_responses <- function(responses) {
  field <- function(read) unlist(lapply(responses, read), use.names = FALSE)
  pieces <- flattened(lapply(c("groups", "smooths"), term_pieces, responses))
  keys <- vapply(seq_along(pieces), function(i) {
    as.character(pieces[[i]]$term[["shared_as"]] %||% -i)
  }, "")
  number <- match(keys, unique(keys))
  terms <- lapply(unname(split(pieces, number)), joined_term)
  is_group <- vapply(terms, function(term) term$list == "groups", NA)
  joint <- c(responses[[1]][c("keep_effects", "prior_only")], list(
    responses = responses, coefficients = field(sampled_coefficients),
    dispersion = field(function(spec) spec$dispersion),
    groups = terms[is_group], smooths = terms[!is_group],
    prior_hint = responses[[1]][["prior_hint"]]
  ))
  joint$priors <- joined_priors(responses, pieces, number, terms)
  joint$parameters <- parameter_table(joint, field(function(spec) {
    spec$parameters$transform[seq_along(spec$dispersion)]
  }))
  joint
}

# The terms of every response in one `list`, which is "groups" or "smooths".
# Each comes with the number of its `response`, and its `place` among that
# response's terms.
term_pieces <- function(list, responses) {
  flattened(lapply(seq_along(responses), function(r) {
    spec <- responses[[r]]
    before <- if (list == "groups") 0 else length(spec$groups)
    lapply(seq_along(spec[[list]]), function(t) {
      term <- spec[[list]][[t]]
      list(term = term, list = list, response = r, place = before + t)
    })
  }))
}

# Terms with the same `shared_as` label have the same levels, and become one
# term whose effects are all correlated. The rows of the data stay in its
# `pieces`. Each piece says which `response` it is for, and which `columns` of
# the joined term it has.
joined_term <- function(pieces) {
  parts <- lapply(pieces, `[[`, "term")
  field <- function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)
  term <- parts[[1]]
  term[c("index", "x")] <- NULL
  if (length(parts) > 1) {
    term$sd <- term$columns <- field("sd")
    pairs <- which(upper.tri(diag(length(term$sd))), arr.ind = TRUE)
    term$cor <- paste0("cor_", term$sd[pairs[, 1]], "__", term$sd[pairs[, 2]])
    term$effects <- matrix(field("effects"), ncol = length(term$sd))
  }
  term$list <- pieces[[1]]$list
  term$pieces <- lapply(pieces, function(piece) {
    c(piece$term[c("index", "x")], list(
      response = piece$response, columns = match(piece$term$sd, term$sd),
      predictors = term_predictors(piece$term)
    ))
  })
  term
}

# `number` says which of the joint `terms` each of the `pieces` is in. A shared
# term takes the prior of its correlations from its first piece.
joined_priors <- function(responses, pieces, number, terms) {
  piece_keys <- vapply(pieces, function(x) paste(x$response, x$place), "")
  flattened(lapply(seq_along(responses), function(r) {
    rows <- lapply(responses[[r]]$priors, function(row) {
      if (is.null(row[["term"]])) return(c(row, response = r))
      i <- match(paste(r, row$term), piece_keys)
      row$term <- number[i]
      if (row$class == "cor" && i > match(number[i], number)) return(NULL)
      if (is.null(row[["coefficient"]])) return(row)
      own <- pieces[[i]]$term
      joined <- terms[[row$term]]
      sd <- own$sd[match(row$coefficient, own$columns)]
      replace(row, "coefficient", joined$columns[match(sd, joined$sd)])
    })
    Filter(Negate(is.null), rows)
  }))
}
