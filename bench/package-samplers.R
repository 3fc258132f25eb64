# LearnBayes's samplers, which are written in R, and the compiled samplers of
# the tests, in anti_run() and by themselves.
source(file.path("bench", "packages-of.R"), local = TRUE)
install_missing("LearnBayes")
Rcpp::sourceCpp(
  file.path("tests", "testthat", "cpp", "samplers.cpp"),
  env = environment()
)

pumps <- environment(test_helpers("updates")$pumps_update)
donner <- read_data("donner", "LearnBayes")
darwin <- read_data("darwin", "LearnBayes")
grades <- as.matrix(read_data("iowagpa", "LearnBayes"))
deaths <- read_data("cancermortality", "LearnBayes")
mode <- LearnBayes::laplace(LearnBayes::betabinexch, c(-7, 6), deaths)

samplers <- alist(
  `bayes.probit()` = kept_draws(1000, LearnBayes::bayes.probit(
    donner$survival, cbind(1, donner$age, donner$male), 1100
  )$beta),
  `robustt()` = with(
    LearnBayes::robustt(darwin$difference, 4, 2100),
    kept_draws(2000, mu, s2, lam[, 1:3])
  ),
  `hiergibbs()` = with(
    LearnBayes::hiergibbs(grades, 600), kept_draws(500, beta, mu[, 1:5], var)
  ),
  `ordergibbs()` = kept_draws(100, LearnBayes::ordergibbs(grades, 120)),
  `normpostsim()` = with(
    LearnBayes::normpostsim(
      darwin$difference, list(mu = c(0, 1e4), sigma2 = c(1, 1)), 2100
    ),
    kept_draws(2000, mu, sigma2)
  ),
  `gibbs()` = kept_draws(500, LearnBayes::gibbs(
    LearnBayes::betabinexch, mode$mode, 600, c(0.5, 2.5), deaths
  )$par),
  `rwmetrop()` = kept_draws(1000, LearnBayes::rwmetrop(
    LearnBayes::betabinexch, list(var = mode$var, scale = 2), mode$mode, 1100,
    deaths
  )$par),
  `Pumps, in Rcpp` = pumps_in_rcpp(20000, pumps$failures, pumps$times),
  `A walk, in Armadillo` = walk_in_armadillo(20000)
)

publish(package_table(samplers, environment()), "package-samplers")
