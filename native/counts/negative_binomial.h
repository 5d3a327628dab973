// The negative binomial whose variance is mean · (1 + excess), on vectors.
#pragma once

#include "cpu/simd/elementary.h"

namespace hawkes::cpu {
namespace {

struct WithSlope {
  Doubles value, slope;
};

// x · (x + 1) · … · (x + 7)
HAWKES_INLINE WithSlope risingProduct(Doubles x) {
  // The factors pair up as (x + k)(x + 7 − k) = u + k(7 − k).
  const Doubles u = x * (x + 7), first = u * (u + 6), second = (u + 10) * (u + 12);
  return {first * second, (2 * x + 7) * ((2 * u + 6) * second + first * (2 * u + 22))};
}

// Stirling's series for log Γ(z) less a constant, which is good to 1e-11 from 8 up.
HAWKES_INLINE WithSlope stirling(Doubles z) {
  const Doubles logZ = log(z), inverse = 1 / z, s = inverse * inverse;
  const Doubles series = 1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680)));
  const Doubles slopes = 1.0 / 12 - s * (1.0 / 120 - s * (1.0 / 252 - s * (1.0 / 240)));
  return {(z - 0.5) * logZ - z + inverse * series, logZ - inverse / 2 - s * slopes};
}

// log Γ(x + count) − log Γ(x), and its slope by x. Both are taken at 8 more, and brought back.
HAWKES_INLINE WithSlope logRising(Doubles x, Doubles count) {
  const WithSlope upper = stirling(x + count + 8), lower = stirling(x + 8);
  const WithSlope above = risingProduct(x + count), below = risingProduct(x);
  const Doubles overAbove = 1 / above.value;
  return {upper.value - lower.value + log(below.value * overAbove),
          upper.slope - lower.slope - above.slope * overAbove + below.slope / below.value};
}

struct LogMass {
  Doubles value, byMean, byExcess;
};

// Without the term −log count!, which no parameter moves.
HAWKES_INLINE LogMass logMass(Doubles count, Doubles mean, Doubles excess) {
  const Doubles inverse = 1 / excess, size = mean * inverse, logSpread = log(1 + excess);
  Doubles value = -(size + count) * logSpread, bySize = -logSpread;
  // Zeros come in runs, and need none of this.
  if (sumOfLanes<double>(count) > 0) {
    const WithSlope rising = logRising(size, count);
    value += rising.value + count * log(excess);
    bySize += rising.slope;
  }
  return {value, bySize * inverse,
          (count - size * bySize) * inverse - (size + count) / (1 + excess)};
}

struct LogChance {
  double value, byMean, byExcess;
};

// Of a count from `least` to `most`. The masses are summed relative to the greatest so far.
inline LogChance logChanceOfRange(double least, double most, double mean, double excess) {
  double top = -__builtin_inf(), total = 0, byMean = 0, byExcess = 0;
  for (double from = least; from <= most; from += kLanes<double>) {
    const Doubles counts = from + countFrom<double>(0);
    const LogMass mass = logMass(counts, broadcast(mean), broadcast(excess));
    const Doubles logs = mass.value - logRising(broadcast(1.0), counts).value;
    for (int lane = 0; lane < kLanes<double> && counts[lane] <= most; lane++) {
      const double higher = logs[lane] > top ? logs[lane] : top;
      const double kept = __builtin_exp(top - higher), added = __builtin_exp(logs[lane] - higher);
      total = kept * total + added;
      byMean = kept * byMean + added * mass.byMean[lane];
      byExcess = kept * byExcess + added * mass.byExcess[lane];
      top = higher;
    }
  }
  return {top + __builtin_log(total), byMean / total, byExcess / total};
}

}  // namespace
}  // namespace hawkes::cpu
