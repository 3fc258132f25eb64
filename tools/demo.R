# Installs the package and fits a mixed model. Run from the package's root.
source(file.path("tools", "setup.R"))
install_package()

library(antithetic)
formula <- y ~ lbase + trt + (1 | subject)
print(anti_glmer(formula, MASS::epil, poisson, seed = 1))
