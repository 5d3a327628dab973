# Arguments become flags by rule, and the program checks them, so no list of options is kept here.

flags_of <- function(options, command, scratch) {
  if (length(options) > 0 && (is.null(names(options)) || !all(nzchar(names(options))))) {
    refuse("Every option needs a name, as in `seed = 1`.")
  }
  flags <- Map(flags_of_one, names(options), options, list(command), scratch)
  as.character(unlist(flags))
}

flags_of_one <- function(name, value, command, scratch) {
  flag <- paste0("--", gsub("_", "-", name, fixed = TRUE))
  if (isTRUE(value)) {
    return(flag)
  }
  if (isFALSE(value)) {
    return(negation_of(flag, command))
  }
  if (is.data.frame(value) || inherits(value, "sfc")) value <- write_table(value, scratch, name)
  if (length(value) == 0 || anyNA(value, recursive = TRUE)) {
    refuse(paste0("`", name, "` is empty or NA. Give it a value, or leave it out."))
  }
  is_repeated <- is.list(value) && is.null(names(value)) && any(lengths(value) > 1)
  paste0(flag, "=", if (is_repeated) vapply(value, joined, "") else joined(value))
}

# FALSE is --no-flag where the command has one, and otherwise the flag's absence.
negation_of <- function(flag, command) {
  known <- unlist(strsplit(help_of(command), "[^a-z0-9-]+"))
  negation <- sub("--", "--no-", flag, fixed = TRUE)
  if (!any(c(flag, negation) %in% known)) refuse(paste0("unknown option '", flag, "'"))
  intersect(negation, known)
}

joined <- function(value) {
  if (inherits(value, "bbox")) value <- as.numeric(value)
  texts <- if (is.list(value) && !is.object(value)) vapply(value, joined, "") else as_text(value)
  # There is no shell to do this.
  at_home <- which(startsWith(texts, "~/"))
  texts[at_home] <- path.expand(texts[at_home])
  if (!is.null(names(value))) texts <- paste0(names(value), "=", texts)
  paste(texts, collapse = ",")
}
