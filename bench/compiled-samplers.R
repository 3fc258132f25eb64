# Compiled samplers from CRAN, unchanged, in anti_run() and by themselves.
#
# The packages were drawn at random from a list of 21, after the generator had
# been tuned on bayesm, BGLR, MCMCglmm and stochvol. One more was drawn, BNSP,
# but it has a generator of its own.
source(file.path("bench", "packages-of.R"), local = TRUE)
install_missing(c(
  "spikeSlabGAM", "bayeslm", "eco", "BayesFactor", "bayesSurv", "geoBayes",
  "MNP", "bayesQR", "spBayes", "pscl"
))

registration <- read_data("reg", "eco")
detergents <- read_data("detergent", "MNP")[1:300, ]
roots <- read_data("rhizoctonia", "geoBayes")[1:50, ]
senate <- pscl::rollcall(pscl::s109$votes[, 1:30], 1:3, 4:6, 7:9, 0)
parties <- ifelse(pscl::s109$legis.data$party == "R", 1, -1)
sleep_model <- BayesFactor::lmBF(
  extra ~ group + ID, sleep,
  whichRandom = "ID", progress = FALSE
)
swiss_scaled <- as.data.frame(scale(swiss))
heights <- MASS::topo

samplers <- list()
samplers$`spikeSlabGAM::spikeSlabGAM()` <- quote({
  fit <- spikeSlabGAM::spikeSlabGAM(
    Fertility ~ Education + Agriculture, swiss_scaled,
    mcmc = list(nChains = 1, chainLength = 1000, burnin = 100, thin = 1)
  )
  kept_draws(1000, fit$samples$beta[[1]], fit$samples$sigma2[[1]])
})
samplers$`bayeslm::bayeslm()` <- quote({
  fit <- bayeslm::bayeslm(
    as.matrix(swiss_scaled[1]), as.matrix(swiss_scaled[-1]),
    prior = "horseshoe", N = 2000, burnin = 200, verb = FALSE
  )
  kept_draws(2000, fit$beta, fit$sigma)
})
samplers$`eco::eco()` <- quote({
  fit <- eco::eco(Y ~ X, data = registration, n.draws = 400, burnin = 100)
  kept_draws(300, fit$mu, fit$Sigma)
})
samplers$`BayesFactor::posterior()` <- quote({
  draws <- BayesFactor::posterior(
    sleep_model,
    iterations = 4100, progress = FALSE
  )
  kept_draws(4000, as.matrix(draws))
})
samplers$`bayesSurv::bayessurvreg1()` <- quote({
  folder <- withr::local_tempdir()
  bayesSurv::bayessurvreg1(
    survival::Surv(time, status) ~ age + sex,
    data = survival::kidney, dir = folder,
    nsimul = list(niter = 1100, nthin = 1, nburn = 100, nwrite = 1100),
    prior.beta = list(mean.prior = c(0, 0), var.prior = c(100, 100)),
    prior = list(kmax = 5, mean.mu = 4, var.mu = 25, rate.hyper.invsig2 = 1),
    init = list(iter = 0),
    store = list(y = FALSE, r = FALSE, b = FALSE, u = FALSE)
  )
  read <- function(file) utils::read.table(file.path(folder, file), TRUE)
  draws <- cbind(read("beta.sim"), read("mixmoment.sim")[-1])
  kept_draws(1000, as.matrix(draws))
})
samplers$`geoBayes::mcsglmm()` <- quote({
  fit <- geoBayes::mcsglmm(
    Infected ~ 1, "binomial.probit", roots,
    weights = Total, atsample = ~ Xcoord + Ycoord, Nout = 400, Nthin = 1,
    Nbi = 100, betm0 = 0, betQ0 = 0.01, ssqdf = 1, ssqsc = 1,
    corrpriors = list(phi = c(100, 1, 1000, 100), omg = c(2, 1, 1, 0)),
    corrfcn = "spherical", kappa = 0, dispersion = 1, zstart = -1,
    corrtuning = list(phi = 3, omg = 0.1, kappa = 0)
  )
  with(fit$MCMC, kept_draws(400, c(beta), ssq, phi, omg))
})
samplers$`MNP::mnp()` <- quote({
  fit <- MNP::mnp(
    choice ~ 1,
    data = detergents, n.draws = 400, burnin = 100, cXnames = "price",
    choiceX = list(
      Surf = SurfPrice, Tide = TidePrice, Wisk = WiskPrice,
      EraPlus = EraPlusPrice, Solo = SoloPrice, All = AllPrice
    )
  )
  kept_draws(300, fit$param)
})
samplers$`bayesQR::bayesQR()` <- quote({
  fit <- bayesQR::bayesQR(Fertility ~ ., swiss_scaled, ndraw = 600)
  kept_draws(500, fit[[1]]$betadraw)
})
samplers$`spBayes::spLM()` <- quote({
  fit <- spBayes::spLM(
    z / 50 ~ 1, heights, as.matrix(heights[c("x", "y")]),
    starting = list(phi = 0.5, sigma.sq = 1, tau.sq = 0.1),
    tuning = list(phi = 0.1, sigma.sq = 0.1, tau.sq = 0.1),
    priors = list(
      "beta.Flat", phi.Unif = c(0.1, 3), sigma.sq.IG = c(2, 2),
      tau.sq.IG = c(2, 0.1)
    ),
    cov.model = "exponential", n.samples = 1100, verbose = FALSE
  )
  kept_draws(1000, fit$p.theta.samples)
})
samplers$`pscl::ideal()` <- quote({
  fit <- pscl::ideal(
    senate,
    maxiter = 400, burnin = 100, thin = 1, normalize = TRUE,
    startvals = list(x = parties)
  )
  kept_draws(300, fit$x[, 1:20, 1])
})

publish(package_table(samplers, environment()), "compiled-samplers")
