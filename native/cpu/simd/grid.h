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

// What a source spreads. Its Gaussian is the convolution of the targets' fixed one with one that
// has the rest of its variance.
template <class Real>
HAWKES_INLINE double spreadAmount(double weight, double narrowness) {
  constexpr double kPi = 3.14159265358979323846;
  // The squared spacing of the nodes, in the level's lengthscale.
  constexpr double kSquaredSpacing = kDesign<Real>.sharpness * kLn2;
  return weight * (2 * kSquaredSpacing / kPi) / (2 - narrowness);
}

// Each node is a sum by Kahan's method: what an addition rounds away waits in a second plane, and
// joins the next. Otherwise a float loses the faint edges of all windows spread after a near
// source. Only the part of the grid that the targets read is kept up.
template <class Real, int kChannels>
class Grid {
 public:
  explicit Grid(const SweepTask& task)
      : cells_(static_cast<Cell*>(task.nodes)),
        columns_(inCells(task.part.columns.stored, kCellWidth<Real>)),
        rows_(inCells(task.part.rows.stored, kCellHeight<Real>)),
        stride_(columns_.end - columns_.begin),
        planeSize_(stride_ * (rows_.end - rows_.begin)) {
    __builtin_memset(cells_, 0, kChannels * kPlanesPerChannel * planeSize_ * sizeof(Cell));
  }

  HAWKES_INLINE void spread(const Window<Real> window, const Real (&amounts)[kChannels]) {
    Cell columnWeights[Across::kMostCells];
    for (int k = 0; k < window.across.cellCount; k++) {
      columnWeights[k] = byColumn(window.across.weightsOf(k));
    }
    const ptrdiff_t stride = stride_, planeSize = planeSize_;
    Cell* line = cornerOf(window);
    for (int row = 0; row < window.up.cellCount; row++, line += stride) {
      const Cell rowWeights = byRow(window.up.weightsOf(row));
      for (int k = 0; k < window.across.cellCount; k++) {
        for (int channel = 0; channel < kChannels; channel++) {
          Cell* const total = line + channel * kPlanesPerChannel * planeSize + k;
          addStably(*total, total[planeSize], amounts[channel] * rowWeights * columnWeights[k]);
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

  // The first channel under a window of any width.
  HAWKES_INLINE double sumWindow(const Window<Real> window) const {
    Cell total{};
    for (int k = 0; k < window.across.cellCount; k++) {
      const Cell* cell = cornerOf(window) + k;
      Cell column{};
      for (int row = 0; row < window.up.cellCount; row++, cell += stride_) {
        column += *cell * byRow(window.up.weightsOf(row));
      }
      total += column * byColumn(window.across.weightsOf(k));
    }
    return sumOfLanes<Real>(total);
  }

  // Makes every source `shift` sigma_t younger. The factor exp(−shift) comes as its square root,
  // because it can underflow where its product with a node does not.
  void rebase(Real shift, Real rootOfFactor) {
    for (ptrdiff_t cell = 0; cell < planeSize_; cell++) {
      const Cell mass = cells_[cell];
      for (int channel = 0; channel < kChannels; channel++) {
        Cell* const total = cells_ + channel * kPlanesPerChannel * planeSize_ + cell;
        if (channel == kAge) *total -= shift * mass;
        *total = *total * rootOfFactor * rootOfFactor;
        total[planeSize_] = Cell{};
      }
    }
  }

 private:
  using Cell = Vector<Real>;
  using Across = decltype(Window<Real>::across);
  using Up = decltype(Window<Real>::up);

  static Interval inCells(Interval nodes, int side) {
    return {nodes.begin / side, nodes.end / side};
  }

  static HAWKES_INLINE void addStably(Cell& total, Cell& remainder, Cell terms) {
    const Cell added = remainder + terms;
    const Cell before = total;
    const Cell after = before + added;
    total = after;
    remainder = added - (after - before);
  }

  // Weighted sums of a window's nodes, and of those times their squared distances from the event.
  struct Moments {
    double sum, squaredDistances;
  };

  template <bool kWithDistances>
  HAWKES_INLINE Moments gatherChannel(const Window<Real> window, int channel) const {
    Cell columnSums[Across::kNarrowCells] = {}, columnMoments[Across::kNarrowCells] = {};
    const Cell* line = cornerOf(window) + channel * kPlanesPerChannel * planeSize_;
    Cell dy = byRow(kCounting<Real>) + window.up.toFirstNode;
#pragma GCC unroll 25
    for (int row = 0; row < Up::kNarrowCells; row++, line += stride_, dy += kCellHeight<Real>) {
      const Cell weights = byRow(window.up.weightsOf(row));
      for (int k = 0; k < Across::kNarrowCells; k++) {
        columnSums[k] += line[k] * weights;
        if constexpr (kWithDistances) columnMoments[k] += line[k] * (weights * dy * dy);
      }
    }

    Cell sum{}, squaredDistances{};
    Cell dx = byColumn(kCounting<Real>) + window.across.toFirstNode;
    for (int k = 0; k < Across::kNarrowCells; k++, dx += kCellWidth<Real>) {
      const Cell weights = byColumn(window.across.weightsOf(k));
      sum += weights * columnSums[k];
      squaredDistances += weights * (columnMoments[k] + dx * dx * columnSums[k]);
    }
    return {sumOfLanes<Real>(sum), kWithDistances ? sumOfLanes<Real>(squaredDistances) : 0};
  }

  // The window's first cell, in the first plane.
  HAWKES_INLINE Cell* cornerOf(const Window<Real> window) const {
    const ptrdiff_t row = window.up.firstCell - rows_.begin;
    return cells_ + row * stride_ + (window.across.firstCell - columns_.begin);
  }

  // All are counted in cells.
  Cell* cells_;
  Interval columns_, rows_;
  ptrdiff_t stride_, planeSize_;
};

}  // namespace
}  // namespace hawkes::cpu
