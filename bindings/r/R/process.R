# Runs the program, never through a shell, and turns what it says into R's conditions.

refuse <- function(text) stop(errorCondition(text, class = c("hawkes_input_error", "hawkes_error")))

fail <- function(text) stop(errorCondition(text, class = "hawkes_error"))

find_program <- function() {
  name <- Sys.getenv("HAWKES_COMMAND")
  if (!nzchar(name)) name <- "hawkes"
  # Sys.which would start a shell.
  paths <- path.expand(name)
  if (basename(name) == name) {
    paths <- file.path(strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]], name)
  }
  paths <- paths[utils::file_test("-x", paths) & !dir.exists(paths)]
  if (length(paths) == 0) {
    fail(paste0(
      "The program \"", name, "\" was not found. Install hawkes-mcmc with npm or pip, or give ",
      "the program's path with Sys.setenv(HAWKES_COMMAND = \"/path/to/hawkes\")."
    ))
  }
  paths[[1]]
}

help_of <- function(command) {
  ran <- run_program(c(command, "--help"), new_scratch())
  readLines(ran$output, encoding = "UTF-8")
}

run_command <- function(command, data, options, scratch) {
  input <- if (command[[1]] != "simulate") input_of(data, scratch)
  flags <- flags_of(options, command, scratch)
  ran <- run_program(c(command, flags, "--json", "--", input), scratch)
  # A run of some of the chains prints its summary only when it has one.
  result <- if (file.size(ran$output) > 0) jsonlite::read_json(ran$output, simplifyVector = TRUE)
  result <- as.list(result)
  result$warnings <- unique(c(ran$warnings, unlist(result[["warnings"]])))
  for (text in result[["warnings"]]) warning(warningCondition(text, class = "hawkes_warning"))
  result
}

run_program <- function(arguments, scratch) {
  output <- file.path(scratch, "output")
  child <- processx::process$new(
    find_program(), arguments,
    stdout = output, stderr = "|", encoding = "UTF-8"
  )
  on.exit(stop_cleanly(child))
  said <- character()
  while (child$is_incomplete_error()) {
    child$poll_io(200)
    for (line in child$read_error_lines()) {
      said <- c(said, line)
      if (is_note(line, scratch) && !any(startsWith(said, "error: "))) message(line)
    }
  }
  child$wait()
  check_status(child$get_exit_status(), said)
  list(output = output, warnings = sub("^warning: ", "", said[startsWith(said, "warning: ")]))
}

is_note <- function(line, scratch) {
  !startsWith(line, "warning: ") && !startsWith(line, paste("Wrote", scratch))
}

check_status <- function(status, said) {
  if (status == 0) {
    return()
  }
  from_error <- said[cumsum(startsWith(said, "error: ")) > 0]
  text <- sub("^error: ", "", paste(from_error, collapse = "\n"))
  if (!nzchar(text)) text <- paste0("hawkes ended with the status ", status, ".")
  if (status == 2) refuse(text) else fail(text)
}

# After an interrupt, the program saves its chains and says how to resume.
stop_cleanly <- function(child) {
  if (child$is_alive()) {
    on.exit(child$kill())
    child$interrupt()
    child$wait(30000)
    for (line in child$read_error_lines()) message(line)
  }
}
