# The coverage of default runs in the families that glm() lacks.
source(file.path("bench", "coverage-of.R"), local = TRUE)
helpers <- test_helpers("regression", "families")
cases <- helpers$quadrature_cases

publish(rows_of(names(cases), function(name) {
  exact <- as.matrix(helpers$case_exact(cases[[name]], points = 91))
  coverage_of(name, function(seed) {
    helpers$case_draws(cases[[name]], seed = seed)
  }, exact, runs = 300)
}), "family-coverage")
