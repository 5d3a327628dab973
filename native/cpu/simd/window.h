// The nodes around an event, and their Gaussian weights. The weight of a node is that of its row
// times that of its column, so each axis is worked out by itself.
#pragma once

#include "cpu/simd/cell.h"
#include "cpu/simd/elementary.h"

namespace hawkes::cpu {
namespace {

template <class Real>
constexpr GridDesign kDesign = sizeof(Real) == sizeof(float) ? kSingleGrid : kDoubleGrid;

// Windows are placed for this many events at once, so that it is done on vectors.
constexpr int kBatch = 32;

// Their weights are worked out for this many. For one event alone, the exponentials would leave
// the vector units idle; for a whole batch, they could not overlap with the grid's cache misses.
constexpr int kGroup = 4;

// A window along one axis, on which a cell has `kSide` nodes. It is rounded out to whole cells: a
// load that straddles two recent stores would stall, and the extra nodes only add accuracy.
template <class Real, int kSide>
struct Span {
  static constexpr int kNarrowCells = 2 * kDesign<Real>.halfWindow / kSide + 1;
  static constexpr int kMostCells = kWidestWindowRatio * kNarrowCells + 1;
  static_assert(2 * kDesign<Real>.halfWindow % kSide == 0, "Narrow spans must be equally long");

  // Those of the nodes of its k-th cell.
  const Real* weightsOf(int k) const { return weights + k * kGroup * kSide; }

  int firstCell, cellCount;
  const Real* weights;
  Real toFirstNode;  // The distance from the event, in nodes.
};

template <class Real>
struct Window {
  Span<Real, kCellWidth<Real>> across;
  Span<Real, kCellHeight<Real>> up;
};

// The Gaussians of a batch of events: a node at distance d weighs 2^(slope · d²), out to halfSize.
template <class Real>
struct Profiles {
  int halfSize[kBatch];
  Real slope[kBatch + kLanes<Real>] = {};
};

// The spans of a batch of events along one axis.
template <class Real, int kSide, bool kWide>
class SpanBatch {
 public:
  // Positions are in nodes, and not negative. A span stops being `wanted` if none of it is `read`.
  HAWKES_INLINE void place(const double* positions, const Profiles<Real>& profiles, Interval read,
                           int* wanted) {
    for (int i = 0; i < kBatch; i++) {
      // Splitting a position in double keeps it exact enough in single precision.
      const int nearest = static_cast<int>(positions[i] + 0.5);
      const int half = kWide ? profiles.halfSize[i] : kDesign<Real>.halfWindow;
      int begin = (nearest - half) & -kSide, end = (nearest + half + kSide) & -kSide;
      wanted[i] &= (begin < read.end) & (end > read.begin);
      if constexpr (kWide) {
        begin = begin > read.begin ? begin : read.begin;
        end = end < read.end ? end : read.end;
        cellCount_[i] = wanted[i] * (end - begin) / kSide;
      }
      offset_[i] = static_cast<Real>(positions[i] - nearest);
      nearestToFirst_[i] = static_cast<Real>(begin - nearest);
      firstCell_[i] = begin / kSide;
    }
  }

  HAWKES_INLINE void weighGroup(int first, const Profiles<Real>& profiles) {
    for (int i = first; i < first + kGroup; i += kEventsAtOnce) {
      if constexpr (kWide) {
        weighWide(i, profiles);
      } else {
        weighNarrow(i);
      }
    }
  }

  HAWKES_INLINE Span<Real, kSide> operator[](int i) const {
    return {firstCell_[i], cellCount(i), weights_[0][placeInGroup(i)],
            nearestToFirst_[i] - offset_[i]};
  }

 private:
  static constexpr int kNarrowCells = Span<Real, kSide>::kNarrowCells;
  static constexpr int kMostCells = kWide ? Span<Real, kSide>::kMostCells : kNarrowCells;
  static constexpr int kEventsAtOnce = kLanes<Real> / kSide;

  static int placeInGroup(int i) { return i & (kGroup - 1); }
  int cellCount(int i) const { return kWide ? cellCount_[i] : kNarrowCells; }

