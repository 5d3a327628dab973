hawkes_analyse <- function(data, ...) run_into_folder("analyse", data, list(...))

hawkes_mcmc <- function(data, ...) run_into_folder("mcmc", data, list(...))

hawkes_fit <- function(data, ...) run_into_table("fit", without_places(data), list(...))

hawkes_forecast <- function(data, ...) {
  if (inherits(data, "hawkes_result")) {
    if (is.null(data[["draws"]])) {
      refuse("Only a run with draws can be continued. To forecast a series, give its data.")
    }
    data <- data[["folder"]]
  }
  run_into_table("forecast", without_places(data), list(...))
}

hawkes_nowcast <- function(data, ...) {
  run_into_table("nowcast", without_places(data), list(...), has_report = FALSE)
}

hawkes_simulate <- function(kind = "spacetime", ...) {
  run_into_table(c("simulate", kind), NULL, list(...))
}

hawkes_help <- function(command = character()) {
  writeLines(help_of(unlist(strsplit(command, " ", fixed = TRUE))))
}

run_into_folder <- function(command, data, options) {
  if (isTRUE(options[["resume"]]) && is.null(options[["out"]])) {
    refuse("To resume a run, name its folder with `out`.")
  }
  scratch <- new_scratch()
  options <- with_defaults(options, out = file.path(scratch, "run"))
  if (inherits(data, "sf")) {
    located <- locate(data, options)
    data <- located$data
    options <- located$options
  }
  result <- run_command(command, data, options, scratch)
  folder <- normalizePath(options[["out"]], mustWork = FALSE)
  result$folder <- folder
  result$draws <- read_table(file.path(folder, "draws.csv"))
  result$triggered <- read_table(file.path(folder, "triggered.csv"))
  as_result(result, command, file.path(folder, "report.html"))
}

run_into_table <- function(command, data, options, has_report = TRUE) {
  scratch <- new_scratch()
  options <- with_defaults(options, out = file.path(scratch, "table.csv"))
  if (has_report) options <- with_defaults(options, report = file.path(scratch, "report.html"))
  result <- run_command(command, data, options, scratch)
  result$table <- read_table(options[["out"]])
  as_result(result, command, options[["report"]])
}

as_result <- function(result, command, report) {
  if (is.character(report) && file.exists(report)) result$report <- normalizePath(report)
  structure(result, class = "hawkes_result", command = paste(command, collapse = " "))
}

with_defaults <- function(options, ...) {
  options <- Filter(Negate(is.null), options)
  defaults <- list(...)
  c(options, defaults[setdiff(names(defaults), names(options))])
}

# R removes it at the end of the session.
new_scratch <- function() {
  scratch <- tempfile("hawkes-")
  dir.create(scratch)
  scratch
}
