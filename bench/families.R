# A default fit of ordinal and zero-inflated mixed models, beside the point
# estimate of clmm() or glmmTMB(). The models are those packages' own examples.
ordinal_model <- function(formula, data, link = "logit") {
  list(
    peer = "clmm",
    ours = function() {
      anti_glmer(formula, data, list(family = "cumulative", link = link))
    },
    theirs = function() ordinal::clmm(formula, data = data, link = link)
  )
}

count_model <- function(...) {
  list(
    peer = "glmmTMB", ours = function() anti_glmer(...),
    theirs = function() do.call(glmmTMB::glmmTMB, list(...))
  )
}

salamanders <- function(family, zeros) {
  count_model(
    count ~ spp + mined + (1 | site), glmmTMB::Salamanders, family,
    ziformula = zeros
  )
}

owls <- function(family, zeros) {
  count_model(
    SiblingNegotiation ~ FoodTreatment * SexParent + offset(logBroodSize) +
      (1 | Nest), glmmTMB::Owls, family, ziformula = zeros
  )
}

models <- list(
  Wine = ordinal_model(rating ~ temp + contact + (1 | judge), ordinal::wine),
  Soup = ordinal_model(
    SURENESS ~ PROD + (1 | RESP) + (1 | RESP:PROD), ordinal::soup, "probit"
  ),
  `Salamanders, zero-inflated Poisson` = salamanders(stats::poisson(), ~mined),
  `Salamanders, zero-inflated negative binomial` = salamanders(
    glmmTMB::nbinom2(), ~ spp + mined
  ),
  `Salamanders, hurdle` = salamanders(
    glmmTMB::truncated_poisson(), ~ spp + mined
  ),
  `Owls, zero-inflated Poisson` = owls(stats::poisson(), ~1),
  `Owls, zero-inflated negative binomial` = owls(glmmTMB::nbinom2(), ~1)
)

publish(rows_of(names(models), function(name) {
  model <- models[[name]]
  hushed(model$ours()) # loads what it needs
  times <- race(
    ours = function() hushed(model$ours()),
    theirs = function() hushed(model$theirs()), rounds = 5
  )
  data.frame(model = name, peer = model$peer, t(times))
}), "families")
