# The data of the programs in bench/models, for stan.R.

design_of <- function(formula, data) {
  x <- stats::model.matrix(formula, data)
  list(N = nrow(x), P = ncol(x), x = x, y = data[[all.vars(formula)[1]]])
}

pairs_of <- function(x, y) list(N = length(y), x = c(scale(x)), y = y)

answers <- droplevels(subset(lme4::VerbAgg, as.integer(id) <= 100))
diabetes <- data.frame(
  scale(MASS::Pima.tr[1:7]), y = as.integer(MASS::Pima.tr$type == "Yes")
)

stan_cases <- list(
  linear = design_of(Fertility ~ ., datasets::swiss),
  logistic = design_of(y ~ ., diabetes),
  counts = c(
    design_of(y ~ lbase + trt + lage + V4, MASS::epil),
    list(J = 59, subject = MASS::epil$subject)
  ),
  series = list(N = 98, y = c(scale(datasets::LakeHuron))),
  mixture = list(N = 272, y = c(scale(datasets::faithful$waiting))),
  growth = with(datasets::Orange, pairs_of(age, circumference)),
  process = with(
    MASS::mcycle[seq(1, 133, 3), ], pairs_of(times, c(scale(accel)))
  ),
  items = with(answers, list(
    N = length(r2), I = nlevels(item), J = nlevels(id), item = as.integer(item),
    person = as.integer(id), y = as.integer(r2 == "Y")
  ))
)
