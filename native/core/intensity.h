#pragma once

#include <algorithm>
#include <cmath>

#include "core/query.h"

namespace hawkes {

// No single event may be off by more than this many tolerances.
constexpr double kWorstEvent = 100;

// A factor up to e^300, times any sum, is finite. Larger ones are applied as logarithms.
constexpr double kLargestLogFactor = 300;

// One event's intensity, floored, and the shares of it that its sums stand for.
class Intensity {
 public:
  struct Factor {
    explicit Factor(double logarithm) : logarithm(logarithm), value(std::exp(logarithm)) {}
    double logarithm, value;
  };

  Intensity(const Factor& baseline, double baselineSum, const Factor& trigger, double triggerSum)
      : isHuge_(std::max(baseline.logarithm, trigger.logarithm) > kLargestLogFactor) {
    const double logFloor = std::log(kIntensityFloor);
    if (isHuge_) {
      const double a = baseline.logarithm + std::log(baselineSum);
      const double b = trigger.logarithm + std::log(triggerSum);
      const double largest = std::max({a, b, logFloor});
      logarithm_ = largest + std::log(std::exp(a - largest) + std::exp(b - largest));
    } else {
      const double value = baseline.value * baselineSum + trigger.value * triggerSum;
      logarithm_ = std::log(value);
      reciprocal_ = 1 / std::max(value, kIntensityFloor);
    }
    isOnFloor_ = !(logarithm_ > logFloor);
    if (isOnFloor_) logarithm_ = logFloor;
  }

  double logarithm() const { return logarithm_; }
  bool isOnFloor() const { return isOnFloor_; }

  double share(const Factor& factor, double sum) const {
    if (!isHuge_) return factor.value * sum * reciprocal_;
    return std::copysign(std::exp(factor.logarithm + std::log(std::fabs(sum)) - logarithm_), sum);
  }

 private:
  bool isHuge_, isOnFloor_;
  double logarithm_, reciprocal_ = 0;
};

}  // namespace hawkes
