// One point's sum, term by term. The factors in time come first, since points of one time share
// them.
#pragma once

#include "cohorts/kernels.h"
#include "cpu/simd/elementary.h"

namespace hawkes::cpu {
namespace {

using cohorts::Columns;
using cohorts::DelayShape;
using cohorts::DistanceShape;
using cohorts::kFeatures;
using cohorts::Lags;
using cohorts::Moments;
using cohorts::Point;

// Keeps a number finite, so that a term of zero times it is still zero.
HAWKES_INLINE Doubles finite(Doubles x) { return x < 1e300 ? x : broadcast(1e300); }

void weighLags(const DelayShape& given, double time, const double* earlier, size_t count,
               const Lags& wanted) {
  const DelayShape shape = given;  // Copies, which no store can alias.
  const Lags lags = wanted;
  for (size_t j = 0; j < count; j += kLanes<double>) {
    Doubles scaled = finite((time - load(earlier + j)) * shape.perLag);
    scaled = scaled > 1e-300 ? scaled : broadcast(1e-300);
    const Doubles v = scaled + shape.shift, excess = scaled + (shape.shift - 1);
    const Doubles logV = log(v);
    Doubles logFactor =
        (logV * (shape.byLog + shape.bySquare * logV) + shape.byLag * excess) * kLog2E;
    if (count - j < kLanes<double>)
      logFactor = firstLanes(count - j, logFactor, cohorts::kLogOfNothing);
    store(lags.logFactor + j, logFactor);
    if (!lags.feature[0]) continue;
    store(lags.feature[0] + j, logV);
    store(lags.feature[1] + j, shape.shift == 0 ? logV * logV : scaled / v);
    store(lags.feature[2] + j, excess);
  }
}

HAWKES_INLINE Doubles squaredDistances(const Point& point, const Columns& others, size_t j) {
  const Doubles dx = point.x - load(others.x + j), dy = point.y - load(others.y + j);
  return dx * dx + dy * dy;
}

template <class Accuracy, bool kPowerLaw>
double sumPairs(const DistanceShape& shape, const Point& point, const Columns& others,
                const Lags& lags) {
  const double halvings = (kPowerLaw ? shape.q : shape.sharpness / 2) * kLog2E;
  Doubles value{};
  for (size_t j = 0; j < others.count; j += kLanes<double>) {
    Doubles square = load(others.narrowness + j) * squaredDistances(point, others, j);
    if constexpr (kPowerLaw) square = log(1 + finite(shape.sharpness * square));
    value += load(others.weight + j) *
             exp2<double, Accuracy>(load(lags.logFactor + j) - halvings * square);
  }
  return sumOfLanes<double>(value);
}

template <class Accuracy, bool kPowerLaw>
double sumPairsWithMoments(const DistanceShape& shape, const Point& point, const Columns& others,
                           const Lags& lags, Moments& moments) {
  Doubles value{}, fall{}, byQ{}, byFeature[kFeatures] = {};
  for (size_t j = 0; j < others.count; j += kLanes<double>) {
    const Doubles u =
        finite(point.narrowness * squaredDistances(point, others, j) * shape.sharpness);
    const Doubles exponent = kPowerLaw ? shape.q * log(1 + u) : u / 2;
    const Doubles term = load(others.weight + j) *
                         exp2<double, Accuracy>(load(lags.logFactor + j) - kLog2E * exponent);
    value += term;
    fall += term * (kPowerLaw ? shape.q * (u / (1 + u)) : exponent);
    if constexpr (kPowerLaw) byQ -= term * exponent;
    for (int k = 0; k < kFeatures; k++) byFeature[k] += term * load(lags.feature[k] + j);
  }
  moments.fall += sumOfLanes<double>(fall);
  moments.byQ += sumOfLanes<double>(byQ);
  for (int k = 0; k < kFeatures; k++) moments.byFeature[k] += sumOfLanes<double>(byFeature[k]);
  return sumOfLanes<double>(value);
}

}  // namespace
}  // namespace hawkes::cpu
