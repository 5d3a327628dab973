# One chart for each kind of result. The report has the rest.

plot.hawkes_result <- function(x, variables = NULL, ...) {
  table <- x[["table"]]
  has <- function(...) all(c(...) %in% names(table))
  if (!is.null(x[["draws"]])) {
    if (is.null(variables)) variables <- utils::head(rownames(summary(x)), 12)
    plot_draws(x[["draws"]], variables, ...)
  } else if (has("cases_median") || has("fitted")) {
    plot_cases(table, ...)
  } else if (!is.null(x[["curve"]])) {
    plot_cases(as.data.frame(x[["curve"]]), ...)
  } else if (has("day")) {
    name <- if (has("infections")) "infections" else "infected"
    band <- table[paste0(name, c("_q2_5", "_q97_5"))]
    plot_curve(table$day, table[[name]], band, ylab = name, ...)
  } else if (has("t", "x", "y")) {
    plot(table[c("x", "y")], asp = 1, pch = 20, ...)
  } else if (!is.null(x[["periods"]])) {
    plot_cases(totals_of(x), ...)
  } else {
    refuse("This result has no chart in R. See hawkes_report(), or summary().")
  }
  invisible(x)
}

plot_draws <- function(draws, variables, ...) {
  before <- graphics::par(mfrow = grDevices::n2mfrow(length(variables)), mar = c(4, 3, 1, 1))
  on.exit(graphics::par(before))
  for (name in variables) graphics::hist(draws[[name]], main = NULL, xlab = name, ...)
}

# A forecast on a map, summed over the map.
totals_of <- function(forecast) {
  fans <- do.call(rbind, forecast$scenarios$by_period)
  names(fans) <- paste0("cases_", names(fans))
  starts <- forecast$periods$start
  cbind(fans, date = starts, scenario = rep(forecast$scenarios$name, each = length(starts)))
}

plot_cases <- function(table, ...) {
  key <- intersect(c("scenario", "series"), names(table))
  groups <- if (length(key) > 0) split(table, table[key]) else list(table)
  before <- graphics::par(mfrow = grDevices::n2mfrow(min(length(groups), 6)))
  on.exit(graphics::par(before))
  for (i in seq_along(groups)) {
    rows <- groups[[i]]
    seen <- c(rows[["observed"]], rows[["reported"]], rows[["cases_observed"]])
    is_fit <- "fitted" %in% names(rows)
    band <- if (!is_fit) rows[c("cases_q2_5", "cases_q97_5")]
    plot_curve(axis_of(rows$date), c(rows[["fitted"]], rows[["cases_median"]]), band, seen, ...)
    meaning <- if (is_fit) "observed and fitted" else "median and 95% interval"
    graphics::mtext(paste(c(names(groups)[i], meaning), collapse = ": "))
  }
}

plot_curve <- function(time, line, band = NULL, points = NULL, xlab = "", ylab = "cases",
                       ylim = range(0, line, band, points, na.rm = TRUE), ...) {
  plot(time, line, type = "n", xlab = xlab, ylab = ylab, ylim = ylim, ...)
  if (!is.null(band)) {
    graphics::polygon(c(time, rev(time)), c(band[[1]], rev(band[[2]])), col = "grey85", border = NA)
  }
  graphics::lines(time, line, lwd = 2)
  if (!is.null(points)) graphics::points(time, points, pch = 20)
}

axis_of <- function(labels) {
  axis <- from_text(as.character(labels))
  if (is.character(axis)) seq_along(axis) else axis
}
