// The offspring of one source whose delay has a hump, over one stretch of its lags.
#pragma once

#include "cohorts/kernels.h"
#include "cpu/simd/elementary.h"

namespace hawkes::cpu {
namespace {

// As in src/engine/integrals/humps.ts, and padded with points of no weight.
constexpr int kRuleSize = 12;
constexpr double kRulePoints[16] = {-0.9815606342467192, -0.9041172563704749, -0.7699026741943047,
                                    -0.5873179542866175, -0.3678314989981802, -0.1252334085114689,
                                    0.1252334085114689,  0.3678314989981802,  0.5873179542866175,
                                    0.7699026741943047,  0.9041172563704749,  0.9815606342467192};
constexpr double kRuleWeights[16] = {0.0471753363865118, 0.1069393259953184, 0.1600783285433462,
                                     0.2031674267230659, 0.2334925365383548, 0.2491470458134028,
                                     0.2491470458134028, 0.2334925365383548, 0.2031674267230659,
                                     0.1600783285433462, 0.1069393259953184, 0.0471753363865118};

void integrateHump(const cohorts::DelayShape& hump, const cohorts::HumpStretch& stretch,
                   cohorts::HumpSums& sums) {
  constexpr int kVectors = (kRuleSize + kLanes<double> - 1) / kLanes<double>;
  const double half = (stretch.high - stretch.low) / 2;
  Doubles logs[kVectors], ratios[kVectors];
  for (int v = 0; v < kVectors; v++) {
    logs[v] = (stretch.low + half) + half * load(kRulePoints + v * kLanes<double>);
    ratios[v] = exp2<double>(logs[v] * kLog2E);
  }
  Doubles total{}, towardsEnd{}, byFeature[cohorts::kFeatures] = {};
  for (int v = 0; v < kVectors; v++) {
    const Doubles log = logs[v], excess = ratios[v] - 1;
    const Doubles along = stretch.alongAtZero + stretch.alongPerRatio * ratios[v];
    const Doubles exponent = stretch.logUnit + log * (1 + hump.byLog + hump.bySquare * log) +
                             hump.byLag * excess + stretch.rise * along;
    const Doubles offspring =
        load(kRuleWeights + v * kLanes<double>) * exp2<double>(exponent * kLog2E);
    total += offspring;
    towardsEnd += offspring * along;
    byFeature[0] += offspring * log;
    byFeature[1] += offspring * log * log;
    byFeature[2] += offspring * excess;
  }
  sums.total += half * sumOfLanes<double>(total);
  sums.along += half * sumOfLanes<double>(towardsEnd);
  for (int f = 0; f < cohorts::kFeatures; f++) {
    sums.byFeature[f] += half * sumOfLanes<double>(byFeature[f]);
  }
}

}  // namespace
}  // namespace hawkes::cpu
