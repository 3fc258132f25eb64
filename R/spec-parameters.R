# The table of a regression's parameters: the one source of their positions, in
# R and in C++.

# The names of a fit's variables, in the order of its columns.
fit_variables <- function(spec, effects = spec$keep_effects) {
  terms <- model_terms(spec)
  field <- function(name) unlist(lapply(terms, `[[`, name))
  c(
    sampled_coefficients(spec), spec$dispersion, field("sd"), field("cor"),
    unlist(lapply(terms[kept_terms(spec, effects)], `[[`, "effects"))
  )
}

# Whether a fit keeps each term's effects. It always keeps a smooth's, since it
# cannot predict without them.
kept_terms <- function(spec, effects = spec$keep_effects) {
  seq_along(model_terms(spec)) > length(spec$groups) | isTRUE(effects)
}

# The names of all variables but the effects.
main_variables <- function(spec) {
  effects <- unlist(lapply(spec[["smooths"]], `[[`, "effects"))
  setdiff(fit_variables(spec, FALSE), effects)
}

# The sampler holds a constant such as `nu` as a coefficient too, on the scale
# of its link.
sampled_coefficients <- function(spec) {
  others <- lapply(spec[["others"]], `[[`, "coefficients")
  c(spec$coefficients, spec[["thresholds"]], unlist(others, use.names = FALSE))
}

# The coefficients of all the formulas, and the thresholds.
all_coefficients <- function(spec) {
  setdiff(sampled_coefficients(spec), constant_others(spec))
}

# The names of the constants and the dispersion, and of the sds and correlations
# of the terms.
scale_parameters <- function(spec) {
  setdiff(main_variables(spec), all_coefficients(spec))
}

# The sampler holds every scale as an sd. Users see it to this power.
scale_powers <- c(sd = 1, inverse_variance = -2)

# `transform` has the transform of each dispersion. A row of the table is one
# parameter, of some `size`. Its elements start at `position` among the
# sampler's coordinates, and at `column` among the variables. The effects of all
# terms are one row, whose order R/regression-layout.R gives.
parameter_table <- function(spec, transform) {
  terms <- seq_along(model_terms(spec))
  sizes <- function(field) lengths(lapply(model_terms(spec), `[[`, field))
  counts <- c(length(spec$dispersion) + length(terms), length(terms), 1, 1)
  table <- list(
    name = c(
      spec$dispersion, sprintf("sd %d", terms), sprintf("cor %d", terms),
      "coefficients", "effects"
    ),
    block = rep(c("scales", "correlations", "coefficients", "effects"), counts),
    size = c(
      rep(1L, length(spec$dispersion)), sizes("sd"), sizes("cor"),
      length(sampled_coefficients(spec)), sum(sizes("effects"))
    ),
    transform = c(
      transform, rep(c("sd", "partial_correlations"), each = length(terms)),
      "linear", "normal_given_the_rest"
    )
  )
  starts <- function(order) {
    (cumsum(table$size[order]) - table$size[order] + 1L)[order(order)]
  }
  table$position <- starts(seq_along(table$name))
  table$column <- starts(order(table$block != "coefficients"))
  as_table(table)
}

# The places of a block's elements: `among` is "position" or "column".
block_places <- function(table, block, among = "position") {
  rows <- table$block %in% block
  sequence(table$size[rows], table[[among]][rows])
}

# The places of one parameter's elements within its own block.
within_block <- function(table, name) {
  row <- match(name, table$name)
  first <- table$position[match(table$block[row], table$block)]
  table$position[row] - first + seq_len(table$size[row])
}

# For each of the scales, the power of its sd that users see.
powers_of_scales <- function(table) {
  rows <- table$block == "scales"
  rep(unname(scale_powers[table$transform[rows]]), table$size[rows])
}

# The `ParameterTable` of src/regression/model.h, which counts from 0.
engine_table <- function(table) {
  blocks <- c("scales", "correlations", "coefficients", "effects")
  lapply(stats::setNames(nm = blocks), function(block) {
    rows <- which(table$block == block)
    list(
      position = c(table$position[rows], 1)[1] - 1,
      column = c(table$column[rows], 1)[1] - 1, size = sum(table$size[rows])
    )
  })
}
