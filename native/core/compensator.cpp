#include "core/compensator.h"

#include <cmath>
#include <limits>

#include "core/compensated_sum.h"

namespace hawkes {
namespace {

constexpr size_t kTimesPerTask = 8192;

// Beyond these, in units of the kernel's scale, less than 1e-17 of its mass is left.
constexpr double kGaussianReach = 9;
constexpr double kExponentialReach = 45;

}  // namespace

Compensator::Compensator(const Problem& problem, const Timeline& timeline, ThreadPool& pool)
    : timeline_(timeline),
      pool_(pool),
      windowStart_(problem.windowStart),
      windowEnd_(problem.windowEnd),
      firstTime_(timeline.size() * problem.shard.index / problem.shard.count),
      timeCount_(timeline.size() * (problem.shard.index + 1) / problem.shard.count - firstTime_) {}

template <class MassAtTime>
Compensator::Mass Compensator::sumOverEvents(MassAtTime massAt) {
  std::vector<Mass> parts(rangeCount(timeCount_, kTimesPerTask));
  pool_.forRanges(timeCount_, kTimesPerTask, [&](size_t begin, size_t end) {
    CompensatedSum value;
    double slope = 0;
    for (size_t k = firstTime_ + begin; k < firstTime_ + end; k++) {
      const Mass mass = massAt(timeline_.times[k]);
      value += timeline_.counts[k] * mass.value;
      slope += timeline_.counts[k] * mass.slope;
    }
    parts[begin / kTimesPerTask] = {value.value(), slope};
  });
  CompensatedSum value;
  double slope = 0;
  for (const Mass& part : parts) {
    value += part.value;
    slope += part.slope;
  }
  return {value.value(), slope};
}

void Compensator::subtractFrom(Evaluation& evaluation, const Parameters& p) {
  const auto halfGaussian = [&](double lag) -> Mass {
    const double z = lag / p.tauT;
    if (z > kGaussianReach) return {0.5, 0};
    return {std::erf(z / std::sqrt(2.0)) / 2, -z * std::exp(-z * z / 2) / std::sqrt(2 * kPi)};
  };
  const auto gaussian = [&](double time) -> Mass {
    const Mass before = halfGaussian(time - windowStart_);
    const Mass after = halfGaussian(windowEnd_ - time);
    return {before.value + after.value, before.slope + after.slope};
  };
  const auto exponential = [&](double time) -> Mass {
    const double delays = (windowEnd_ - time) / p.sigmaT;
    if (delays > kExponentialReach) return {1, 0};
    const double inside = -std::expm1(-delays);
    return {inside, -delays * (1 - inside)};
  };

  const Mass background = background_.get(p.tauT, [&](Mass& m) { m = sumOverEvents(gaussian); });
  const Mass trigger = trigger_.get(p.sigmaT, [&](Mass& m) { m = sumOverEvents(exponential); });
  const double expected = p.mu0 * background.value + p.xi0 * trigger.value;
  evaluation.loglik -= expected;
  evaluation.errorBound += 8 * std::numeric_limits<double>::epsilon() * expected;
  evaluation.gradient.mu0 -= p.mu0 * background.value;
  evaluation.gradient.tauT -= p.mu0 * background.slope;
  evaluation.gradient.xi0 -= p.xi0 * trigger.value;
  evaluation.gradient.sigmaT -= p.xi0 * trigger.slope;
}

void Compensator::forget() {
  background_.forget();
  trigger_.forget();
}

}  // namespace hawkes
