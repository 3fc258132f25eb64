# Each generator is compared with the package's own, in law and in form.

expect_same_generator <- function(call, at_most = 0.8) {
  skip_if_not_installed(as.character(call[[1]][[2]]))
  theirs <- withr::with_seed(1, eval(bquote(replicate(3000, unlist(.(call))))))
  expect_silent(
    ours <- eval(bquote(anti_replicate(3000, unlist(.(call)), seed = 1)))
  )
  one <- eval(bquote(anti_replicate(2, .(call), FALSE, seed = 1)))[[1]]
  form <- function(x) rapply(list(x), function(x) x * 0, how = "replace")
  expect_equal(form(one), form(withr::with_seed(1, eval(call))))

  theirs <- matrix(theirs, ncol = 3000)
  values <- replicate_matrix(ours)
  for (i in which(apply(theirs, 1, stats::sd) > 0)) {
    test <- suppressWarnings(ks.test(values[i, ], theirs[i, ]))
    expect_gt(test$p.value, 1e-4, label = deparse1(call))
  }
  expect_lt(vrf(ours < rowMeans(theirs))$vrf[1], at_most)
}

scale <- matrix(c(2, 0.7, 0.7, 1), 2)

compiled <- expression(
  truncnorm::rtruncnorm(2, 0, c(1, Inf), 1, 2),
  bayesm::rtrun(0:1, c(1, 2), c(0, -Inf), c(1, 0)),
  bayesm::rdirichlet(c(2, 0.5, 4)),
  bayesm::rwishart(5, .(scale)),
  extraDistr::rdirichlet(3, rbind(c(2, 0.5, 4), 1:3)),
  extraDistr::rwald(2, c(1, 5), c(3, 0.5)),
  SuppDists::rinvGauss(2, c(1, 5), 2),
  actuar::rinvgauss(2, 2, dispersion = c(0.1, 4)),
  actuar::rinvgamma(2, c(3, 0.7), scale = 2),
  CholWishart::rInvWishart(2, 6, .(scale))
)
in_r <- expression(
  MCMCpack::rdirichlet(1, c(2, 0.5, 4)), MCMCpack::rinvgamma(2, 3, 2),
  MCMCpack::riwish(6, .(scale)), gtools::rdirichlet(1, c(2, 0.5, 4)),
  statmod::rinvgauss(2, 1, 3), extraDistr::rinvgamma(2, 3, 2),
  stats::arima.sim(list(ar = 0.5), 2), base::jitter(1:2)
)

for (call in c(compiled, in_r)) {
  test_that(paste(deparse(call[[1]]), "keeps its law, and is coupled"), {
    expect_same_generator(eval(call("bquote", call)))
  })
}

test_that("the inverse Gaussian has its exact distribution function", {
  skip_if_not_installed("actuar")
  for (shape in c(0.01, 1, 300)) {
    x <- anti_replicate(2, actuar::rinvgauss(5e4, 2, shape), seed = 1)
    expect_law(x[, 1], actuar::pinvgauss, 2, shape)
  }
})

test_that("arguments that we do not serve go to the package", {
  skip_if_not_installed("extraDistr")
  x <- suppressWarnings(anti_replicate(2, extraDistr::rwald(1, -1, 1)))
  expect_true(all(is.na(x)))
})
