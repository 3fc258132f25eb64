# Installs the package and fits the lupus data. Run from the package's root.
source(file.path("tools", "setup.R"))
install_package()

library(antithetic)
fit <- anti_probit(disease ~ igg + iga, data = lupus, iter = 10000, seed = 1)
print(fit, n = 3)
cat("\n")
print(summary(fit), digits = 3)
