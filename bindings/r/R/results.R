rows_printed <- 14
columns_printed <- 8

summary.hawkes_result <- function(object, ...) {
  estimates <- c(object[["parameters"]], object["contagion_share"])
  estimates <- Filter(is.list, estimates)
  if (length(estimates) == 0) {
    return(object[["table"]])
  }
  columns <- unique(unlist(lapply(estimates, names)))
  rows <- lapply(estimates, function(estimate) unname(unlist(estimate)[columns]))
  table <- as.data.frame(do.call(rbind, rows))
  names(table) <- columns
  table
}

print.hawkes_result <- function(x, ...) {
  writeLines(paste("Result of hawkes", attr(x, "command")))
  writeLines(strwrap(unlist(x[["conclusion"]][c("headline", "text")])))
  table <- summary(x)
  if (!is.null(x[["level"]])) writeLines(paste0("The intervals hold ", 100 * x[["level"]], "%."))
  if (is.data.frame(table)) print_briefly(table, x)
  for (text in x[["warnings"]]) writeLines(strwrap(paste("Warning:", text), exdent = 2))
  if (!is.null(x[["report"]])) writeLines("hawkes_report() opens the report.")
  invisible(x)
}

print_briefly <- function(table, result) {
  shown <- table
  if (identical(table, result[["table"]])) {
    main <- !grepl("^total_|(^|_)(mean|q(5|10|25|75|90|95))$", names(table))
    shown <- utils::head(table[main], c(Inf, columns_printed))
    # The latest days are the point of a nowcast.
    part <- if (attr(result, "command") == "nowcast") utils::tail else utils::head
    shown <- part(shown, rows_printed)
  }
  print(shown, digits = 3)
  if (!identical(dim(shown), dim(table))) {
    writeLines(sprintf("summary() gives all %d rows and %d columns.", nrow(table), ncol(table)))
  }
}

result_as_draws <- function(x, ...) {
  if (is.null(x[["draws"]])) {
    refuse("This result has no draws. They come from sampling events or counts with places.")
  }
  posterior::as_draws_df(x[["draws"]])
}

hawkes_report <- function(result) {
  if (is.null(result[["report"]])) refuse("This result has no report.")
  # RStudio's viewer shows only files in the session's temporary folder.
  copy <- tempfile(fileext = ".html")
  file.copy(result[["report"]], copy)
  getOption("viewer", utils::browseURL)(copy)
  invisible(result[["report"]])
}
