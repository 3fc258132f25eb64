# Default anti_glmer() fits beside lme4's, on models with few levels, nested
# slopes, or sds near 0.

# A yes or no from 60,000 people, who differ by seven factors.
survey <- function(n = 60000) {
  levels <- c(
    ethnicity = 4, schooling = 5, region = 5, age = 6, income = 8,
    occupation = 20, state = 50
  )
  factors <- lapply(levels, function(j) sample(j, n, TRUE, stats::rexp(j) + 1))
  effects <- Map(function(f, j) stats::rnorm(j, 0, 0.3)[f], factors, levels)
  female <- stats::rbinom(n, 1, 0.5)
  chance <- stats::plogis(0.2 * female + Reduce(`+`, effects))
  data.frame(y = stats::rbinom(n, 1, chance), female, lapply(factors, factor))
}

mixed_model <- function(formula, data, family = "gaussian") {
  as.list(environment())
}
models <- list(
  InstEval = mixed_model(
    y ~ service + (1 | s) + (1 | d) + (1 | dept), lme4::InstEval
  ),
  survey = mixed_model(
    y ~ female + (1 | ethnicity) + (1 | schooling) + (1 | region) + (1 | age) +
      (1 | income) + (1 | occupation) + (1 | state),
    survey(), "binomial"
  ),
  GSSvocab = mixed_model(
    I(vocab > 6) ~ gender + (1 | year) + (1 | nativeBorn) + (1 | ageGroup) +
      (1 | educGroup) + (1 | educGroup:ageGroup),
    carData::GSSvocab, "binomial"
  ),
  ChickWeight = mixed_model(weight ~ Time + (Time | Diet / Chick), ChickWeight),
  # These four were not used while the sampler was tuned.
  Dyestuff2 = mixed_model(Yield ~ 1 + (1 | Batch), lme4::Dyestuff2),
  Pixel = mixed_model(
    pixel ~ day + I(day^2) + (day | Dog) + (1 | Dog:Side), nlme::Pixel
  ),
  Arabidopsis = mixed_model(
    I(total.fruits > 0) ~ factor(nutrient) + amd + (1 | reg / popu / gen),
    lme4::Arabidopsis, "binomial"
  ),
  Chem97 = mixed_model(
    score ~ gcsecnt + gender + (gcsecnt | lea / school), mlmRev::Chem97
  )
)

# The slowest of three seeds is kept beside the median.
compare <- function(name) {
  model <- models[[name]]
  warned <- 0L
  runs <- vapply(1:3, function(seed) {
    time <- seconds(fit <- withCallingHandlers(
      anti_glmer(model$formula, model$data, model$family, seed = seed),
      warning = function(condition) {
        warned <<- warned + 1L
        invokeRestart("muffleWarning")
      }
    ))
    c(time, mixing(every_variable(fit)))
  }, numeric(3))
  # If lme4 fails, the time until then counts.
  lme4 <- seconds(peer <- try(point_estimate(model), silent = TRUE))
  data.frame(
    model = name, seconds = stats::median(runs[1, ]), slowest = max(runs[1, ]),
    lme4, warned, rhat = max(runs[2, ]), ess = min(runs[3, ]),
    lme4_failed = inherits(peer, "try-error")
  )
}

publish(rows_of(names(models), compare), "hard-mixed")
