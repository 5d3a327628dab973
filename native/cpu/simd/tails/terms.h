// The steps of a term that pairs and grids share.
#pragma once

#include "cpu/simd/tails/powers.h"

namespace hawkes::tails {
namespace {

// The sources that are taken at once.
constexpr int kChunk = 16;

// Some sources side by side, from `first` on. After `count`, the last repeats with no amplitude.
template <class Real>
struct alignas(64) Chunk {
  HAWKES_INLINE Chunk(Sources<Real> sources, size_t first)
      : count(static_cast<int>(lesser<size_t>(kChunk, sources.count - first))) {
#pragma GCC unroll 1
    for (int s = 0; s < kChunk; s++) {
      // A box's sources are scattered over memory, so later ones are asked for in advance.
      __builtin_prefetch(sources.points +
                         sources.ids[lesser(first + s + 2 * kChunk, sources.count - 1)]);
      const uint32_t id = sources.ids[first + lesser(s, count - 1)];
      const Point<Real>& point = sources.points[id];
      ids[s] = id;
      xHigh[s] = point.x.high, xLow[s] = point.x.low;
      yHigh[s] = point.y.high, yLow[s] = point.y.low;
      tHigh[s] = point.t.high, tLow[s] = point.t.low;
      density[s] = point.density;
      amplitude[s] = point.amplitude;
    }
    for (int s = count; s < kChunk; s++) amplitude[s] = 0;
  }

  Real xHigh[kChunk], xLow[kChunk], yHigh[kChunk], yLow[kChunk], tHigh[kChunk], tLow[kChunk];
  Real density[kChunk], amplitude[kChunk];
  typename Batch<Real>::Index ids[kChunk];
  const int count;
};

// (high, low) − from. The high parts of nearby floats cancel exactly.
template <class Values, class Real>
HAWKES_INLINE Values difference(Values high, Values low, Coordinate<Real> from) {
  return kIsFloat<Real> ? (high - from.high) + (low - from.low) : high - from.high;
}

// The same along x or y, in units of sigmaX.
template <class Values, class Real>
HAWKES_INLINE Values distance(const Shape<Real>& shape, Values high, Values low,
                              Coordinate<Real> from) {
  const Values unscaled = difference(high, low, from);
  return kIsFloat<Real> ? unscaled : unscaled * shape.perDistance;
}

// Multiplies the powers by shape(u), and writes a power law's log2(1 + u).
template <bool kPowerLaw, class Real, int kWays>
HAWKES_INLINE void applyShape(Exponents<Real, kWays>& exponents, const Shape<Real>& shape,
                              const Vector<Real>* u, Vector<Real>* logarithms) {
  if constexpr (kPowerLaw) return exponents.divideByPower(u, shape.q, logarithms);
  for (int w = 0; w < kWays; w++) {
    exponents.rest[w] -= static_cast<Real>(kLog2E / 2) * u[w];
    logarithms[w] = Vector<Real>{};
  }
}

template <class Real, bool kPowerLaw>
HAWKES_INLINE Vector<Real> shapeAt(const Shape<Real>& shape, Vector<Real> u) {
  Exponents<Real, 1> exponents;
  Vector<Real> finite = keptFinite<Real>(u), logarithm, value;
  applyShape<kPowerLaw>(exponents, shape, &finite, &logarithm);
  exponents.writePowers(&value);
  return value;
}

// −d log shape / d log u
template <class Real, bool kPowerLaw>
HAWKES_INLINE Vector<Real> fallOfShape(const Shape<Real>& shape, Vector<Real> u) {
  return kPowerLaw ? shape.q.value * (u / (1 + u)) : static_cast<Real>(0.5) * u;
}

template <class Real>
HAWKES_INLINE void addLanes(double* sums, Vector<Real> parts) {
  using Wide = VectorOf<double, kLanes<Real> * sizeof(double)>;
  *reinterpret_cast<typename Wide::Unaligned*>(sums) +=
      __builtin_convertvector(parts, typename Wide::Type);
}

// The backward sums of a source, still spread over the lanes.
template <class Real, bool kPowerLaw>
struct Shares {
  using Reals = Vector<Real>;

  HAWKES_INLINE void add(Reals added, Reals ownFall, Reals logarithm) {
    share += added;
    fall += added * ownFall;
    if constexpr (kPowerLaw) byQ += added * logarithm;
  }

  HAWKES_INLINE void addTo(SourceSum<Real>& sum, Reals& sharedByQ) const {
    sum.share += sumOfLanes<Real>(share);
    sum.fall += sumOfLanes<Real>(fall);
    sharedByQ += byQ;
  }

  Reals share{}, fall{}, byQ{};
};

}  // namespace
}  // namespace hawkes::tails
