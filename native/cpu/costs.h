// Rough costs in cycles, as bench/kernels.cpp measures them with AVX-512. They only choose between
// ways to the same sum. They are the same on every machine, so that ranks agree on their shards.
#pragma once

#include <cmath>

namespace hawkes::cpu {

// For each event of a sweep in single precision.
constexpr double kCostOfWeights = 40;
constexpr double kCostOfGather = 85;
constexpr double kCostOfNarrowSpread = 50;
constexpr double kCostOfTally = 15;
constexpr double kDoubleSweepFactor = 2.8;

// A wider window has more rows, and its rows gain about one vector for each narrow window's width.
inline double costOfSpread(double narrowness) {
  const double width = std::sqrt((2 - narrowness) / narrowness);
  return kCostOfNarrowSpread * width * (width + 1) / 2;
}

// In a level of mixed densities, the rows of the widest window are weighed for every source.
constexpr double kCostOfWideWeights = 100;

// For each cache line of a grid, to clear it or to start an epoch.
constexpr double kCostOfGridLine = 4;

constexpr double kCostOfPair = 1.5;
constexpr double kCostOfPairTarget = 50;
constexpr double kCostOfPairSource = 6;

// For each event, over the few halvings of a tile that pay.
constexpr double kCostOfHalving = 60;

constexpr double kCostOfScoring = 15;

}  // namespace hawkes::cpu
