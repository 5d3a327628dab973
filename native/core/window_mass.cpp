#include "core/window_mass.h"

#include <cmath>

#include "core/compensated_sum.h"

namespace hawkes {
namespace {

constexpr size_t kTimesPerTask = 8192;

// Beyond these, in units of the kernel's scale, less than 1e-17 of its mass is left.
constexpr double kGaussianReach = 9;
constexpr double kExponentialReach = 45;

}  // namespace

WindowMass::WindowMass(const Problem& problem, const Timeline& timeline, ThreadPool& pool)
    : timeline_(timeline),
      pool_(pool),
      windowStart_(problem.windowStart),
      windowEnd_(problem.windowEnd),
      shard_(problem.shard) {}

template <class MassAtTime>
Mass WindowMass::sumOverTimes(const std::vector<double>& weights, MassAtTime massAt) {
  const size_t first = timeline_.size() * shard_.index / shard_.count;
  const size_t count = timeline_.size() * (shard_.index + 1) / shard_.count - first;
  std::vector<Mass> parts(rangeCount(count, kTimesPerTask));
  pool_.forRanges(count, kTimesPerTask, [&](size_t begin, size_t end) {
    CompensatedSum value;
    double slope = 0;
    for (size_t k = first + begin; k < first + end; k++) {
      const Mass mass = massAt(timeline_.times[k]);
      value += weights[k] * mass.value;
      slope += weights[k] * mass.slope;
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

void WindowMass::addTo(Score& score, const Query& query) {
  const auto halfGaussian = [&](double lag) -> Mass {
    const double z = lag / query.bandwidth;
    if (z > kGaussianReach) return {0.5, 0};
    return {std::erf(z / std::sqrt(2.0)) / 2, -z * std::exp(-z * z / 2) / std::sqrt(2 * kPi)};
  };
  const auto gaussian = [&](double time) -> Mass {
    const Mass before = halfGaussian(time - windowStart_);
    const Mass after = halfGaussian(windowEnd_ - time);
    return {before.value + after.value, before.slope + after.slope};
  };
  const auto exponential = [&](double time) -> Mass {
    const double delays = (windowEnd_ - time) / query.sigmaT;
    if (delays > kExponentialReach) return {1, 0};
    const double inside = -std::expm1(-delays);
    return {inside, -delays * (1 - inside)};
  };

  if (query.smoothsTimes()) {
    score.smootherMass = smoother_.get(
        query.bandwidth, [&](Mass& mass) { mass = sumOverTimes(timeline_.counts, gaussian); });
  }
  const std::vector<double>& weights =
      timeline_.weights.empty() ? timeline_.counts : timeline_.weights;
  score.triggerMass =
      trigger_.get(query.sigmaT, [&](Mass& mass) { mass = sumOverTimes(weights, exponential); });
}

void WindowMass::forget() {
  smoother_.forget();
  trigger_.forget();
}

}  // namespace hawkes
