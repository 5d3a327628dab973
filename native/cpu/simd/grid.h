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
// source. Only the part of the grid that the targets read is kept up.
template <class Real, int kChannels>
class Grid {
 public:
  explicit Grid(const SweepTask& task)
      : cells_(static_cast<Cell*>(task.nodes)),
        stride_(task.shape.columns / kCellWidth<Real>),
        planeSize_(stride_ * (task.shape.rows / kCellHeight<Real>)),
        columnsRead_{task.columnsRead.begin / kCellWidth<Real>,
                     task.columnsRead.end / kCellWidth<Real>},
        rowsRead_{task.rowsRead.begin / kCellHeight<Real>, task.rowsRead.end / kCellHeight<Real>} {
    for (int plane = 0; plane < kChannels * kPlanesPerChannel; plane++) {
      __builtin_memset(cells_ + plane * planeSize_ + rowsRead_.begin * stride_, 0,
                       (rowsRead_.end - rowsRead_.begin) * stride_ * sizeof(Cell));
    }
  }

  template <bool kWide>
  HAWKES_INLINE void spread(const Window<Real> window, const Real (&amounts)[kChannels]) {
    const Interval rows = cellsRead(window.up, rowsRead_);
    Interval columns = cellsRead(window.across, columnsRead_);
    if (columns.begin >= columns.end) return;
    // A short loop of fixed length is quicker than a clipped one.
    if constexpr (!kWide) columns = {0, Across::kNarrowCells};

    Cell columnWeights[Across::kMostCells];
    for (int k = columns.begin; k < columns.end; k++) {
      columnWeights[k] = byColumn(window.across.weightsOf(k));
    }
    const ptrdiff_t stride = stride_, planeSize = planeSize_;
    Cell* line = corner(window) + rows.begin * stride;
    for (int row = rows.begin; row < rows.end; row++, line += stride) {
      const Cell rowWeights = byRow(window.up.weightsOf(row));
      for (int k = columns.begin; k < columns.end; k++) {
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

  // Makes every source `shift` sigma_t younger. The factor exp(−shift) comes as its square root,
  // because it can underflow where its product with a node does not.
  void rebase(Real shift, Real rootOfFactor) {
    for (ptrdiff_t cell = rowsRead_.begin * stride_; cell < rowsRead_.end * stride_; cell++) {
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

  // Which of a span's cells are read, counted from its first.
  template <class AnySpan>
  static HAWKES_INLINE Interval cellsRead(const AnySpan span, Interval read) {
    const int begin = read.begin - span.firstCell, end = read.end - span.firstCell;
    return {begin > 0 ? begin : 0, end < span.cellCount ? end : span.cellCount};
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
    const Cell* line = corner(window) + channel * kPlanesPerChannel * planeSize_;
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
  HAWKES_INLINE Cell* corner(const Window<Real> window) const {
    return cells_ + window.up.firstCell * stride_ + window.across.firstCell;
  }

  Cell* cells_;
  ptrdiff_t stride_, planeSize_;     // In cells.
  Interval columnsRead_, rowsRead_;  // In cells.
};

}  // namespace
}  // namespace hawkes::cpu
