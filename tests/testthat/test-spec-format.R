saved_fits <- function(format) {
  file <- test_path("saved", paste0("format-", format), "results.rds")
  Filter(function(x) inherits(x, "anti_fit"), readRDS(file)$draws)
}

test_that("an older fit gets the table and the priors that it would get now", {
  old <- saved_fits(2)
  for (name in c("glm", "glmer")) {
    then <- fit_spec(old[[name]])
    now <- fit_spec(saved_fits(3)[[name]])
    expect_identical(then$parameters, now$parameters)
    normals <- lapply(list(then, now), function(fit) {
      rows <- coefficient_rows(priors_of(fit))
      normal <- normal_stand_in(rows, fit$coefficients)
      list(normal$mean, crossprod(normal$root))
    })
    expect_equal(normals[[1]], normals[[2]])
    others <- lapply(list(then, now), function(fit) {
      table <- rows_of_class(priors_of(fit), c("dispersion", "sd", "cor"))
      lapply(table, function(row) unname(unlist(row$arguments)))
    })
    expect_equal(others[[1]], others[[2]])
  }
})

test_that("a fit of any format prints its priors, and can be refitted", {
  withr::local_seed(1)
  for (fit in unlist(lapply(1:3, saved_fits), recursive = FALSE)) {
    expect_output(print(fit), "Priors: .*(normal|flat)")
    held <- suppressWarnings(held_out_densities(fit_spec(fit), list(1:2)))
    expect_true(all(is.finite(held$elpd)))
  }
})
