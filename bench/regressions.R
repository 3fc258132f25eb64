# Default calls beside the peers' default calls. The models were listed before
# any was timed, and none has guided the tuning. Replace any that does.

# `random` holds the group terms as MCMCglmm writes them.
model <- function(name, package, formula, family = "gaussian", random = NULL) {
  list(
    name = name, package = package, data = read_data(name, package),
    formula = formula, family = family, random = random,
    mixed = !is.null(lme4::findbars(formula))
  )
}

models <- list(
  model("Prestige", "carData", prestige ~ education + log(income) + women),
  model(
    "CPS1988", "AER",
    log(wage) ~ experience + I(experience^2) + education + ethnicity
  ),
  model("infert", "datasets", case ~ spontaneous + induced, "binomial"),
  model(
    "Cowles", "carData", volunteer ~ sex + neuroticism * extraversion,
    "binomial"
  ),
  model(
    "Arrests", "carData",
    released ~ colour + age + sex + employed + citizen + checks, "binomial"
  ),
  model(
    "Ornstein", "carData", interlocks ~ log(assets) + nation + sector, "poisson"
  ),
  model(
    "Affairs", "AER",
    affairs ~ age + yearsmarried + religiousness + occupation + rating,
    "poisson"
  ),
  model(
    "NMES1988", "AER",
    visits ~ health + hospital + chronic + insurance + school + gender,
    "neg_binomial_2"
  ),
  model(
    "Penicillin", "lme4", diameter ~ (1 | plate) + (1 | sample),
    random = ~ plate + sample
  ),
  model(
    "Pastes", "lme4", strength ~ (1 | batch) + (1 | sample),
    random = ~ batch + sample
  ),
  model(
    "cake", "lme4", angle ~ recipe * temperature + (1 | recipe:replicate),
    random = ~ recipe:replicate
  ),
  model(
    "Oxboys", "nlme", height ~ age + (age | Subject),
    random = ~ us(1 + age):Subject
  ),
  model(
    "Exam", "mlmRev", normexam ~ standLRT + sex + (1 | school),
    random = ~school
  ),
  model(
    "Mmmec", "mlmRev", deaths ~ uvb + offset(log(expected)) + (1 | region),
    "poisson"
  ),
  model(
    "respiratory", "HSAUR3",
    status ~ centre + treatment + gender + age + (1 | subject), "binomial"
  ),
  model(
    "guImmun", "mlmRev",
    immun ~ kid2p + mom25p + momWork + rural + pcInd81 + (1 | comm / mom),
    "binomial"
  )
)

# Ours and rstanarm's differ in one word, so their posteriors are the same.
like_rstanarm <- function(m, glm, glmer, seed) {
  family <- get(m$family, asNamespace("rstanarm"))()
  fit <- if (m$mixed) glmer else glm
  fit(m$formula, data = m$data, family = family, seed = seed)
}

# The Gibbs or Metropolis sampler that fits the model, if there is one. MCMCglmm
# adds a residual to a binomial or Poisson model, which makes it another model.
classic_sampler <- function(m) {
  if (m$mixed && m$family == "gaussian") {
    return(function(seed) {
      set.seed(seed)
      fixed <- lme4::nobars(m$formula)
      fit <- MCMCglmm::MCMCglmm(fixed, m$random, data = m$data)
      cbind(unclass(fit$Sol), unclass(fit$VCV))
    })
  }
  if (m$mixed) return(NULL)
  sampler <- switch(m$family,
    gaussian = MCMCpack::MCMCregress, binomial = MCMCpack::MCMClogit,
    poisson = MCMCpack::MCMCpoisson, neg_binomial_2 = MCMCpack::MCMCnegbin
  )
  response <- all.vars(m$formula)[1]
  if (is.factor(m$data[[response]])) {
    m$data[[response]] <- as.integer(m$data[[response]]) - 1
  }
  function(seed) unclass(sampler(m$formula, data = m$data, seed = seed))
}

# Gives the median time, the worst mixing and the last fit.
measure <- function(fit_with, seeds, as_array) {
  fit <- NULL
  runs <- vapply(seeds, function(seed) {
    gc(FALSE)
    time <- seconds(fit <<- quiet(fit_with(seed)))
    c(time, hushed(mixing(as_array(fit))))
  }, numeric(3))
  list(fit = fit, row = data.frame(
    seconds = stats::median(runs[1, ]), rhat = max(runs[2, ]),
    ess = min(runs[3, ])
  ))
}

# The largest gap in a coefficient's mean or sd, in standard errors.
largest_z <- function(ours, theirs) {
  names <- names(lme4::fixef(theirs))
  table <- hushed(summary(ours, variables = names, mcse = "all"))
  each <- function(f) apply(as.array(theirs)[, , names, drop = FALSE], 3, f)
  z <- function(value, error, f, mcse) {
    (value - each(f)) / sqrt(error^2 + each(mcse)^2)
  }
  max(abs(c(
    z(table$mean, table$mcse, mean, posterior::mcse_mean),
    z(table$sd, table$mcse_sd, stats::sd, posterior::mcse_sd)
  )))
}

compare <- function(m) {
  our_fit <- function(seed) {
    fit <- like_rstanarm(m, anti_stan_glm, anti_stan_glmer, seed)
    summary(fit)
    fit
  }
  ours <- measure(our_fit, 1:3, every_variable)
  narrower <- NA_real_
  if ("avx512" %in% simd_paths()) {
    narrower <- on_path("avx2", measure(our_fit, 1:3, every_variable))$row[[1]]
  }
  stan <- measure(function(seed) {
    like_rstanarm(m, rstanarm::stan_glm, rstanarm::stan_glmer, seed)
  }, 1, as.array)
  sampler <- classic_sampler(m)
  one_chain <- function(x) array(x, c(nrow(x), 1, ncol(x)))
  classic <- NA * ours$row
  if (!is.null(sampler)) classic <- measure(sampler, 1, one_chain)$row
  data.frame(
    data = m$name, from = m$package, mixed = m$mixed, family = m$family,
    rows = nrow(m$data), ours = ours$row, avx2 = narrower,
    rstanarm = stan$row, classic = classic,
    point = race(function() point_estimate(m)),
    largest_z = largest_z(ours$fit, stan$fit)
  )
}

publish(rows_of(models, compare), "regressions")
