# `u` is iterations by chains by 2, and should be uniform on the unit square in
# each chain. The chains should be negatively correlated.
expect_coupled_uniforms <- function(u, at_most = -0.1) {
  for (chain in seq_len(ncol(u))) {
    expect_law(u[, chain, ], punif)
    expect_independent(u[, chain, 1], u[, chain, 2])
    expect_independent(u[-1, chain, 1], u[-nrow(u), chain, 1])
  }
  expect_lt(cor(u[, 1, 1], u[, 2, 1]), at_most)
}

# Draws two variates in each call of r<law>(), and maps them through p<law>().
# A count is spread evenly over its jump in the distribution function.
uniforms_of <- function(law, arguments, n = 2, iter = 2000) {
  call <- as.call(c(as.name(paste0("r", law)), n, arguments))
  x <- eval(bquote(draws_of(.(call), iter)))
  recycled <- lapply(arguments, function(a) {
    rep(rep_len(a, n), each = 3 * iter)
  })
  cdf <- function(x) {
    array(do.call(paste0("p", law), c(list(c(x)), recycled)), dim(x))
  }
  if (!law %in% c("binom", "pois", "geom", "nbinom", "hyper")) return(cdf(x))
  cdf(x - 1) + withr::with_seed(2, runif(length(x))) * (cdf(x) - cdf(x - 1))
}

test_that("each chain has each law, and a call's elements are independent", {
  cases <- list(
    unif = list(-1, 2:3), norm = list(1:2, 3), lnorm = list(1, c(0.5, 2)),
    exp = list(2:3), gamma = list(c(1, 1.3), 2), gamma = list(0.2, scale = 3),
    gamma = list(c(40, 1e9)), beta = list(2, c(1.1, 30)), beta = list(0.3, 0.6),
    beta = list(c(0.02, 5), c(4, 0.5)), beta = list(2, 3, ncp = 4),
    chisq = list(c(1, 7)), chisq = list(3, ncp = c(2, 50)), t = list(c(1, Inf)),
    t = list(9, ncp = 1), cauchy = list(1, 2), logis = list(1, 2),
    weibull = list(c(0.7, 3), 2), binom = list(1, c(0.4, 0.8)),
    binom = list(c(12, 190), c(0.8, 0.5)), binom = list(c(2e9, 400), 0.7),
    pois = list(c(2, 99)), pois = list(c(100, 1e9)), geom = list(c(0.3, 1e-4)),
    nbinom = list(c(0.4, 30), 0.3), nbinom = list(c(2, 0.05), mu = c(500, 9)),
    nbinom = list(c(3, 1e8), mu = 4), hyper = list(300, 500, 100),
    hyper = list(c(9, 4e4), 12:13, c(15, 3e4)), f = list(c(3, Inf), c(Inf, 9)),
    f = list(4, 12, ncp = 3)
  )
  for (i in seq_along(cases)) {
    expect_coupled_uniforms(uniforms_of(names(cases)[i], cases[[i]]))
  }
})

test_that("those tests catch a recycled uniform and a slightly wrong law", {
  u <- draws_of(rep(runif(1), 2))
  expect_failure(expect_independent(u[, 1, 1], u[, 1, 2]))
  u <- pgamma(draws_of(rgamma(2, 2.3)), 2)
  expect_failure(expect_law(u[, 1, ], punif))
})

test_that("the gamma law is right in the tails, where proposals are rejected", {
  edges <- c(0, 1e-4, 1e-3, 1:99 / 100, 1 - 1e-3, 1 - 1e-4, 1)
  for (shape in c(1.01, 2.5, 12)) {
    x <- draws_of(rgamma(400, shape), 1000, 2)[, 2, ]
    cells <- findInterval(x, qgamma(edges, shape))
    expect_gt(count_test(cells, diff(edges)), 1e-4)
  }
})

# The uniforms that a call would invert, and then its variates.
with_uniforms <- function(n, generator, ...) {
  x <- anti_replicate(30, seed = 1, {
    cbind(withr::with_preserve_seed(runif(n)), generator(n, ...))
  })
  list(u = c(x[, 1, ]), x = c(x[, 2, ]))
}

