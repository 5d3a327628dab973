// Rough costs in cycles, as bench/kernels.cpp measures them with AVX-512. They only choose between
// ways to the same sum. They are the same on every machine, so that ranks agree on their shards.
#pragma once

namespace hawkes::cpu {

// For each event of a sweep in single precision.
constexpr double kCostOfWeights = 45;
constexpr double kCostOfGather = 90;
constexpr double kCostOfNarrowSpread = 70;
constexpr double kDoubleSweepFactor = 2.6;

constexpr double costOfSpread(double narrowness) {
  return kCostOfNarrowSpread * (2 - narrowness) / narrowness;
}

// For each cache line of a grid, to clear it or to start an epoch.
constexpr double kCostOfGridLine = 4;

constexpr double kCostOfPair = 1.5;
constexpr double kCostOfPairTarget = 50;
constexpr double kCostOfPairSource = 6;

// For each event, over the few halvings of a tile that pay.
constexpr double kCostOfHalving = 60;

constexpr double kCostOfScoring = 15;

}  // namespace hawkes::cpu
