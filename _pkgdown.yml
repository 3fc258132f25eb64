destination: site

template:
  bootstrap: 5

reference:
  - title: Overview
    contents: [antithetic-package]
  - title: Regression
    contents: [anti_glm, anti_glmer, anti_families, anti_stan_glm, anti_brm, anti_priors, anti_probit, anti_logit, anti_fit, print.anti_fit, coef.anti_fit, predict.anti_fit, anti_effects, anti_smooths, anti_log_lik, simulate.anti_fit, anti_mixed, anti_posterior, anti_prior_summary, anti_kfold, anti_bridge, anti_easystats, anti_tidy, anti_emmeans, anti_coda]
  - title: Your own sampler or simulation
    contents: [anti_run, anti_replicate, anti_loop, anti_each, anti_vectorized, anti_finished, anti_model, anti_mcmc, anti_cftp, anti_hmc, model_slice, coupled-code]
  - title: Stan and TMB models
    contents: [anti_stan, anti_tmb, model-arguments]
  - title: Draws and their errors
    contents: [anti_draws, anti_summary, anti_performance, plot.anti_performance, control-variates, plot.anti_draws, vrf, vrf_study, plot.anti_study]
  - title: Couplings
    contents: [anti_coupling, anti_runif, coupling_cor]
  - title: Data
    contents: [lupus, mixture]

articles:
  - title: Get started
    contents: [antithetic]
  - title: Your own sampler or simulation
    navbar: Your own sampler or simulation
    contents: [own-sampler, simulation, couplings]
  - title: Regression
    navbar: Regression
    contents: [regression, mixed-models, families, priors]
  - title: Stan and TMB
    navbar: Stan and TMB
    contents: [stan]
  - title: The paper's examples
    navbar: The paper's examples
    contents: [mixture, slice, lupus]