  // A vector holds one cell's nodes for each of a few events, from the i-th on.
  HAWKES_INLINE Vector<Real> firstNodes(int i) const {
    return repeatEach<kSide>(nearestToFirst_ + i) + repeatAll<kSide>(kCounting<Real>);
  }

  // From one cell to the next, a Gaussian changes by a ratio that itself falls geometrically. So
  // three exponentials serve all cells. They start in the middle, which leaves rounding to the
  // faint.
  HAWKES_INLINE void weighNarrow(int i) {
    constexpr int kMiddle = kNarrowCells / 2;
    constexpr Real kSlope = -kDesign<Real>.sharpness;
    const auto fall = static_cast<Real>(__builtin_exp2(2 * kSide * kSide * double{kSlope}));
    const Vector<Real> distance =
        firstNodes(i) + Real{kMiddle * kSide} - repeatEach<kSide>(offset_ + i);
    Vector<Real> above = flushedExp2<Real>(distance * distance * kSlope), below = above;
    Vector<Real> upwards = flushedExp2<Real>((kSide + 2 * distance) * (kSide * kSlope));
    Vector<Real> downwards = flushedExp2<Real>((kSide - 2 * distance) * (kSide * kSlope));
    store(weights_[kMiddle][placeInGroup(i)], above);
    for (int k = 1; k <= kMiddle; k++, upwards *= fall, downwards *= fall) {
      above *= upwards;
      below *= downwards;
      store(weights_[kMiddle + k][placeInGroup(i)], above);
      store(weights_[kMiddle - k][placeInGroup(i)], below);
    }
  }

  HAWKES_INLINE void weighWide(int i, const Profiles<Real>& profiles) {
    int cells = 0;
    for (int j = i; j < i + kEventsAtOnce; j++) cells = cellCount(j) > cells ? cellCount(j) : cells;
    const Vector<Real> slope = repeatEach<kSide>(profiles.slope + i);
    const Vector<Real> offset = repeatEach<kSide>(offset_ + i);
    Vector<Real> nodes = firstNodes(i);
    for (int k = 0; k < cells; k++, nodes += kSide) {
      const Vector<Real> distance = nodes - offset;
      store(weights_[k][placeInGroup(i)], flushedExp2<Real>(distance * distance * slope));
    }
  }

  // These three have room to spare, since they may be read in whole vectors.
  alignas(kVectorBytes) Real weights_[kMostCells + 1][kGroup][kSide] = {};
  Real offset_[kBatch + kLanes<Real>] = {}, nearestToFirst_[kBatch + kLanes<Real>] = {};
  int firstCell_[kBatch], cellCount_[kBatch];
};

// The windows of a batch of events. `kWide` ones vary in size; the others are all the narrowest.
template <class Real, bool kWide>
class WindowBatch {
 public:
  // A narrowness of 1 makes the narrowest window. Only those that stay `wanted` may be used.
  HAWKES_INLINE void place(const double* columns, const double* rows, const double* narrowness,
                           const GridPart& part, int* wanted) {
    for (int i = 0; kWide && i < kBatch; i++) {
      const double varianceRatio = (2 - narrowness[i]) / narrowness[i];
      const double reach = (kDesign<Real>.halfWindow + 0.5) * __builtin_sqrt(varianceRatio);
      profiles_.halfSize[i] = static_cast<int>(reach + 0.499);
      profiles_.slope[i] = static_cast<Real>(-kDesign<Real>.sharpness / varianceRatio);
    }
    across_.place(columns, profiles_, part.columns.read, wanted);
    up_.place(rows, profiles_, part.rows.read, wanted);
  }

  HAWKES_INLINE void weighGroup(int first) {
    across_.weighGroup(first, profiles_);
    up_.weighGroup(first, profiles_);
  }

  // The i-th event must be in the group that was weighed last.
  HAWKES_INLINE Window<Real> operator[](int i) const { return {across_[i], up_[i]}; }

 private:
  SpanBatch<Real, kCellWidth<Real>, kWide> across_;
  SpanBatch<Real, kCellHeight<Real>, kWide> up_;
  Profiles<Real> profiles_;
};

}  // namespace
}  // namespace hawkes::cpu