test_that("counts are R's quantiles of the uniforms", {
  mean <- c(0, 1e-9, 0.5, 7, 99.9, 100, 1234.5, 1e8)
  with(with_uniforms(240, rpois, mean), expect_equal(x, qpois(u, mean)))
  size <- c(0, 5, 5, 1, 30, 199, 1000, 1e7)
  p <- c(0.5, 0, 1, 0.3, 0.9, 0.5, 0.75, 2e-5)
  with(with_uniforms(240, rbinom, size, p), expect_equal(x, qbinom(u, size, p)))
})

test_that("so are many counts of one law, which come from a table", {
  cases <- list(
    pois = 3.3, pois = 0, binom = c(1, 0.25), binom = c(900, 0.7), geom = 0.2
  )
  for (i in seq_along(cases)) {
    law <- paste0(c("r", "q"), names(cases)[i])
    drawn <- do.call(with_uniforms, c(600, get(law[1]), as.list(cases[[i]])))
    expect_equal(drawn$x, do.call(law[2], c(list(drawn$u), cases[[i]])))
  }
})

test_that("sample() has R's law, with and without weights and replacement", {
  w <- c(1, 0, 4, 2)
  pairs <- outer(w, w)
  without <- (pairs / (sum(w) - w)) * (1 - diag(4))
  expect_pairs <- function(x, weights) {
    for (chain in 1:3) {
      cells <- x[, chain, 1] + 4 * (x[, chain, 2] - 1)
      expect_true(all(weights[cells] > 0))
      possible <- which(weights > 0)
      expect_gt(count_test(match(cells, possible), weights[possible]), 1e-4)
    }
    expect_lt(cor(x[, 1, 1], x[, 2, 1]), -0.15)
  }
  expect_pairs(draws_of(sample(4, 2, TRUE)), matrix(1, 4, 4))
  expect_pairs(draws_of(sample.int(4, 2)), 1 - diag(4))
  expect_pairs(draws_of(sample(11:14)[c(1, 4)] - 10), 1 - diag(4))
  expect_pairs(draws_of(sample.int(4, 2, TRUE, w)), pairs)
  expect_pairs(draws_of(sample(1:4, 2, prob = w)), without)
})

test_that("rmultinom() has its law, with independent columns", {
  x <- draws_of(rmultinom(2, 3, c(2, 0, 1, 3, 0)))
  grid <- expand.grid(a = 0:3, c = 0:3)
  weights <- apply(grid, 1, function(n) {
    if (sum(n) > 3) 0 else dmultinom(c(n, 3 - sum(n)), prob = c(2, 1, 3))
  })
  expect_true(all(x[, , c(2, 5)] == 0) && all(rowSums(x[, 1, 1:5]) == 3))
  for (chain in 1:3) {
    cells <- match(x[, chain, 1] + 4 * x[, chain, 3] + 1, which(weights > 0))
    expect_gt(count_test(cells, weights[weights > 0]), 1e-4)
    both <- x[, chain, 1] + 4 * x[, chain, 6] + 1
    margin <- dbinom(0:3, 3, 1 / 3)
    expect_gt(count_test(both, c(outer(margin, margin))), 1e-4)
  }
  expect_lt(cor(x[, 1, 1], x[, 2, 1]), -0.15)
})

sigma <- matrix(c(2, 1, -0.5, 1, 3, 0.3, -0.5, 0.3, 1), 3)

test_that("rWishart() has its law, with independent matrices", {
  x <- draws_of(rWishart(2, 4.5, sigma))
  through <- function(f) {
    values <- apply(x, 1:2, function(w) apply(array(w, c(3, 3, 2)), 3, f))
    aperm(values, c(2, 3, 1))
  }
  # For any a, a'Wa and 1 / a'W^-1 a are scaled chi-squares.
  a <- c(1, -2, 1.5)
  expect_coupled_uniforms(through(function(w) {
    pchisq(sum(a * w %*% a) / sum(a * sigma %*% a), 4.5)
  }), -0.05)
  expect_coupled_uniforms(through(function(w) {
    pchisq(sum(a * solve(sigma, a)) / sum(a * solve(w, a)), 4.5 - 2)
  }), 0)
})

