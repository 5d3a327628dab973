\name{hawkes_result}
\alias{hawkes_result}
\alias{hawkes_report}
\alias{print.hawkes_result}
\alias{summary.hawkes_result}
\alias{plot.hawkes_result}
\title{The result of a command}
\description{
A list of all that the command prints under \code{--json}, such as \code{parameters} and
\code{warnings}. It also has those of the following that apply.
\describe{
\item{\code{draws}}{A data frame of the draws of all chains. \code{posterior::as_draws_df} takes the
  result itself. The fit of a series has no draws.}
\item{\code{triggered}}{The \code{probability} that each event was triggered, with its \code{row} in
  the data.}
\item{\code{table}}{The fitted curve, the forecast, the nowcast or the simulation.}
\item{\code{folder}, \code{report}}{The paths of the run folder and of the HTML report.}
}
}
\usage{
\method{print}{hawkes_result}(x, ...)
\method{summary}{hawkes_result}(object, ...)
\method{plot}{hawkes_result}(x, variables = NULL, ...)
hawkes_report(result)
}
\arguments{
\item{x, object, result}{The result of \code{\link{hawkes_mcmc}} or one of its sisters.}
\item{variables}{The columns of the draws to plot. The default is the first twelve estimates.}
\item{...}{Graphical parameters for \code{plot}. The others ignore them.}
}
\details{
\code{plot} draws histograms of the draws, a fit's curve over the counts, the median and 95\%
interval of a forecast or a nowcast, or a simulation. \code{hawkes_report} opens the report, which
has many more charts.
}
\value{
\code{summary} returns a data frame of the estimates, or else the \code{table}. \code{hawkes_report}
returns the report's path, and the others return \code{x}, all invisibly.
}
\examples{
\donttest{
cases <- data.frame(date = as.Date("2024-03-01") + 0:9, cases = c(3, 5, 4, 9, 8, 14, 12, 21, 19, 30))
fit <- hawkes_fit(cases, kernel = "gamma:2.5,2", seed = 1)
summary(fit)
plot(fit)
}
}
