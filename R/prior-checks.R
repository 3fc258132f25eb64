# What must hold of a regression's priors, whichever call they came from.

check_priors <- function(spec) {
  flat <- Filter(function(row) row$law == "flat", spec$priors)
  if (spec$prior_only && length(flat) > 0) {
    abort(
      "`prior_PD = TRUE` samples the prior, which must be proper. It is flat ",
      "for ", listing(ticked(vapply(flat, prior_subject, "", spec))), "."
    )
  }
  if (length(rows_of_class(flat, "dispersion")) > 0) {
    check_flat_dispersion(spec, length(coefficient_rows(flat)))
  }
  for (row in rows_of_class(flat, "constant")) refuse_flat(row$coefficient)
  for (row in rows_of_class(spec$priors, c("constant", "dispersion", "sd"))) {
    above <- law_of(row)[["above"]]
    if (!is.null(above) && above(lower_bound(row), row$arguments) < 1e-100) {
      abort(
        "The prior of ", ticked(prior_subject(row, spec)), " has no mass ",
        "above ", lower_bound(row), ", where that parameter lies."
      )
    }
  }
}

check_flat_dispersion <- function(spec, n_flat) {
  declared <- parameters_of_kind(family_of(spec), "scalar")[[1]]
  if (declared$proper || sum(spec$weights > 0) < n_flat + 2) {
    refuse_flat(spec$dispersion)
  }
}

refuse_flat <- function(name) {
  abort(
    "The posterior is improper under a flat prior on ", ticked(name),
    ". Give `prior_aux` a proper one."
  )
}

# The name of what a row is on.
prior_subject <- function(row, spec) {
  term <- if (!is.null(row[["term"]])) model_terms(spec)[[row$term]]
  switch(row$class,
    b = ,
    constant = ,
    Intercept = row$coefficient,
    combination = "a combination of coefficients",
    dispersion = {
      place <- match(row$parameter, spec$dispersion)
      on_power <- powers_of_scales(spec$parameters)[place] != 1
      on_root <- on_power && isTRUE(row$on_sd)
      sprintf(if (on_root) "1 / sqrt(%s)" else "%s", row$parameter)
    },
    sd = if (is.null(row[["coefficient"]])) {
      toString(term$sd)
    } else {
      term$sd[match(row$coefficient, term$columns)]
    },
    cor = toString(term$cor)
  )
}