test_that("multivariate normals have their law, with independent rows", {
  skip_if_not_installed("MASS")
  skip_if_not_installed("mvtnorm")
  expect_normal_rows <- function(x) {
    rows <- lapply(1:2, function(row) {
      sweep(matrix(x[, , row + c(0, 2, 4)], ncol = 3), 2, 1:3) %*%
        solve(chol(sigma))
    })
    shape <- c(dim(x)[1:2], 2)
    expect_coupled_uniforms(array(pnorm(rows[[1]][, 2:3]), shape))
    expect_coupled_uniforms(array(pnorm(sapply(rows, `[`, , 1)), shape))
  }
  expect_normal_rows(draws_of(MASS::mvrnorm(2, 1:3, sigma), 600))
  expect_normal_rows(
    draws_of(mvtnorm::rmvnorm(2, 1:3, sigma, checkSymmetry = FALSE), 600)
  )
  x <- draws_of(mvtnorm::rmvt(2, sigma, 5, checkSymmetry = FALSE), 400)
  expect_coupled_uniforms(pt(x[, , 5:6], 5))
})

test_that("rtruncnorm() has its law, far into either tail", {
  skip_if_not_installed("truncnorm")
  x <- draws_of(truncnorm::rtruncnorm(2, 0, 3, 1, 2))
  expect_coupled_uniforms(array(truncnorm::ptruncnorm(x, 0, 3, 1, 2), dim(x)))
  x <- draws_of(truncnorm::rtruncnorm(2, c(30, -Inf), c(Inf, -30)))
  expect_coupled_uniforms(pnorm(-abs(x)) / pnorm(-30))
})

# What a call gives, apart from its random values.
outcome_of <- function(code) {
  warnings <- capture_warnings(x <- tryCatch(code, error = identity))
  if (inherits(x, "error")) return(x)
  flat <- unlist(x)
  list(
    warnings, typeof(x), length(x), attributes(x), is.na(flat),
    is.infinite(flat)
  )
}

