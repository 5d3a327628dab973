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
using cohorts::kIsFloat;
using cohorts::Lags;
using cohorts::Moments;
using cohorts::Point;
using cohorts::Sum;

// Keeps a number finite, so that a term of zero times it is still zero.
HAWKES_INLINE Doubles finite(Doubles x) { return x < 1e300 ? x : broadcast(1e300); }

template <class Real>
HAWKES_INLINE void storeAs(Real* to, Doubles values) {
  using Stored = VectorOf<Real, kLanes<double> * sizeof(Real)>;
  *reinterpret_cast<typename Stored::Unaligned*>(to) =
      __builtin_convertvector(values, typename Stored::Type);
}

template <class Real>
void weighLags(const DelayShape& given, double time, const double* earlier, size_t count,
               const Lags<Real>& wanted) {
  const DelayShape shape = given;  // Copies, which no store can alias.
  const Lags<Real> lags = wanted;
  // In stages, since a processor overlaps the turns of a loop only if they are short.
  constexpr size_t kStage = 64;
  for (size_t first = 0; first < count; first += kStage) {
    const size_t end = first + kStage < count ? first + kStage : count;
    alignas(kVectorBytes) double logs[kStage];
    for (size_t j = first; j < end; j += kLanes<double>) {
      Doubles scaled = finite((time - load(earlier + j)) * shape.perLag);
      scaled = scaled > 1e-300 ? scaled : broadcast(1e-300);
      const Doubles v = scaled + shape.shift, excess = scaled + (shape.shift - 1);
      const Doubles logV = log(v);
      store(logs + (j - first),
            logV * (shape.byLog + shape.bySquare * logV) + shape.byLag * excess);
      if (!lags.feature[0]) continue;
      storeAs(lags.feature[0] + j, logV);
      storeAs(lags.feature[1] + j, shape.shift == 0 ? logV * logV : scaled / v);
      storeAs(lags.feature[2] + j, excess);
    }
    for (size_t j = first; j < end; j += kLanes<double>) {
      const Doubles doublings = load(logs + (j - first)) * kLog2E;
      storeAs(lags.factor + j, kIsFloat<Real> ? exp2<double, float>(doublings) : doublings);
    }
  }
}

template <class Accuracy, bool kPowerLaw, bool kMoments>
Sum sumDoubles(const DistanceShape& shape, const Point& point, const Columns<double>& others,
               const Lags<double>& lags, Moments* moments) {
  Doubles value{}, fall{}, byQ{}, byFeature[kFeatures] = {};
  for (size_t j = 0; j < others.count; j += kLanes<double>) {
    const Doubles dx = point.x - load(others.x + j), dy = point.y - load(others.y + j);
    const Doubles narrowness = kMoments ? broadcast(point.narrowness) : load(others.narrowness + j);
    Doubles u = narrowness * (dx * dx + dy * dy) * shape.sharpness;
    if constexpr (kMoments || kPowerLaw) u = finite(u);
    const Doubles exponent = kPowerLaw ? shape.q * log(1 + u) : u;
    constexpr double kHalvings = kPowerLaw ? kLog2E : kLog2E / 2;
    const Doubles term = load(others.weight + j) *
                         exp2<double, Accuracy>(load(lags.factor + j) - kHalvings * exponent);
    value += term;
    if constexpr (!kMoments) continue;
    fall += term * (kPowerLaw ? shape.q * (u / (1 + u)) : u / 2);
    if constexpr (kPowerLaw) byQ -= term * exponent;
    for (int k = 0; k < kFeatures; k++) byFeature[k] += term * load(lags.feature[k] + j);
  }
  if constexpr (kMoments) {
    moments->fall += sumOfLanes<double>(fall);
    moments->byQ += sumOfLanes<double>(byQ);
    for (int k = 0; k < kFeatures; k++) moments->byFeature[k] += sumOfLanes<double>(byFeature[k]);
  }
  return {sumOfLanes<double>(value), 0};
}

// Positive floats are in the order of their bits, which compare in one step.
HAWKES_INLINE Vector<float> atMostHalvings(Vector<float> x) {
  const auto bits = (Vector<int32_t>)x, most = (Vector<int32_t>)broadcast(125.0f);
  return (Vector<float>)(bits < most ? bits : most);
}

// 2^−x for x from 0 to 125, within 1.1e-7 and with no bias.
HAWKES_INLINE Vector<float> halved(Vector<float> x) {
  using Bits = Format<float>::Bits;
  // This rounds −x to a whole number, and leaves that number in the lowest bits.
  constexpr float kRounder = 0x1.8p23f;
  const Vector<float> rounded = kRounder - x, f = (kRounder - rounded) - x, square = f * f;
  const Vector<float> high = (5.551090837e-02f + 9.668787010e-03f * f) + 1.317268820e-03f * square;
  const Vector<float> power = 1 + f * ((6.931466460e-01f + 2.402230203e-01f * f) + square * high);
  return (Vector<float>)((Bits)power + ((Bits)rounded << 23));
}

// FlushToZero must hold.
template <bool kMoments>
Sum sumFloats(const DistanceShape&, const Point& point, const Columns<float>& given,
              const Lags<float>& givenLags, Moments* moments) {
  using Floats = Vector<float>;
  const Columns<float> others = given;  // Copies, which no store can alias.
  const Lags<float> lags = givenLags;
  // Allowances for rounding: as a share of a term, and the same for each unit of its exponent.
  constexpr double kOfTerm = 2e-7, kOfExponent = 1.5e-7;
  // A longer sum of floats would drop its small terms.
  constexpr size_t kBlock = 16 * kLanes<float>;
  constexpr float kPerSquare = 1 / (cohorts::kPlacesToHalve * cohorts::kPlacesToHalve);
  const auto x = static_cast<int32_t>(point.x), y = static_cast<int32_t>(point.y);
  const Floats own = broadcast(static_cast<float>(point.narrowness) * kPerSquare);
  double total = 0;
  Floats halvings{}, byFeature[kFeatures] = {};
  for (size_t first = 0; first < others.count; first += kBlock) {
    const size_t end = first + kBlock < others.count ? first + kBlock : others.count;
    // In stages, as above.
    alignas(kVectorBytes) float exponents[kBlock];
    for (size_t j = first; j < end; j += kLanes<float>) {
      const Floats dx = __builtin_convertvector(x - load(others.x + j), Floats);
      const Floats dy = __builtin_convertvector(y - load(others.y + j), Floats);
      const Floats narrowness = kMoments ? own : load(others.narrowness + j) * kPerSquare;
      store(exponents + (j - first), atMostHalvings((dx * dx + dy * dy) * narrowness));
    }
    Floats value{};
    for (size_t j = first; j < end; j += kLanes<float>) {
      const Floats exponent = load(exponents + (j - first));
      const Floats term = load(others.weight + j) * load(lags.factor + j) * halved(exponent);
      value += term;
      halvings += term * exponent;
      for (int k = 0; kMoments && k < kFeatures; k++)
        byFeature[k] += term * load(lags.feature[k] + j);
    }
    total += sumOfLanes<float>(value);
  }
  const double fall = kLn2 * sumOfLanes<float>(halvings);
  if constexpr (kMoments) {
    moments->fall += fall;
    for (int k = 0; k < kFeatures; k++) moments->byFeature[k] += sumOfLanes<float>(byFeature[k]);
  }
  return {total, kOfTerm * total + kOfExponent * fall};
}

}  // namespace
}  // namespace hawkes::cpu
