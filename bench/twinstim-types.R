# Fits the two strains of meningococcus as types that do not mix, and prints the results as JSON.
# Usage: Rscript bench/twinstim-types.R CASES.csv
suppressMessages({
  library(sp)
  library(surveillance)
})
DELAY <- 15

data("imdepi")
path <- commandArgs(trailingOnly = TRUE)[1]
cases <- read.csv(path, colClasses = c(tile = "character"), stringsAsFactors = TRUE)
cases$type <- cases$strain
cases$eps.t <- Inf
cases$eps.s <- Inf
coordinates(cases) <- c("x", "y")
cases@proj4string <- imdepi$W@proj4string
grid <- imdepi$stgrid[c("start", "stop", "tile", "area", "popdensity")]
# Its default matrix of transmission between the types is the identity.
outbreak <- suppressMessages(as.epidataCS(cases, grid, imdepi$W, verbose = FALSE))

fit <- twinstim(
  endemic = ~ (1 | type) + offset(log(popdensity)) + I(start / 365 - 3.5) +
    I(sin(2 * pi * start / 365)) + I(cos(2 * pi * start / 365)),
  epidemic = ~ 1 + type,
  siaf = siaf.gaussian(), tiaf = tiaf.exponential(), data = outbreak,
  start = c("e.(Intercept)" = -12, e.siaf.1 = 2.5, e.tiaf.1 = 1 / DELAY),
  optim.args = list(fixed = "e.tiaf.1", control = list(trace = 0)),
  cumCIF = FALSE, verbose = FALSE
)

# Its kernels have a peak of 1 where ours have a mass of 1, and its rates are for one person.
own <- unname(coef(fit))
people <- with(outbreak$stgrid, sum((area * popdensity)[start == 0]))
mass <- 2 * pi * exp(2 * own[8]) * DELAY
cat(jsonlite::toJSON(list(
  loglik = fit$loglik,
  rate_B = people * exp(own[1]), rate_C = people * exp(own[2]),
  beta_trend = own[3], beta_sine = own[4], beta_cosine = own[5],
  xi_B_B = mass * exp(own[6]), xi_C_C = mass * exp(own[6] + own[7]), sigma_x = exp(own[8])
), digits = NA, auto_unbox = TRUE))
