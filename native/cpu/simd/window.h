// The nodes around an event, and their Gaussian weights. The weight of a node is that of its row
// times that of its column.
#pragma once

#include "cpu/simd/elementary.h"
#include "cpu/sweep_task.h"

namespace hawkes::cpu {
namespace {

template <class Real>
constexpr GridDesign kDesign = sizeof(Real) == sizeof(float) ? kSingleGrid : kDoubleGrid;

// Weights are worked out for this many events at once. For one event alone, the exponentials are
// a long chain of dependent steps that leaves the vector units idle.
constexpr int kBatch = 32;

template <class Real>
constexpr int alignDown(int column) {
  return column & -kLanes<Real>;
}

// Its rows start on a vector boundary and are whole vectors long: a load that straddles two recent
// stores would stall, and the extra nodes only add accuracy.
template <class Real>
struct Window {
  Real rowWeight(int row) const { return rowWeights[row * kBatch]; }

  int firstRow, rowCount, firstColumn, columnCount;
  const Real* rowWeights;
  const Real* columnWeights;
  Real toFirstRow, toFirstColumn;  // Distances from the event, in nodes.
};

// The windows of a batch of events. `kWide` ones vary in size; the others are all the narrowest.
template <class Real, bool kWide>
class WindowBatch {
 public:
  static constexpr int kStep = kLanes<Real>;
  static constexpr int kNarrowHalfSize = kDesign<Real>.halfWindow;
  static constexpr int kNarrowColumns = 2 * kNarrowHalfSize + kStep;
  static_assert(2 * kNarrowHalfSize % kStep == 0, "kNarrowColumns must cover any narrow window");

  // Positions are in nodes, and not negative. A narrowness of 1 makes the narrowest window.
  // Only the windows that are `wanted` get their weights.
  void place(const double* columns, const double* rows, const double* narrowness,
             const int* wanted) {
    for (int i = 0; i < kBatch; i++) {
      // Splitting a position in double keeps it exact enough in single precision.
      nearestColumn_[i] = static_cast<int>(columns[i] + 0.5);
      nearestRow_[i] = static_cast<int>(rows[i] + 0.5);
      columnOffset_[i] = static_cast<Real>(columns[i] - nearestColumn_[i]);
      rowOffset_[i] = static_cast<Real>(rows[i] - nearestRow_[i]);
    }
    if constexpr (kWide) {
      for (int i = 0; i < kBatch; i++) {
        const double varianceRatio = (2 - narrowness[i]) / narrowness[i];
        const double reach = (kNarrowHalfSize + 0.5) * __builtin_sqrt(varianceRatio);
        halfSize_[i] = static_cast<int>(reach + 0.499);
        slope_[i] = static_cast<Real>(kNarrowSlope / varianceRatio);
      }
    }
    weighRows(wanted);
    weighColumns(wanted);
  }

  HAWKES_INLINE Window<Real> operator[](int i) const {
    const int half = halfSize(i);
    return {nearestRow_[i] - half,
            2 * half + 1,
            firstColumn(i),
            columnCount(i),
            &rowWeights_[kMostHalfSize - half][i],
            columnWeights_[i],
            static_cast<Real>(-half) - rowOffset_[i],
            static_cast<Real>(firstColumn(i) - nearestColumn_[i]) - columnOffset_[i]};
  }

 private:
  static constexpr Real kNarrowSlope = static_cast<Real>(-kDesign<Real>.sharpness);
  static constexpr int kMostHalfSize =
      kWide ? kWidestWindowRatio * (2 * kNarrowHalfSize + 1) / 2 : kNarrowHalfSize;
  static constexpr int kMostColumns = (2 * kMostHalfSize + 2 * kStep - 1) / kStep * kStep;

  int halfSize(int i) const { return kWide ? halfSize_[i] : kNarrowHalfSize; }
  int firstColumn(int i) const { return alignDown<Real>(nearestColumn_[i] - halfSize(i)); }
  int columnCount(int i) const {
    if constexpr (!kWide) return kNarrowColumns;
    return alignDown<Real>(nearestColumn_[i] + halfSize(i)) + kStep - firstColumn(i);
  }

  // Here the lanes are events.
  void weighRows(const int* wanted) {
    int half = kNarrowHalfSize;
    for (int i = 0; kWide && i < kBatch; i++) {
      const int needed = wanted[i] * halfSize_[i];
      half = needed > half ? needed : half;
    }
    for (int row = -half; row <= half; row++) {
      for (int i = 0; i < kBatch; i += kStep) {
        const Vector<Real> d = static_cast<Real>(row) - load(rowOffset_ + i);
        const Vector<Real> slope = kWide ? load(slope_ + i) : broadcast(kNarrowSlope);
        store(&rowWeights_[kMostHalfSize + row][i], exp2<Real>(d * d * slope));
      }
    }
  }

  // Here the lanes are nodes.
  void weighColumns(const int* wanted) {
    for (int i = 0; i < kBatch; i++) {
      if (kWide && !wanted[i]) continue;
      const Real slope = kWide ? slope_[i] : kNarrowSlope;
      const int first = firstColumn(i) - nearestColumn_[i];
      const int count = columnCount(i);
      for (int column = 0; column < count; column += kStep) {
        const Vector<Real> d = countFrom<Real>(first + column) - columnOffset_[i];
        store(&columnWeights_[i][column], exp2<Real>(d * d * slope));
      }
    }
  }

  alignas(kVectorBytes) Real rowWeights_[2 * kMostHalfSize + 1][kBatch];
  alignas(kVectorBytes) Real columnWeights_[kBatch][kMostColumns];
  Real columnOffset_[kBatch], rowOffset_[kBatch], slope_[kBatch];
  int nearestColumn_[kBatch], nearestRow_[kBatch], halfSize_[kBatch];
};

}  // namespace
}  // namespace hawkes::cpu
