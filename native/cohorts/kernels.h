// The hot loops of the sums by cohorts, compiled once for each instruction set from
// cpu/simd/cohorts/. As in cpu/kernels.h, everything here is plain data.
#pragma once

#include <cstddef>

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

struct Columns {  // All padded.
  const double *x, *y, *narrowness, *weight;
  size_t count;
};

// What fills up the last vector of the logarithms below.
constexpr double kLogOfNothing = -1e4;

// Of some lags: the factor's logarithm to base 2, and the features. All padded.
struct Lags {
  double *logFactor, *feature[kFeatures];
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
  // The features are left out if their pointers are null.
  void (*weighLags)(const DelayShape&, double time, const double* earlier, size_t count,
                    const Lags&);

  // Indexed by [double precision][power law]. They return the sum over the columns' points, of
  // which `lags` has the factors in time. Only the second takes the point's own narrowness, in
  // place of theirs, and adds to its moments.
  double (*sumPairs[2][2])(const DistanceShape&, const Point&, const Columns&, const Lags&);
  double (*sumPairsWithMoments[2][2])(const DistanceShape&, const Point&, const Columns&,
                                      const Lags&, Moments&);

  // Adds the point's window, times an amount, to each grid.
  // Indexed by [double precision].
  void (*spread[2])(const Lattice&, const Point&, const double* amounts, double* const* grids,
                    int count);
  // Weighs each grid by the point's window. Unless null, `falls` gets the like of Moments::fall.
  void (*gather)(const Lattice&, const Point&, const double* const* grids, int count,
                 double* values, double* falls);
  // Each output is Σ coefficient · input, with a row of coefficients for each input. The outputs
  // are one, or a multiple of four.
  void (*mix)(size_t nodes, const double* const* inputs, size_t inputCount,
              const double* coefficients, double* const* outputs, int outputCount);
};

template <cpu::InstructionSet>
struct Build {
  static const Kernels& kernels();
};

}  // namespace hawkes::cohorts
