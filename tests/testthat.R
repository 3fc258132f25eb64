library(testthat)
library(antithetic)

test_check("antithetic")
