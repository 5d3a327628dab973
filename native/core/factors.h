// An event's intensity is  λ = background factor · B + trigger factor · T,  with the unitless sums
//   B = Σ exp(−lag² / 2 tau_t²)                                 over events at other times,
//   T = Σ density · exp(−lag / sigma_t − density · r² / 2 sigma_x²)   over earlier events.
// Under the constant model every density is 1.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/model.h"

namespace hawkes {

// As logarithms, because extreme parameters overflow the factors themselves.
struct LogFactors {
  LogFactors(const Parameters& p, double area)
      : background(std::log(p.mu0) - std::log(area) - std::log(p.tauT) - std::log(2 * kPi) / 2),
        trigger(std::log(p.xi0) - std::log(p.sigmaT) - 2 * std::log(p.sigmaX) - std::log(2 * kPi)) {
  }

  double background;
  double trigger;
};

// A reciprocal that stays finite, so that a distance of zero times it is still zero.
inline double rateOf(double scale) { return std::min(1 / scale, 1e300); }

// The share of the tolerance that the pairs beyond the cutoff may use up.
constexpr double kCutoffShare = 0.01;

// Which terms of T may be left out. Even if every event were a source just beyond the cutoff, no
// intensity would move by more than kCutoffShare of the tolerance.
struct Cutoff {
  Cutoff(const LogFactors& factors, double leastBackgroundSum, double totalDensity,
         Precision precision) {
    const double logLeastIntensity =
        std::max(factors.background + std::log(leastBackgroundSum), std::log(kIntensityFloor));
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
