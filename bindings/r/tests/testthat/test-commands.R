skip_without_program()
simulation <- quietly(hawkes_simulate(background = 40, seed = 1))
events <- simulation$table[c("t", "x", "y")]

test_that("a simulation is a table", {
  expect_equal(nrow(events), simulation$n)
  expect_output(print(simulation), "summary\\(\\) gives all")
  expect_plot_to_reach(simulation, max(events$y))
})

test_that("an sf object and its boundary give draws and a forecast", {
  skip_if_not_installed("sf")
  skip_if_not_installed("posterior")
  metres <- data.frame(t = events$t, x = 4e5 + 1000 * events$x, y = 5e6 + 1000 * events$y)
  points <- sf::st_as_sf(metres, coords = c("x", "y"), crs = 32632)
  box <- sf::st_as_sfc(sf::st_bbox(sf::st_buffer(points, 5000)))
  run <- quietly(hawkes_mcmc(
    points,
    boundary = box, background = "level", chains = 2, draws = 50, seed = 1
  ))
  expect_equal(run$n, nrow(events))
  expect_equal(run$units$space, "km")
  expect_equal(summary(run)["sigma_x", "median"], 1, tolerance = 0.3)
  expect_setequal(run$triggered$row, seq_len(nrow(events)))
  expect_output(print(run), "contagion_share.*Warning: ")

  draws <- posterior::as_draws_df(run)
  expect_equal(c(posterior::nchains(draws), posterior::niterations(draws)), c(2, 50))
  expect_equal(median(draws$xi0), run$parameters$xi0$median)
  expect_equal(posterior::ndraws(posterior::as_draws_array(run)), 100)
  withr::local_pdf(NULL)
  expect_invisible(plot(run))

  forecast <- quietly(hawkes_forecast(run, days = 3, runs = 50, seed = 1))
  expect_plot_to_reach(forecast, max(forecast$scenarios$by_period[[1]]$q97_5))
  expect_error(hawkes_mcmc(sf::st_buffer(points, 10)), "must hold points")
})

test_that("a series is fitted, and the program's warnings are R's", {
  suppressMessages(suppressWarnings(
    expect_warning(fit <- hawkes_fit(cases, kernel = "gamma:2.5,2", seed = 1), "only 10 counts")
  ))
  expect_equal(fit$table[c("date", "observed")], setNames(cases, c("date", "observed")))
  expect_equal(summary(fit)["alpha", "estimate"], fit$parameters$alpha$estimate)
  expect_plot_to_reach(fit, 30)
  expect_error(result_as_draws(fit), "no draws")
  withr::local_options(viewer = function(path) cat(readLines(path, 1)))
  expect_output(hawkes_report(fit), "doctype html")
})

test_that("a series is analysed and forecast", {
  analysis <- quietly(hawkes_analyse(cases, kernel = "gamma:2.5,2", seed = 1))
  expect_output(print(analysis), substr(analysis$conclusion$headline, 1, 20), fixed = TRUE)
  expect_true(file.exists(analysis$report))
  forecast <- quietly(hawkes_forecast(cases, kernel = "gamma:2.5,2", days = 3, runs = 50, rho = 2))
  expect_equal(summary(forecast)$date, rep(as.Date("2024-03-11") + 0:2, 2))
})

test_that("late reports are nowcast", {
  reports <- expand.grid(delay = 0:2, date = as.Date("2024-03-01") + 0:39)
  reports$cases <- c(50, 30, 20)
  reports <- reports[reports$date + reports$delay <= max(reports$date), ]
  nowcast <- quietly(hawkes_nowcast(reports, reported_on = "delay", seed = 1))
  expect_equal(tail(summary(nowcast)$cases_median, 1), 100, tolerance = 0.15)
  expect_plot_to_reach(nowcast, 100)
})

test_that("an interrupt lets the program stop by itself", {
  skip_on_os("windows")
  out <- file.path(withr::local_tempdir(), "run")
  interrupt_once_begun <- processx::process$new("sh", c(
    "-c", "until [ -e \"$0\" ]; do sleep 0.1; done; kill -INT $1",
    file.path(out, "run.json"), Sys.getpid()
  ))
  withr::defer(interrupt_once_begun$kill())
  said <- capture_messages(outcome <- tryCatch(
    hawkes_mcmc(events, background = "level", draws = 2e5, out = out),
    interrupt = function(condition) "interrupted"
  ))
  expect_equal(outcome, "interrupted")
  expect_match(said, "Stopped.*--resume", all = FALSE)
})
