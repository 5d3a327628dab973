#pragma once

#include <algorithm>
#include <cmath>

#include "core/query.h"

namespace hawkes {

// A reciprocal that stays finite, so that a distance of zero times it is still zero.
inline double rateOf(double scale) { return std::min(1 / scale, 1e300); }

// The share of the tolerance that the pairs beyond the cutoff may use up.
constexpr double kCutoffShare = 0.01;

// Which terms of T may be left out. Even if every event were a source just beyond the cutoff, no
// intensity would move by more than kCutoffShare of the tolerance.
struct Cutoff {
  Cutoff(const LogFactors& factors, double leastBaseline, double totalDensity,
         Precision precision) {
    const double logLeastIntensity =
        std::max(factors.baseline + std::log(leastBaseline), std::log(kIntensityFloor));
    const double needed = factors.trigger + std::log(totalDensity) - logLeastIntensity -
                          std::log(kCutoffShare * tolerance(precision));
    // Whole numbers, so that plans and sums survive small moves of the parameters.
    reach = std::ceil(std::sqrt(2 * std::max(needed, 1.0)));
  }

  // A term is negligible if the exponent in T is below minus this.
  double exponent() const { return reach * reach / 2; }

  double reach;  // The same limit as a distance, in the source's own lengthscales.
};

}  // namespace hawkes
