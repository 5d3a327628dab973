\name{hawkes_mcmc}
\alias{hawkes_analyse}
\alias{hawkes_mcmc}
\alias{hawkes_fit}
\alias{hawkes_forecast}
\alias{hawkes_nowcast}
\alias{hawkes_simulate}
\alias{hawkes_help}
\alias{hawkesmcmc}
\title{Fit, forecast and simulate self-exciting models}
\description{
Each function runs the command of that name of the program \command{hawkes}.

\code{hawkes_analyse} chooses a model for the data, fits it and concludes. \code{hawkes_mcmc}
samples the posterior of a model of events or counts with places, and \code{hawkes_fit} fits a
series without places. \code{hawkes_forecast} continues a series or a run. \code{hawkes_nowcast}
corrects the latest counts for late reports. \code{hawkes_simulate} makes up an outbreak.
\code{hawkes_help} lists a command's options.
}
\usage{
hawkes_analyse(data, ...)
hawkes_mcmc(data, ...)
hawkes_fit(data, ...)
hawkes_forecast(data, ...)
hawkes_nowcast(data, ...)
hawkes_simulate(kind = "spacetime", ...)
hawkes_help(command = character())
}
\arguments{
\item{data}{A data frame, an \code{sf} object of points, or the path of a file.
  \code{hawkes_forecast} also takes a result that has draws.}
\item{...}{The command's flags in snake case, so that \code{--test-from} is \code{test_from}.}
\item{kind}{\code{"spacetime"}, \code{"epidemic"} or \code{"network"}.}
\item{command}{Such as \code{"mcmc"} or \code{"simulate epidemic"}.}
}
\section{Options}{
\tabular{ll}{
\code{spread_times = TRUE} \tab \code{--spread-times} \cr
\code{cumulative = FALSE} \tab \code{--no-cumulative}, or no flag if there is no such form \cr
\code{marks = c("age", "sex")} \tab \code{--marks age,sex} \cr
\code{fix = c(sigma_t = 5)} \tab \code{--fix sigma_t=5} \cr
\code{lockdown = list(c(9, 20), c(40, 50))} \tab the flag, once for each vector \cr
\code{regions = districts} \tab a data frame or an \code{sf} object, in place of a file
}
\code{set.seed} has no effect, so give \code{seed}. Without \code{out}, the files last until the R
session ends. An \code{sf} object with a coordinate system is converted to longitude and latitude,
so \code{bbox} is then in degrees and distances are in kilometres.
}
\section{Conditions}{
Notes on how the data were read are messages. Warnings have the class \code{hawkes_warning}. Errors
have the class \code{hawkes_error}, and also \code{hawkes_input_error} if the data or an option is
at fault. An interrupt saves the chains; to go on, repeat the call with the same \code{out} and
\code{resume = TRUE}.
}
\section{The program}{
Install the package hawkes-mcmc with npm or pip. If \command{hawkes} is not on the \env{PATH} that R
sees, set the environment variable \env{HAWKES_COMMAND} to its path.
}
\value{A \code{\link{hawkes_result}}. \code{hawkes_help} only prints.}
\examples{
\donttest{
events <- hawkes_simulate(background = 100, seed = 1)$table
run <- hawkes_mcmc(events, background = "learned", seed = 1)
summary(run)
plot(hawkes_forecast(run, days = 14, seed = 1))
}
}
