// The hot loops of the trigger's integral: over time, and over the area within a boundary.
#pragma once

#include "cpu/kernels.h"
#include "cpu/simd/elementary.h"

namespace hawkes::cpu {
namespace {

// φ₂(x) = Σ (−x)ⁿ / (n! (n + 2)), for x so small that the closed form would cancel.
constexpr double kSmallExponent = 0.25;

struct Phi2Series {
  static constexpr int kDegree = 11;
  constexpr Phi2Series() {
    double power = 1;
    for (int n = 0; n <= kDegree; power /= -++n) terms[n] = power / (n + 2);
  }
  double terms[kDegree + 1] = {};
};

// See src/engine/integrals/offspring.ts for the formulas.
OffspringSums sumOffspring(const OffspringSources& given, double rate, double slope, double endGain,
                           double later) {
  constexpr Phi2Series kSeries;
  const OffspringSources sources = given;
  const double netRate = rate - slope, stretch = rate / netRate;
  const auto finite = [](Doubles x) { return x < 1e300 ? x : broadcast(1e300); };
  Doubles count{}, delays{}, timeLeft{}, pending{}, age{};

  for (size_t i = 0; i < sources.count; i += kLanes<double>) {
    const Doubles left = firstLanes(sources.count - i, load(sources.timeLeft + i), 0);
    const Doubles weight = firstLanes(sources.count - i, load(sources.weight + i), 0);
    const Doubles gain = firstLanes(sources.count - i, load(sources.gain + i), 0);
    const Doubles x = finite(netRate * left), lags = finite(rate * left);
    const Doubles fallen = exp2<double>(x * -kLog2E);
    Doubles phi2 = broadcast(kSeries.terms[Phi2Series::kDegree]);
#pragma GCC unroll 16
    for (int n = Phi2Series::kDegree - 1; n >= 0; n--) phi2 = phi2 * x + kSeries.terms[n];

    const auto isSmall = x * x < kSmallExponent * kSmallExponent;
    const Doubles own = gain * (isSmall ? lags * (fallen + x * phi2) : stretch * (1 - fallen));
    const Doubles ownDelays =
        gain * (isSmall ? lags * lags * phi2 : stretch * stretch * (1 - fallen - x * fallen));
    const Doubles decay = gain * fallen;
    count += weight * own;
    delays += weight * ownDelays;
    timeLeft += weight * own * left;
    pending += weight * decay;
    age += weight * decay * lags;
    store(sources.yield + i, load(sources.yield + i) + endGain * own + later * decay);
  }
  return {sumOfLanes<double>(count), sumOfLanes<double>(delays), sumOfLanes<double>(timeLeft),
          sumOfLanes<double>(pending), sumOfLanes<double>(age)};
}

BlurredValue blurNodes(const double* nodes, size_t stride, double column, double row,
                       double variance) {
  constexpr int kVectors = kBlurWindow / kLanes<double>;
  const double perSquare = 1 / variance;
  // By axis: each node's weight, and that times its squared distance in standard deviations.
  alignas(kVectorBytes) double weights[2][kBlurWindow], moments[2][kBlurWindow];
  double totals[2], meanSquare = 0;
  for (int axis = 0; axis < 2; axis++) {
    Doubles total{}, moment{};
    for (int k = 0; k < kBlurWindow; k += kLanes<double>) {
      const Doubles distance = countFrom<double>(k) - (axis == 0 ? column : row);
      const Doubles square = distance * distance * perSquare;
      const Doubles weight = exp2<double, float>(square * (-kLog2E / 2));
      store(weights[axis] + k, weight);
      store(moments[axis] + k, weight * square);
      total += weight;
      moment += weight * square;
    }
    totals[axis] = sumOfLanes<double>(total);
    meanSquare += sumOfLanes<double>(moment) / totals[axis];
  }

  Doubles sums[kVectors] = {}, rowMoments[kVectors] = {};
  for (int up = 0; up < kBlurWindow; up++, nodes += stride) {
    for (int k = 0; k < kVectors; k++) {
      sums[k] += weights[1][up] * load(nodes + k * kLanes<double>);
      rowMoments[k] += moments[1][up] * load(nodes + k * kLanes<double>);
    }
  }
  Doubles value{}, moment{};
  for (int k = 0; k < kVectors; k++) {
    const Doubles across = load(weights[0] + k * kLanes<double>);
    value += across * sums[k];
    moment += across * rowMoments[k] + load(moments[0] + k * kLanes<double>) * sums[k];
  }
  const double perWeight = 1 / (totals[0] * totals[1]);
  const double mean = sumOfLanes<double>(value) * perWeight;
  return {mean, sumOfLanes<double>(moment) * perWeight - mean * meanSquare};
}

}  // namespace
}  // namespace hawkes::cpu
