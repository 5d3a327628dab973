#include "tails/error_control.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace hawkes::tails {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// In tolerances: half of what the contract allows one event.
constexpr double kWorstError = 50;

// What each estimate's error does to log(offset + T).
std::vector<double> relativeErrors(const Job& job, const Ids& targets,
                                   const std::vector<Estimate>& estimates) {
  std::vector<double> errors(targets.size());
  for (size_t k = 0; k < targets.size(); k++) {
    const double error = estimates[k].error / (job.query.offset[targets[k]] + estimates[k].value);
    errors[k] = error >= 0 ? error : kInfinity;
  }
  return errors;
}

// The errors below the result are all small enough, and so is their mean.
double leastRefusedError(std::vector<double> errors, double tolerance) {
  const double worst = kWorstError * tolerance;
  double excess = 0;
  for (const double error : errors) excess += error < worst ? error - tolerance : 0;
  if (excess <= 0) return worst;

  std::sort(errors.begin(), errors.end());
  excess = 0;
  for (const double error : errors) {
    excess += error - tolerance;
    if (excess > 0) return std::min(error, worst);
  }
  return worst;
}

}  // namespace

TriggerTotals sumWithinTolerance(const Job& job, Ids targets, const Ladder& ladder) {
  const TriggerQuery& query = job.query;
  TriggerTotals totals;
  totals.sums.resize(job.events.size());
  if (query.gradient) totals.byWeight = totals.byDensity = std::vector<double>(job.events.size());

  for (size_t rung = 0; !targets.empty(); rung++) {
    const bool isLast = rung + 1 == ladder.size();
    const std::unique_ptr<Pass> pass = ladder[rung]();
    const std::vector<Estimate> estimates = pass->sum(targets);
    const std::vector<double> errors = relativeErrors(job, targets, estimates);
    const double refused = leastRefusedError(errors, job.tolerance);

    Ids again;
    std::vector<double> pulls(targets.size());
    for (size_t k = 0; k < targets.size(); k++) {
      if (errors[k] >= refused && !isLast) {
        again.push_back(targets[k]);
        continue;
      }
      const Estimate& estimate = estimates[k];
      totals.sums[targets[k]] = std::max(estimate.value, 0.0);
      totals.errorBound += errors[k];
      const double intensity = query.offset[targets[k]] + totals.sums[targets[k]];
      if (intensity <= query.floor[targets[k]]) continue;
      pulls[k] = 1 / intensity;
      totals.slopes.sigmaT += estimate.sigmaT / intensity;
      totals.slopes.c += estimate.c / intensity;
      totals.slopes.p += estimate.p / intensity;
    }
    if (query.gradient && again.size() < targets.size()) pass->share(targets, pulls, totals);
    targets = std::move(again);
  }
  return totals;
}

}  // namespace hawkes::tails
