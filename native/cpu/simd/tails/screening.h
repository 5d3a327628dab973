// How well a grid would stand in for the targets in its box. Interpolating f at n of Chebyshev's
// points, over a half-width h, is off by at most 2 · (h/2)^n · |f⁽ⁿ⁾| / n!. The errors of the two
// sides are added. The constant factors were set by a scan over boxes, places and powers, in which
// no error exceeded its estimate.
#pragma once

#include "cpu/simd/tails/field.h"

namespace hawkes::tails {
namespace {

template <int kPower, class Values>
HAWKES_INLINE Values raised(Values base) {
  Values power = base;
  for (int k = 1; k < kPower; k++) power *= base;
  return power;
}

// One side of the box, as a vector of sources see it. All are squares, in the sources'
// lengthscales.
template <class Real>
struct Side {
  using Reals = Vector<Real>;

  HAWKES_INLINE Side(Reals offset, Real halfLength, Reals density) {
    const Reals toCentre = greater(offset, -offset);
    centre = density * raised<2>(toCentre);
    // In a box that an outlier has made huge, the rounding of this difference is many lengthscales.
    constexpr Real kShrink = kIsFloat<Real> ? 1 - 0x1p-21 : 1 - 0x1p-50;
    gap = density * raised<2>(greater(kShrink * toCentre - halfLength, Reals{}));
    beyondCentre = density * raised<2>(toCentre + halfLength / 4);
    half = density * (halfLength * halfLength);
  }

  // The u at which the n-th derivative counts, in the row that is nearest to the source.
  HAWKES_INLINE Reals typicalU(const Side& other) const { return centre - half + other.gap; }

  // A power law has |f⁽ⁿ⁾| / n! = f · |C_n(cos θ)| / (1 + u)^(n/2), where C_n is Gegenbauer's
  // polynomial and θ the angle between this side and the way to the source. |C_n|^(2/n) is at most
  // `across` at a right angle, and rises with cos² θ to `along`.
  template <int kSide>
  HAWKES_INLINE Reals relativeError(const Side& other, const Smoothness<Real>& smoothness) const {
    const Reals perBase = 1 / greater(1 + typicalU(other), broadcast<Real>(1e-6));
    const Reals cosSquared = lesser(beyondCentre * perBase, broadcast<Real>(1));
    const Reals gegenbauer =
        smoothness.across + (smoothness.along - smoothness.across) * cosSquared;
    return static_cast<Real>(2.1) * raised<kSide / 2>(half / 4 * perBase * gegenbauer);
  }

  Reals centre, gap, beyondCentre, half;
};

template <class Real, bool kPowerLaw>
void screen(const Shape<Real>& given, const Smoothness<Real>& smoothness, const Grid<Real>& grid,
            Sources<Real> sources, Real* peaks, Real* errors) {
  using Reals = Vector<Real>;
  constexpr int kSide = kOrder<Real, kPowerLaw>;
  [[maybe_unused]] const FlushToZero flushToZero;
  const Shape<Real> shape = given;
  for (size_t first = 0; first < sources.count; first += kChunk) {
    const Chunk<Real> chunk(sources, first);
    for (int s = 0; s < kChunk; s += kLanes<Real>) {
      const Reals density = load(chunk.density + s), amplitude = load(chunk.amplitude + s);
      const Side<Real> x(distance(shape, load(chunk.xHigh + s), load(chunk.xLow + s), grid.x),
                         grid.halfWidth, density);
      const Side<Real> y(distance(shape, load(chunk.yHigh + s), load(chunk.yLow + s), grid.y),
                         grid.halfHeight, density);
      const Reals nearest = x.gap + y.gap;
      const Reals peak = shapeAt<Real, kPowerLaw>(shape, nearest);
      Reals error;
      if constexpr (kPowerLaw) {
        const Reals relative = x.template relativeError<kSide>(y, smoothness) +
                               y.template relativeError<kSide>(x, smoothness);
        const Reals typical = greater(lesser(x.typicalU(y), y.typicalU(x)), nearest);
        error = relative <= smoothness.worstRelativeError
                    ? relative * shapeAt<Real, true>(shape, typical)
                    : broadcast<Real>(__builtin_inff());
      } else {
        // A Gaussian has |f⁽ⁿ⁾| ≤ 1.09 · √(n! · f), by Cramér's inequality. However large the box,
        // no interpolant is off by more than a few times the peak.
        const Reals widths = raised<kSide / 2>(x.half / 4) + raised<kSide / 2>(y.half / 4);
        error =
            lesser(smoothness.across * widths * shapeAt<Real, false>(shape, nearest / 2), 8 * peak);
      }
      store(peaks + first + s, amplitude * peak);
      store(errors + first + s, amplitude * error);
    }
  }
}

}  // namespace
}  // namespace hawkes::tails
