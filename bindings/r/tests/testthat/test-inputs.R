flags <- function(...) flags_of(list(...), "fit", tempdir())

test_that("arguments become flags", {
  expect_equal(flags(spread_times = TRUE, seed = 1e5), c("--spread-times", "--seed=100000"))
  expect_equal(flags(fix = c(a = 1.5, b = 2)), "--fix=a=1.5,b=2")
  expect_equal(flags(prior = list(a = "normal:1:2")), "--prior=a=normal:1:2")
  expect_equal(flags(window = as.Date("2024-03-01") + 0:1), "--window=2024-03-01,2024-03-02")
  expect_equal(flags(lockdown = list(1:2, 5:6)), c("--lockdown=1,2", "--lockdown=5,6"))
  expect_equal(flags(out = "~/run"), paste0("--out=", path.expand("~"), "/run"))
  expect_error(flags(seed = NA), "empty or NA", class = "hawkes_input_error")
  expect_error(flags(1), "needs a name", class = "hawkes_input_error")
})

test_that("FALSE follows the command's own flags", {
  skip_without_program()
  expect_equal(flags(cumulative = FALSE, overwrite = FALSE), "--no-cumulative")
  expect_error(flags(cumulatve = FALSE), "unknown option", class = "hawkes_input_error")
})

test_that("a table keeps its digits, codes, accents and dates", {
  table <- data.frame(
    t = c(1 / 3, NA), code = c("06037", "06059"), name = c("Z\u00fcrich, \"Ost\"", "a\nb"),
    date = as.Date("2024-03-01") + 0:1
  )
  expect_identical(read_table(write_table(table, tempdir(), "table")), table)
  expect_equal(as_text(as.POSIXct("2024-03-01", tz = "Asia/Tokyo")), "2024-03-01")
  expect_equal(as_text(as.difftime(36, units = "hours")), "1.5")
  morning <- as.POSIXct("2024-03-01 10:00", tz = "Asia/Tokyo")
  expect_equal(as_text(morning), "2024-03-01T01:00:00.000000Z")
})

test_that("bad input is an error with the program's message, and meets no shell", {
  skip_without_program()
  withr::local_dir(withr::local_tempdir())
  name <- "$(touch made); 'x'"
  error <- expect_error(hawkes_fit(cases, count = name), class = "hawkes_input_error")
  expect_match(conditionMessage(error), name, fixed = TRUE)
  expect_length(dir(), 0)
  expect_error(hawkes_fit(cases, kernal = "gamma"), "unknown option '--kernal")
  expect_error(hawkes_fit(1:3), "must be a data frame")
  expect_error(hawkes_mcmc(cases, resume = TRUE), "name its folder")
})

test_that("a missing program is explained", {
  withr::local_envvar(HAWKES_COMMAND = "absent-hawkes")
  expect_error(hawkes_fit(cases), "HAWKES_COMMAND", class = "hawkes_error")
})
