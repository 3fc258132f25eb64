# Normals with sd 1 about the columns of `centres`.
mixture_model <- function(centres, weights, start) {
  density <- function(x) {
    logs <- log(weights) - colSums((x - centres)^2) / 2
    shares <- exp(logs - max(logs))
    slope <- c(centres %*% shares) / sum(shares) - x
    `attr<-`(slope, "log_prob", max(logs) + log(sum(shares)))
  }
  model_in_r(density, c(same = 1, mirrored = 2), start)
}

far_apart <- cbind(c(3, 6, -6), c(3, -6, 6))

test_that("a second mode gets a warning that names what differs", {
  model <- mixture_model(far_apart, c(1, 1), c(0, 1, -1))
  expect_warning(
    draws <- sample_in_r(model, iter = 100),
    "other values of `mirrored`\\.", class = "antithetic_multimodal"
  )
  expect_identical(unique(sign(draws[["mirrored[1]"]])), 1)
})

test_that("a minor mode is left for a better one, unless the user chose it", {
  model <- mixture_model(far_apart, c(1e-9, 1), c(0, 4, -4))
  expect_warning(
    chosen <- sample_in_r(model, iter = 100), class = "antithetic_multimodal"
  )
  expect_identical(unique(sign(chosen$`mirrored[1]`)), 1)
  model$any_start <- TRUE
  free <- expect_silent(sample_in_r(model))
  expect_identical(unique(sign(free$`mirrored[1]`)), -1)
})

test_that("modes that the chains move between get no warning", {
  model <- mixture_model(cbind(c(0, 2.6, 0), c(0, -2.6, 0)), 1:2, c(0, 2, 0))
  found <- with_fixed_seed(explore_model(model, calls_spec(model, 10)))
  expect_gt(length(found$rivals), 0)
  draws <- expect_silent(sample_in_r(model, iter = 3000))
  expect_means(draws, c(`mirrored[1]` = -2.6 / 3))
})

test_that("a rival that leads back to the draws is no mode", {
  seen <- list(c(-1, 0, 1), c(-1, 0, 1))
  rivals <- list(list(centre = c(0, 9)))
  judge <- function(at) {
    trial <- function(fit) list(c(-1, 0, 1), at + c(-1, 0, 1))
    warn_of_rival_modes(rivals, seen, trial, c("a", "b"))
  }
  expect_silent(judge(1))
  expect_warning(judge(8), "values of `b`")
})
