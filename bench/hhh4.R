# hhh4 on the influenza counts of southern Germany: fitted to 312 weeks, and scored one week ahead
# on the other 104. The model is that of Meyer and Held (2014), with correlated effects by district.
suppressPackageStartupMessages(library(surveillance))
data("fluBYBW")
# The orders of neighbourhood, as nbOrder gives them, which would need spdep.
adjacent <- neighbourhood(fluBYBW) > 0
reached <- diag(nrow(adjacent)) > 0
orders <- 0 * adjacent
while (!all(reached)) {
  orders <- orders + !reached
  reached <- reached | reached %*% adjacent > 0
}
neighbourhood(fluBYBW) <- orders
seasonal <- function(formula, waves) addSeason2formula(formula, S = waves, period = 52)
control <- list(
  ar = list(f = seasonal(~1, 1)),
  ne = list(
    f = seasonal(~ -1 + ri(type = "iid", corr = "all") + log(pop), 1),
    weights = W_powerlaw(maxlag = max(neighbourhood(fluBYBW)))
  ),
  end = list(
    f = seasonal(~ -1 + ri(type = "iid", corr = "all") + I((t - 208) / 100), 3),
    offset = population(fluBYBW)
  ),
  family = "NegBin1",
  data = list(pop = population(fluBYBW)),
  subset = 2:312
)
time <- system.time(fit <- hhh4(fluBYBW, control))
ahead <- oneStepAhead(fit, tp = c(312, 415), type = "final", verbose = FALSE)
result <- list(
  score = mean(scores(ahead, which = "logs", reverse = FALSE)),
  seconds = time[["elapsed"]],
  cpuSeconds = time[["user.self"]] + time[["sys.self"]]
)
cat(jsonlite::toJSON(result, auto_unbox = TRUE, digits = 6))
