// Rough costs in cycles with AVX-512, from bench/kernels.cpp and from a regression of the times of
// shards on their counts. They only choose between ways to the same sum. They are the same on every
// machine, so that ranks agree on their shards.
#pragma once

#include <cmath>

#include "cpu/levels.h"

namespace hawkes::cpu {

// For each event of a sweep in single precision. Every source is fetched and tallied, but only one
// near enough to the targets is spread.
constexpr double kCostOfGather = 95;
constexpr double kCostOfTally = 62;
constexpr double kCostOfNarrowSpread = 68;
constexpr double kDoubleSweepFactor = 2.8;

// A wider window has more cells each way. Among mixed densities each source also has weights of
// its own width to work out.
inline double costOfSpread(const Level& level, double density) {
  if (!level.isMixed()) return kCostOfNarrowSpread;
  const double width = std::sqrt(2 * level.greatestDensity / density - 1);
  return 1.7 * kCostOfNarrowSpread * width * (width + 1) / 2;
}

// For each square lengthscale of a tile, since a larger grid misses the cache more often.
constexpr double kCostOfGridArea = 25;

// For each cache line of a grid, to clear it or to start an epoch.
constexpr double kCostOfGridLine = 4;

constexpr double kCostOfPair = 1.5;
constexpr double kCostOfPairTarget = 50;
constexpr double kCostOfPairSource = 6;

// For each event, over the few halvings of a tile that pay.
constexpr double kCostOfHalving = 60;

constexpr double kCostOfScoring = 15;

}  // namespace hawkes::cpu
