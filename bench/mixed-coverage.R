# How often the 95% Monte Carlo intervals of a default anti_glmer() fit hold the
# exact value.
source(file.path("tests", "testthat", "helper-mixed.R"), local = TRUE)

covered <- function(label, formula, data, family, exact, runs = 500) {
  hits <- replicate(runs, {
    table <- summary(
      anti_glmer(formula, data, family, keep_effects = FALSE),
      c(0.025, 0.975), "all",
      variables = rownames(exact)
    )
    vapply(names(exact), function(name) {
      se <- table[[if (name == "mean") "mcse" else paste0("mcse_", name)]]
      abs(table[[name]] - exact[[name]]) < 1.96 * se
    }, logical(nrow(exact)))
  })
  shares <- 100 * rowMeans(hits, dims = 2)
  data.frame(model = label, variable = rownames(exact), shares)
}

crossed <- balanced_data(1, 0.7)
publish(rbind(
  covered(
    "Binary, 20 levels", cbind(successes, failures) ~ (1 | g), binary_levels(),
    binomial(), binary_levels_exact(binary_levels())
  ),
  covered(
    "Gaussian, crossed", y ~ (1 | a) + (1 | b), crossed, gaussian(),
    two_factor_exact(crossed)[1:3, ]
  ),
  covered(
    "Gaussian, slopes", y ~ x + (x | g), slopes_data(), gaussian(),
    slopes_exact(slopes_data())
  )
), "mixed-coverage")