test_that("arguments, recycling, types, warnings and errors are R's", {
  calls <- alist(
    rnorm(0), rnorm(2.9), rnorm(c(5, 5, 5)), rnorm(NULL), rnorm(numeric()),
    rnorm(-1), rnorm(NA), rnorm("2"), rnorm(), rnorm(1, 1:3), rnorm(3, 1:2),
    rnorm(2, c(a = 1, b = 2)), rnorm(4, diag(2)), rnorm(2, sd = c(1, -1)),
    rnorm(2, NA), rnorm(2, numeric()), rnorm(1, "a"), rnorm(1, factor(1)),
    rnorm(1, list(1)), rnorm(1, Inf), rnorm(s = 0, 2), rnorm(1, 1, 1, 1),
    rnorm(TRUE, TRUE), runif(1, 2, 1), runif(1, 0, Inf), runif(1, 1, 1),
    rexp(2, c(0, Inf)), rexp(1, -1), rlnorm(1, 0, -1), rgamma(1), rgamma(1, 0),
    rgamma(1, 1, 0), rgamma(1, -1), rgamma(1, 1, 2, 0.5), rgamma(1, 1, 2, 3),
    rbeta(3, c(0, Inf, 1), 1), rbeta(9, 1e-4, 1e-4), rbeta(1, -1, 1, 2),
    rchisq(1, 0), rchisq(1, -1), rchisq(1, 1, -1), rt(1, 0), rt(1, -1, 1),
    rbinom(2, 3L, 0:1), rbinom(1, 1.5, 0.5), rbinom(1, 1, 1.1), rpois(1, 1e10),
    rbinom(1, 1e10, 0.5), rpois(2, c(1, NA)), rpois(1, 2), rgeom(2, 0:1),
    rgeom(1, 1), rcauchy(1, 0, 0), rlogis(1, 0, 0), rweibull(1, 1, 0),
    sample(5), sample(2.5), sample(0), sample(NULL), sample(3, 4), sample(3, 0),
    sample(letters, 2), sample(factor(1:3), 2), sample(c(a = 1)), sample(3, -1),
    sample(3, 2, prob = c(1, 0, 0)), sample(3, 1, prob = 1:2), sample(3, 1, NA),
    sample(2, 1, prob = c(NA, 1)), sample(2, 1, prob = c(0, 0)), sample(3, 1:2),
    sample(2, 1, prob = c(-1, 2)), sample(2, 1, prob = c(Inf, 1)),
    sample.int(1e10, 1), sample.int(1:2), sample.int(9, 2, useHash = TRUE),
    rmultinom(2, 3, c(a = 1, b = 2)), rmultinom(0, 1, 1), rmultinom(1, -1, 1),
    rmultinom(1, 0, 1:2), rmultinom(1, 2, c(0, 0)), rWishart(2, 3, sigma),
    rWishart(1, 2, sigma), rWishart(1, 5, -sigma), rWishart(1, 5, 2),
    rWishart(0, 3, sigma), rWishart(1, 3, matrix(1L)), rt(1, c(3, 5), 1),
    rf(1, 2:3, 4, 1), rbeta(1, 1:2, 1, 1), sample(1:5, TRUE), sample(TRUE),
    sample.int(TRUE), sample(5, 2, "a"), sample(5, 2, c(TRUE, TRUE)),
    sample(5, 2, 2), sample(5, 2.7), sample(5, factor(2)), sample(list(1, 2)),
    sample(4, 2, prob = diag(2)), sample(2, prob = c(TRUE, TRUE)), rpois(1),
    rnbinom(1, 2), rnbinom(1, 2, 0.5, 1), rnbinom(1, 2, mu = 1),
    rhyper(1, 1, 1, 3),
    rmultinom(1, 2, matrix(1:2, dimnames = list(1:2))), rmultinom(1:2, 1, 1),
    rmultinom(1, 2, table(c(1, 1, 2))), rmultinom(1, 2, 1), rexp(1, "a")
  )
  if (requireNamespace("truncnorm", quietly = TRUE)) {
    calls <- c(calls, alist(
      truncnorm::rtruncnorm(1, 0:2), truncnorm::rtruncnorm(0),
      truncnorm::rtruncnorm(2, 1, 1), truncnorm::rtruncnorm("a"),
      truncnorm::rtruncnorm(1, numeric()), truncnorm::rtruncnorm(1:3)
    ))
  }
  withr::local_seed(1)
  outcomes <- lapply(calls, function(call) call("outcome_of", call))
  # Code in a namespace does not see the masks on the search path.
  for (parent in list(globalenv(), asNamespace("stats"))) {
    home <- new.env(parent = parent)
    list2env(list(outcome_of = outcome_of, sigma = sigma), home)
    all <- as.call(c(quote(list), outcomes))
    seen <- eval(bquote(anti_replicate(1, .(all), FALSE)), home)[[1]]
    for (i in seq_along(calls)) {
      expect_identical(
        seen[[i]], eval(outcomes[[i]], home), label = deparse(calls[[i]])
      )
    }
  }
})

test_that("a generator draws alike through its mask and past it", {
  calls <- quote(c(
    rgamma(2, 0.5), rbinom(2, 9, 0.7), sample.int(9, 2), rbeta(1, 2, 3),
    rWishart(1, 3, diag(2)), rmultinom(1, 5, 1:3), rt(1, 3, 1)
  ))
  draws <- lapply(list(globalenv(), asNamespace("stats")), function(parent) {
    home <- new.env(parent = parent)
    eval(bquote(anti_replicate(4, .(calls), seed = 1)), home)
  })
  expect_identical(draws[[1]], draws[[2]])
})
