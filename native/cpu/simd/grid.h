// The nodes of one tile: spreading a source onto them, and gathering a target's sum from them.
#pragma once

#include "cpu/simd/elementary.h"
#include "cpu/sweep_task.h"

namespace hawkes::cpu {
namespace {

template <class Real>
constexpr GridDesign kDesign = sizeof(Real) == sizeof(float) ? kSingleGrid : kDoubleGrid;

// What the grid can hold. Each source adds its weight to kMass; that times its age to kAge; and
// that times its squared lengthscale, relative to the level's, to kWidth.
enum Channel { kMass, kAge, kWidth };

// A position along one axis. Splitting it in double keeps it exact enough in single precision.
template <class Real>
struct Position {
  explicit Position(double nodes)
      : nearest(static_cast<int>(nodes + 0.5)), offset(static_cast<Real>(nodes - nearest)) {}

  HAWKES_INLINE Vector<Real> squaredDistances(int firstNode) const {
    const Vector<Real> d = (laneNumbers<Real>() + static_cast<Real>(firstNode - nearest)) - offset;
    return d * d;
  }

  int nearest;
  Real offset;
};

// A target's window, summed under its weights.
struct Gathered {
  double mass;
  double age;
  double widthSlope;  // The derivative by the logarithm of the lengthscale.
};

// A window's rows start on a vector boundary and are whole vectors long: a load that straddles
// two recent stores would stall, and the extra nodes only add accuracy.
//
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

  HAWKES_INLINE void spread(Position<Real> x, Position<Real> y, Real sharpness, int halfWindow,
                            int vectorsAcross, const Real (&amounts)[kChannels]) {
    const int firstColumn = alignDown(x.nearest - halfWindow);
    const int firstRow = y.nearest - halfWindow;
    const int rowCount = 2 * halfWindow + 1;

    alignas(64) Real rowWeights[kWidestWindowRatio * kWindow + kStep];
    for (int row = 0; row < rowCount; row += kStep) {
      store(rowWeights + row, exp2<Real>(y.squaredDistances(firstRow + row) * -sharpness));
    }
    for (int v = 0; v < vectorsAcross; v++) {
      const int column = firstColumn + v * kStep;
      const Vector<Real> columnWeights = exp2<Real>(x.squaredDistances(column) * -sharpness);
      for (int channel = 0; channel < kChannels; channel++) {
        const Vector<Real> scaled = columnWeights * amounts[channel];
        Real* nodes = recent(channel) + firstRow * columns_ + column;
#pragma GCC unroll 17
        for (int row = 0; row < rowCount; row++, nodes += columns_) {
          store(nodes, load(nodes) + scaled * rowWeights[row]);
        }
      }
    }
  }

  HAWKES_INLINE Gathered gather(Position<Real> x, Position<Real> y) const {
    constexpr Real kSharpness = kDesign<Real>.sharpness;
    constexpr bool kGradient = kChannels > kAge;
    // With equal densities, kWidth would be a copy of kMass.
    constexpr int kSlopeChannel = kChannels > kWidth ? kWidth : kMass;
    const int firstColumn = alignDown(x.nearest - kHalfWindow);
    const int firstRow = y.nearest - kHalfWindow;

    alignas(64) Real rowWeights[kWindow + kStep], rowMoments[kWindow + kStep];
    for (int row = 0; row < kWindow; row += kStep) {
      const Vector<Real> squared = y.squaredDistances(firstRow + row);
      const Vector<Real> weights = exp2<Real>(squared * -kSharpness);
      store(rowWeights + row, weights);
      if constexpr (kGradient) store(rowMoments + row, weights * squared);
    }

    Vector<Real> mass{}, age{}, slope{};
    for (int v = 0; v < kVectorsAcross; v++) {
      const int column = firstColumn + v * kStep;
      Vector<Real> columnSums[kChannels] = {};
      Vector<Real> columnMoments{};
      ptrdiff_t node = firstRow * columns_ + column;
#pragma GCC unroll 25
      for (int row = 0; row < kWindow; row++, node += columns_) {
        for (int channel = 0; channel < kChannels; channel++) {
          const Vector<Real> values = load(settled(channel) + node) + load(recent(channel) + node);
          columnSums[channel] += values * rowWeights[row];
          if (kGradient && channel == kSlopeChannel) columnMoments += values * rowMoments[row];
        }
      }

      const Vector<Real> squared = x.squaredDistances(column);
      const Vector<Real> weights = exp2<Real>(squared * -kSharpness);
      mass += weights * columnSums[kMass];
      if constexpr (kGradient) {
        constexpr Real kPerSquaredNode = static_cast<Real>(4 * kLn2 * kSharpness);
        const Vector<Real> moments = columnMoments + squared * columnSums[kSlopeChannel];
        age += weights * columnSums[kAge];
        slope += weights * (kPerSquaredNode * moments - 4 * columnSums[kSlopeChannel]);
      }
    }
    if constexpr (!kGradient) return {sumOfLanes<Real>(mass), 0, 0};
    return {sumOfLanes<Real>(mass), sumOfLanes<Real>(age), sumOfLanes<Real>(slope)};
  }

  // Settles a square of nodes, as far as it lies on the grid.
  void settle(int firstColumn, int firstRow, int side) {
    const ptrdiff_t endColumn = firstColumn + side < columns_ ? firstColumn + side : columns_;
    const ptrdiff_t endRow = firstRow + side < rows_ ? firstRow + side : rows_;
    firstColumn = firstColumn > 0 ? alignDown(firstColumn) : 0;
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

  static int vectorsCovering(Position<Real> x, int halfWindow) {
    return (alignDown(x.nearest + halfWindow) - alignDown(x.nearest - halfWindow)) / kStep + 1;
  }

  static constexpr int kHalfWindow = kDesign<Real>.halfWindow;
  static constexpr int kVectorsAcross = 2 * kHalfWindow / kLanes<Real> + 1;

 private:
  static constexpr int kStep = kLanes<Real>;
  static constexpr int kWindow = 2 * kHalfWindow + 1;
  static_assert(2 * kHalfWindow % kStep == 0, "kVectorsAcross must cover any window");

  static int alignDown(int column) { return column & -kStep; }
  Real* settled(int channel) const { return nodes_ + kPlanesPerChannel * channel * planeSize_; }
  Real* recent(int channel) const { return settled(channel) + planeSize_; }

  Real* nodes_;
  ptrdiff_t columns_, rows_, planeSize_;
};

}  // namespace
}  // namespace hawkes::cpu
