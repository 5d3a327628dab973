// The hot loops of the heavy-tailed sums, compiled once for each instruction set from
// cpu/simd/tails/. As in cpu/kernels.h, everything here is plain data.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "cpu/builds.h"

namespace hawkes::tails {

// A float cannot tell seconds apart in a window of years, so it comes with what it rounded off.
// A double has no low part.
template <class Real>
struct Coordinate {
  Real high, low;
};

// An event in the units of a Frame. Its amplitude is its weight times its density.
template <class Real>
struct Point {
  Coordinate<Real> x, y, t;
  Real density, amplitude;
};

// value = high + low, where `high` is so short that a float holds its product with a whole number.
template <class Real>
struct Power {
  Real value, high, low;
};

// In these units a term is amplitude · 2^−(perTaper · lag) · (1 + perC · lag)^−p · shape(u), with
// u = density · (perDistance · r)². Floats come scaled, so their perDistance is 1.
template <class Real>
struct Shape {
  Real perDistance, perC, perTaper;
  Power<Real> p, q;
};

// Some of the events, in the order of time.
template <class Real>
struct Sources {
  const Point<Real>* points;
  const uint32_t* ids;
  size_t count;
};

// The kernels take this many targets at once, in the order of time.
constexpr int kBatch = 16;

template <class Real>
struct alignas(64) Batch {
  using Index = std::conditional_t<sizeof(Real) == 4, int32_t, int64_t>;

  Real xHigh[kBatch], xLow[kBatch], yHigh[kBatch], yLow[kBatch], tHigh[kBatch], tLow[kBatch];
  Index earlier[kBatch];  // The events with a lower id than this are the target's sources.
  Real pull[kBatch];      // 1 / (offset + T), in the backward pass.
};

// What the forward pass adds up for a target: the terms, and the terms weighted by
struct TargetSum {
  double value;
  double square;  // a Gaussian's u,
  double lag;     // the lag,
  double byC;     // lag / (lag + c),
  double byP;     // and log2(1 + lag / c).
  double error;   // That of whatever was not summed pair by pair.
};

// The same for each target of a batch.
struct alignas(64) BatchSums {
  double value[kBatch], square[kBatch], lag[kBatch], byC[kBatch], byP[kBatch], error[kBatch];
};

// What the backward pass adds up for a source, where a pair's share is its term times its pull.
template <class Real>
struct SourceSum {
  Real share;
  Real fall;  // The shares weighted by −d log shape / d log u.
};

// What it adds up over all sources: the shares weighted by
struct SharedSum {
  double byQ;  // log2(1 + u),
  double lag;  // and the part of the lag that the forward pass could not see.
};

// Chebyshev's points along each side of a grid. A Gaussian is too steep for few of them.
template <class Real>
constexpr int kOrders[2] = {12, sizeof(Real) == 4 ? 8 : 12};  // Indexed by [power-law distance].
constexpr int kMostOrder = 12;

// The points at which sources are evaluated in place of the targets in a box. Lengths are in units
// of sigmaX, from the box's centre.
template <class Real>
struct Grid {
  Coordinate<Real> x, y;  // The centre.
  Real halfWidth, halfHeight;
  Real nodes[kMostOrder];   // Chebyshev's, between −1 and 1.
  Real scales[kMostOrder];  // 1 / Π (node − other node), for Lagrange's polynomials.
  alignas(64) Real xs[kMostOrder * kMostOrder],
      ys[kMostOrder * kMostOrder];  // Column after column.
};

// The constants of the estimate in cpu/simd/tails/screening.h.
template <class Real>
struct Smoothness {
  Real across, along;
  Real worstRelativeError;
};

// (1 + perC · lag)^−p ≈ Σ weight · 2^−(rate · lag). The taper is applied apart from it.
struct Exponential {
  double rate, weight;
  double byC, byP;  // The weights for those fields of a TargetSum.
  double reach;     // The lag from which it is negligible. The later ones have less.
};
constexpr int kMostExponentials = 128;

// Over a grid, a far source's 1 + u varies only a few times, so its power needs no logarithm. With
// w the least 1 + u over that at a point, these are polynomials in kScale · w − kShift.
struct PowerFit {
  static constexpr int kTerms = 11;
  static constexpr float kMostRatio = 5;  // Then the fit is within 6e-8.
  static constexpr float kScale = 2 * kMostRatio / (kMostRatio - 1), kShift = kScale - 1;

  float power[kTerms];      // w^q
  float logarithm[kTerms];  // −log2 w
};

// A row of sums at a grid's points for each of the first `rows` exponentials, decayed to `time`.
template <class Real>
struct Field {
  const Grid<Real>* grid;
  const PowerFit* fit;
  const Exponential* exponentials;
  double perTaper;
  Coordinate<Real> time;
  int rows;
  double* sums;
  double* aged;    // The sums weighted by how far they have been advanced. Null unless wanted.
  double* errors;  // For each row, the most that interpolating it should be off by.
  Real* scratch;   // As large as the sums.
};

// For one precision and one pair of delay and distance.
template <class Real>
struct Loops {
  // Indexed by whether the slopes are wanted. Adds to each batch's sums.
  void (*sumPairs[2])(const Shape<Real>&, Sources<Real>, const Batch<Real>*, size_t batchCount,
                      BatchSums*);
  // Adds to each source's sum.
  void (*sharePairs)(const Shape<Real>&, Sources<Real>, const Batch<Real>*, size_t batchCount,
                     SourceSum<Real>*, SharedSum&);

  // Writes each source's greatest term in the box, and the error of interpolating it, both at a lag
  // of zero. The outputs have room for kBatch more.
  void (*screen)(const Shape<Real>&, const Smoothness<Real>&, const Grid<Real>&, Sources<Real>,
                 Real* peaks, Real* errors);

  // Moves a field forwards or backwards to another time.
  void (*advance)(Field<Real>&, Coordinate<Real> time);
  // The forward pass. The sources are before the field's time, and the batch begins at it.
  void (*spreadSources)(const Shape<Real>&, Sources<Real>, const Real* errors, const Field<Real>&);
  void (*gatherSums)(const Shape<Real>&, const Field<Real>&, const Batch<Real>&, BatchSums&);
  // The backward pass, likewise.
  void (*spreadPulls)(const Shape<Real>&, const Batch<Real>&, const Field<Real>&);
  void (*gatherShares)(const Shape<Real>&, const Field<Real>&, Sources<Real>, SourceSum<Real>*,
                       SharedSum&);
};

// Indexed by [Omori's delay][power-law distance].
struct Kernels {
  Loops<float> floats[2][2];
  Loops<double> doubles[2][2];
};

template <cpu::InstructionSet>
struct Build {
  static const Kernels& kernels();
};

}  // namespace hawkes::tails
