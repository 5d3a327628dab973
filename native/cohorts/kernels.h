// The hot loops of the sums by cohorts, compiled once for each instruction set from
// cpu/simd/cohorts/. As in cpu/kernels.h, everything here is plain data.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "cpu/builds.h"

namespace hawkes::cohorts {

// Every law of the delay in one form. With v = perLag · lag + shift and ℓ = log v, its factor is
// exp(byLog · ℓ + bySquare · ℓ² + byLag · (v − 1)). A hump has a shift of 0, and the others of 1.
struct DelayShape {
  double perLag, shift, byLog, bySquare, byLag;
};

// A term's slopes by the delay follow from three features of its lag: ℓ; ℓ², or with a shift
// 1 − 1/v; and v − 1.
constexpr int kFeatures = 3;

// With u = sharpness · narrowness · r², the factor in space is exp(−u / 2), or with a q (1 + u)^−q.
struct DistanceShape {
  double sharpness, q;
};

// A point's sum of terms, and the most that it should be off by.
struct Sum {
  double value, error;
};

// Its terms weighted by −d log factor / d log u, by d log factor / d log q, and by each feature.
struct Moments {
  double fall, byQ, byFeature[kFeatures];
};

struct Point {
  double x, y, narrowness;
};

template <class Real>
constexpr bool kIsFloat = std::is_same_v<Real, float>;

// Beside floats, places are whole numbers, whose differences are exact. A Gaussian halves at a
// distance of so many.
constexpr double kPlacesToHalve = 0x1p24;
template <class Real>
using Place = std::conditional_t<kIsFloat<Real>, int32_t, double>;

template <class Real>
struct Columns {  // All padded.
  const Place<Real>*x, *y;
  const Real *narrowness, *weight;
  size_t count;
};

// Of some lags: the factor, and the features. All padded. Doubles hold the factor's logarithm to
// base 2, which saves an exponential; a float would round that too much.
template <class Real>
struct Lags {
  Real *factor, *feature[kFeatures];
};
template <class Real>
constexpr Real kNoFactor = kIsFloat<Real> ? 0 : -1e4;

template <class Real>
struct PairLoops {
  // The features are left out if their pointers are null.
  void (*weighLags)(const DelayShape&, double time, const double* earlier, size_t count,
                    const Lags<Real>&);
  // Indexed by [moments wanted]. They return the sum over the columns' points, whose padding must
  // have no factor. The second takes the point's own narrowness, in place of theirs.
  Sum (*sum[2])(const DistanceShape&, const Point&, const Columns<Real>&, const Lags<Real>&,
                Moments*);
};

// A stretch of ℓ, within one piece of the course. There a source's offspring have the log density
// logUnit + ℓ + the hump + rise · along, where along = alongAtZero + alongPerRatio · exp(ℓ).
struct HumpStretch {
  double low, high, logUnit, rise, alongAtZero, alongPerRatio;
};

// Those offspring, and the same weighted by `along` and by each feature.
struct HumpSums {
  double total, along, byFeature[kFeatures];
};

// The nodes of a grid, stored row by row. Their spacing is in the lengthscale of a narrowness of 1,
// and such a point's window reaches `halfWindow` nodes each way. So many lie left of `left`, and
// below `bottom`.
struct Lattice {
  double left, bottom, nodesPerUnit, spacing;
  int columns, rows, halfWindow;
};
constexpr int kSideMultiple = 8;
constexpr int kMostNodesAcross = 96;

struct Kernels {
  PairLoops<float> ofFloats;          // Only for a Gaussian.
  PairLoops<double> ofDoubles[2][2];  // Indexed by [double precision][power law].

  // These add the point's window, times an amount, to each grid. Grids of floats are padded.
  void (*spreadFloats)(const Lattice&, const Point&, const double* amounts, float* const* grids,
                       int count);
  void (*spreadDoubles)(const Lattice&, const Point&, const double* amounts, double* const* grids,
                        int count);
  // Moves the floats, times a unit, onto a grid. One that `isNew` may hold anything.
  void (*moveFloats)(size_t nodes, float* floats, double unit, double* grid, bool isNew);
  // Weighs each grid by the point's window. Unless null, `falls` gets the like of Moments::fall.
  void (*gather)(const Lattice&, const Point&, const double* const* grids, int count,
                 double* values, double* falls);
  // Each output is Σ coefficient · input, with a row of coefficients for each input. The outputs
  // are one, or a multiple of four.
  void (*mix)(size_t nodes, const double* const* inputs, size_t inputCount,
              const double* coefficients, double* const* outputs, int outputCount);

  // Adds to the sums, by Gauss's rule.
  void (*integrateHump)(const DelayShape&, const HumpStretch&, HumpSums&);
};

template <cpu::InstructionSet>
struct Build {
  static const Kernels& kernels();
};

}  // namespace hawkes::cohorts
