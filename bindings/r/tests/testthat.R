library(testthat)
library(hawkesmcmc)

test_check("hawkesmcmc")
