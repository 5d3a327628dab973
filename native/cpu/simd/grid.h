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

// Adding thousands of small terms to one float loses a share of each. So sources go to a plane of
// recent additions, which `settle` moves to a second plane, keeping what does not fit.
template <class Real, int kChannels>
class Grid {
 public:
  explicit Grid(const SweepTask& task)
      : nodes_(static_cast<Real*>(task.nodes)),
        columns_(task.shape.columns),
        rows_(task.shape.rows),
        planeSize_(columns_ * rows_) {}

  HAWKES_INLINE void spread(const Window<Real> window, const Real (&amounts)[kChannels]) {
    const ptrdiff_t stride = columns_;
    for (int channel = 0; channel < kChannels; channel++) {
      Real* const corner = recent(channel) + window.firstRow * stride + window.firstColumn;
      for (int column = 0; column < window.columnCount; column += kStep) {
        const Vector<Real> scaled = load(window.columnWeights + column) * amounts[channel];
        Real* nodes = corner + column;
#pragma GCC unroll 17
        for (int row = 0; row < window.rowCount; row++, nodes += stride) {
          store(nodes, load(nodes) + scaled * window.rowWeight(row));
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

  // Settles a square of nodes, as far as it lies on the grid.
  void settle(int firstColumn, int firstRow, int side) {
    const ptrdiff_t endColumn = firstColumn + side < columns_ ? firstColumn + side : columns_;
    const ptrdiff_t endRow = firstRow + side < rows_ ? firstRow + side : rows_;
    firstColumn = firstColumn > 0 ? alignDown<Real>(firstColumn) : 0;
    for (int channel = 0; channel < kChannels; channel++) {
      for (ptrdiff_t row = firstRow > 0 ? firstRow : 0; row < endRow; row++) {
        Real* const totals = settled(channel) + row * columns_;
        Real* const additions = recent(channel) + row * columns_;
        for (ptrdiff_t column = firstColumn; column < endColumn; column += kStep) {
          const Vector<Real> before = load(totals + column);
          const Vector<Real> added = load(additions + column);
          const Vector<Real> after = before + added;
          store(totals + column, after);
          store(additions + column, added - (after - before));
        }
      }
    }
  }

  // Makes every source `shift` sigma_t younger. The factor exp(−shift) comes as its square root,
  // because it can underflow where its product with a node does not.
  void rebase(Real shift, Real rootOfFactor) {
    for (ptrdiff_t node = 0; node < planeSize_; node += kStep) {
      const Vector<Real> mass = load(settled(kMass) + node) + load(recent(kMass) + node);
      for (int channel = 0; channel < kChannels; channel++) {
        Vector<Real> values = load(settled(channel) + node) + load(recent(channel) + node);
        if (channel == kAge) values -= shift * mass;
        store(settled(channel) + node, values * rootOfFactor * rootOfFactor);
        store(recent(channel) + node, Vector<Real>{});
      }
    }
  }

 private:
  static constexpr int kStep = kLanes<Real>;

  // Weighted sums of a window's nodes, and of those times their squared distances from the event.
  struct Moments {
    double sum, squaredDistances;
  };

  template <bool kWithDistances>
  HAWKES_INLINE Moments gatherChannel(const Window<Real> window, int channel) const {
    constexpr int kVectors = WindowBatch<Real, false>::kNarrowColumns / kStep;
    Vector<Real> columnSums[kVectors] = {}, columnMoments[kVectors] = {};
    const Real* totals = settled(channel) + window.firstRow * columns_ + window.firstColumn;
    const Real* additions = totals + planeSize_;
#pragma GCC unroll 25
    for (int row = 0; row < window.rowCount; row++, totals += columns_, additions += columns_) {
      const Real weight = window.rowWeight(row);
      const Real dy = window.toFirstRow + static_cast<Real>(row);
      for (int v = 0; v < kVectors; v++) {
        const Vector<Real> nodes = load(totals + v * kStep) + load(additions + v * kStep);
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

  Real* settled(int channel) const { return nodes_ + kPlanesPerChannel * channel * planeSize_; }
  Real* recent(int channel) const { return settled(channel) + planeSize_; }

  Real* nodes_;
  ptrdiff_t columns_, rows_, planeSize_;
};

}  // namespace
}  // namespace hawkes::cpu
