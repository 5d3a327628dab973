skip_without_program <- function() {
  found <- nzchar(Sys.getenv("HAWKES_COMMAND")) || nzchar(Sys.which("hawkes"))
  testthat::skip_if_not(found, "needs the program hawkes")
}

quietly <- function(code) suppressMessages(suppressWarnings(code, classes = "hawkes_warning"))

# The axes must span what the result holds.
expect_plot_to_reach <- function(result, value) {
  withr::local_pdf(NULL)
  reached <- NULL
  plot(result, panel.last = reached <- graphics::par("usr")[[4]])
  testthat::expect_gte(reached, value)
}

cases <- data.frame(
  date = as.Date("2024-03-01") + 0:9,
  cases = c(3, 5, 4, 9, 8, 14, 12, 21, 19, 30)
)
