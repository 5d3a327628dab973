# Data frames and sf objects, to and from the program's files.

input_of <- function(data, scratch) {
  if (is.data.frame(data)) {
    return(write_table(data, scratch, "data"))
  }
  if (!is.character(data) || length(data) != 1 || is.na(data)) {
    refuse("`data` must be a data frame, an sf object or the path of a file.")
  }
  path.expand(data)
}

write_table <- function(table, scratch, name) {
  if (inherits(table, c("sf", "sfc"))) {
    path <- file.path(scratch, paste0(name, ".geojson"))
    sf::st_write(in_degrees(table), path, quiet = TRUE)
    return(path)
  }
  # write.csv would round the numbers, and garble accents in some locales.
  cells <- Map(cells_of, names(table), table)
  path <- file.path(scratch, paste0(name, ".csv"))
  writeLines(do.call(paste, c(unname(cells), sep = ",")), path, useBytes = TRUE)
  path
}

cells_of <- function(name, column) {
  if (!is.null(dim(column)) && NCOL(column) > 1) {
    refuse(paste0("The column \"", name, "\" holds several columns. Separate or drop them."))
  }
  texts <- enc2utf8(c(name, as_text(column)))
  needs_quotes <- grepl("[\",;|\t\r\n#]", texts, useBytes = TRUE)
  texts[needs_quotes] <- paste0("\"", gsub("\"", "\"\"", texts[needs_quotes], fixed = TRUE), "\"")
  replace(texts, is.na(texts), "NA")
}

as_text <- function(values) {
  if (inherits(values, "POSIXt")) {
    return(times_as_text(as.POSIXct(values)))
  }
  if (inherits(values, "difftime")) values <- as.numeric(values, units = "days")
  if (inherits(values, "units")) values <- as.numeric(values)
  if (!is.double(values) || !is.numeric(values)) {
    return(as.character(values))
  }
  texts <- sprintf("%.15g", values)
  rounded <- which(suppressWarnings(as.numeric(texts)) != values)
  replace(texts, rounded, sprintf("%.17g", values[rounded]))
}

times_as_text <- function(times) {
  # Midnights stand for dates, which in UTC could fall on the day before.
  if (all(format(times, "%H:%M:%OS3") == "00:00:00.000", na.rm = TRUE)) {
    return(format(times, "%Y-%m-%d"))
  }
  format(times, "%Y-%m-%dT%H:%M:%OS6Z", tz = "UTC")
}

# Events and maps must share their coordinates, whatever system each came in.
in_degrees <- function(shapes) {
  if (is.na(sf::st_crs(shapes))) shapes else sf::st_transform(shapes, 4326)
}

without_places <- function(data) {
  if (inherits(data, "sf")) sf::st_drop_geometry(data) else data
}

# The points of an sf object become two columns, which the options then name.
locate <- function(data, options) {
  table <- without_places(data)
  if (!all(sf::st_geometry_type(data) == "POINT")) {
    if (is.null(options[["regions"]])) {
      refuse("`data` must hold points. For polygons, give a map with each once as `regions`.")
    }
    return(list(data = table, options = options))
  }
  axes <- if (is.na(sf::st_crs(data))) c("x", "y") else c("longitude", "latitude")
  points <- sf::st_coordinates(in_degrees(data))
  table[axes] <- list(points[, 1], points[, 2])
  list(data = table, options = with_defaults(options, x = axes[[1]], y = axes[[2]]))
}

read_table <- function(path) {
  if (!file.exists(path)) {
    return(NULL)
  }
  table <- utils::read.csv(
    path,
    check.names = FALSE, colClasses = "character", na.strings = "", encoding = "UTF-8"
  )
  table[] <- lapply(table, from_text)
  table
}

from_text <- function(texts) {
  given <- texts[!is.na(texts)]
  if (length(given) > 0 && all(grepl("^\\d{4}-\\d\\d-\\d\\d$", given))) {
    return(as.Date(texts))
  }
  # A region's code keeps its leading zero.
  if (any(grepl("^0\\d", given))) texts else utils::type.convert(texts, as.is = TRUE)
}
