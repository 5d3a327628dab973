// The nodes of one tile: spreading a source onto them, and gathering a target's sum from them.
#pragma once

#include "cpu/simd/window.h"

namespace hawkes::cpu {
namespace {

// What the grid can hold. Each source adds its weight to kMass; that times its age to kAge; and
// that times its squared lengthscale, relative to the level's, to kWidth.
enum Channel { kMass, kAge, kWidth };

// A target's window, summed under its weights.
struct Gathered {
  double mass;
  double age;
  double widthSlope;  // The derivative by the logarithm of the lengthscale.
};

// Each node is a sum by Kahan's method: what an addition rounds away waits in a second plane, and
// joins the next. Otherwise a float loses the faint edges of all windows spread after a near
// source.
template <class Real, int kChannels>
class Grid {
 public:
  explicit Grid(const SweepTask& task)
      : nodes_(static_cast<Real*>(task.nodes)),
        columns_(task.shape.columns),
        rows_(task.shape.rows),
        planeSize_(columns_ * rows_) {}

  HAWKES_INLINE void spread(const Window<Real> window, const Real (&amounts)[kChannels]) {
    const ptrdiff_t stride = columns_, toRemainders = planeSize_;
    for (int channel = 0; channel < kChannels; channel++) {
      const Real amount = amounts[channel];
      Real* line = totals(channel) + window.firstRow * stride + window.firstColumn;
      // Unrolled, this loop is slower.
#pragma GCC unroll 1
      for (int row = 0; row < window.rowCount; row++, line += stride) {
        const Real scale = amount * window.rowWeight(row);
        for (int column = 0; column < window.columnCount; column += kStep) {
          const Vector<Real> terms = scale * load(window.columnWeights + column);
          addStably(line + column, line + toRemainders + column, terms);
        }
      }
    }
  }

  HAWKES_INLINE Gathered gather(const Window<Real> window) const {
    if constexpr (kChannels == 1) {
      return {gatherChannel<false>(window, kMass).sum, 0, 0};
    } else {
      // With equal densities, kWidth would be a copy of kMass.
      constexpr bool kHasWidth = kChannels > kWidth;
      const Moments width = gatherChannel<true>(window, kHasWidth ? kWidth : kMass);
      return {kHasWidth ? gatherChannel<false>(window, kMass).sum : width.sum,
              gatherChannel<false>(window, kAge).sum,
              4 * (kLn2 * kDesign<Real>.sharpness * width.squaredDistances - width.sum)};
    }
  }

  // Makes every source `shift` sigma_t younger. The factor exp(−shift) comes as its square root,
  // because it can underflow where its product with a node does not.
  void rebase(Real shift, Real rootOfFactor) {
    for (ptrdiff_t node = 0; node < planeSize_; node += kStep) {
      const Vector<Real> mass = load(totals(kMass) + node);
      for (int channel = 0; channel < kChannels; channel++) {
        Vector<Real> values = load(totals(channel) + node);
        if (channel == kAge) values -= shift * mass;
        store(totals(channel) + node, values * rootOfFactor * rootOfFactor);
        store(remainders(channel) + node, Vector<Real>{});
      }
    }
  }

 private:
  static constexpr int kStep = kLanes<Real>;

  static HAWKES_INLINE void addStably(Real* total, Real* remainder, Vector<Real> terms) {
    const Vector<Real> added = load(remainder) + terms;
    const Vector<Real> before = load(total);
    const Vector<Real> after = before + added;
    store(total, after);
    store(remainder, added - (after - before));
  }

  // Weighted sums of a window's nodes, and of those times their squared distances from the event.
  struct Moments {
    double sum, squaredDistances;
  };

  template <bool kWithDistances>
  HAWKES_INLINE Moments gatherChannel(const Window<Real> window, int channel) const {
    constexpr int kVectors = WindowBatch<Real, false>::kNarrowColumns / kStep;
    Vector<Real> columnSums[kVectors] = {}, columnMoments[kVectors] = {};
    const Real* line = totals(channel) + window.firstRow * columns_ + window.firstColumn;
#pragma GCC unroll 25
    for (int row = 0; row < window.rowCount; row++, line += columns_) {
      const Real weight = window.rowWeight(row);
      const Real dy = window.toFirstRow + static_cast<Real>(row);
      for (int v = 0; v < kVectors; v++) {
        const Vector<Real> nodes = load(line + v * kStep);
        columnSums[v] += nodes * weight;
        if constexpr (kWithDistances) columnMoments[v] += nodes * (weight * dy * dy);
      }
    }

    Vector<Real> sum{}, squaredDistances{};
    for (int v = 0; v < kVectors; v++) {
      const Vector<Real> weights = load(window.columnWeights + v * kStep);
      const Vector<Real> dx = countFrom<Real>(v * kStep) + window.toFirstColumn;
      sum += weights * columnSums[v];
      squaredDistances += weights * (columnMoments[v] + dx * dx * columnSums[v]);
    }
    return {sumOfLanes<Real>(sum), kWithDistances ? sumOfLanes<Real>(squaredDistances) : 0};
  }

  Real* totals(int channel) const { return nodes_ + kPlanesPerChannel * channel * planeSize_; }
  Real* remainders(int channel) const { return totals(channel) + planeSize_; }

  Real* nodes_;
  ptrdiff_t columns_, rows_, planeSize_;
};

}  // namespace
}  // namespace hawkes::cpu
