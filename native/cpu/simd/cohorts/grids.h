// The work on grids. As in the sweep, a pair's Gaussian is the convolution of its two points' own.
// One of them has a narrowness of 1, and half of its variance, and the other has the rest.
#pragma once

#include "cohorts/kernels.h"
#include "cpu/simd/elementary.h"

namespace hawkes::cpu {
namespace {

using cohorts::Lattice;

// A point's window along one axis, from a multiple on. A node weighs exp(−exponent).
template <class Real>
struct Profile {
  HAWKES_INLINE Profile(const Lattice& lattice, double offset, double sharpness, double reach,
                        int nodes, int multiple) {
    const double position = offset * lattice.nodesPerUnit + lattice.halfWindow;
    const double low = position - reach, high = position + reach;
    begin = low < 0 ? 0 : low > nodes ? nodes : (static_cast<int>(low) + 1) & -multiple;
    length = (high < 0 ? 0 : high < nodes ? static_cast<int>(high) + 1 : nodes) - begin;
    // Splitting the position in double keeps it exact enough in floats.
    const int whole = static_cast<int>(position);
    const auto fraction = static_cast<Real>(position - whole);
    const auto perSquare = static_cast<Real>(sharpness * lattice.spacing * lattice.spacing);
    const auto slope = static_cast<Real>(sharpness * lattice.spacing * lattice.spacing * -kLog2E);
    for (int k = 0; k < length; k += kLanes<Real>) {
      const Vector<Real> node = countFrom<Real>(0) + static_cast<Real>(begin + k - whole);
      const Vector<Real> square = (node - fraction) * (node - fraction);
      if constexpr (!cohorts::kIsFloat<Real>) store(exponent + k, perSquare * square);
      // A vector of floats may run on into the next row.
      const auto isInside = node < static_cast<Real>(nodes - whole);
      store(weight + k, isInside ? exp2<Real>(slope * square) : Vector<Real>{});
    }
  }

  int begin, length;
  alignas(kVectorBytes) Real weight[cohorts::kMostNodesAcross], exponent[cohorts::kMostNodesAcross];
};

template <class Real>
struct Footprint {
  HAWKES_INLINE Footprint(const Lattice& lattice, const cohorts::Point& point)
      : widening(point.narrowness == 1 ? 1 : 1 / (2 - point.narrowness)),
        sharpness(point.narrowness * widening),
        reach(lattice.halfWindow * (sharpness == 1 ? 1 : 1 / __builtin_sqrt(sharpness))),
        across(lattice, point.x - lattice.left, sharpness, reach, lattice.columns,
               cohorts::kIsFloat<Real> ? 4 : kLanes<double>),
        up(lattice, point.y - lattice.bottom, sharpness, reach, lattice.rows, 1),
        corner(up.begin * lattice.columns + across.begin),
        // The product of the two points' factors turns a sum over the nodes into the convolution.
        factor(lattice.spacing * 0.79788456080286535588 * widening) {}

  double widening, sharpness, reach;
  Profile<Real> across, up;
  int corner;
  double factor;
};

// So many vectors of each row of a window, from its k-th column on.
template <int kVectors, class Real>
HAWKES_INLINE void spreadStrip(const Footprint<Real>& window, int k, Real amount, Real* node,
                               int stride) {
  Vector<Real> weights[kVectors];
  for (int v = 0; v < kVectors; v++)
    weights[v] = amount * load(window.across.weight + k + v * kLanes<Real>);
  for (int row = 0, rows = window.up.length; row < rows; row++, node += stride) {
    const Real ofRow = window.up.weight[row];
    for (int v = 0; v < kVectors; v++) {
      store(node + v * kLanes<Real>, load(node + v * kLanes<Real>) + ofRow * weights[v]);
    }
  }
}

template <class Real>
void spread(const Lattice& lattice, const cohorts::Point& point, const double* amounts,
            Real* const* grids, int count) {
  const Footprint<Real> window(lattice, point);
  for (int grid = 0; grid < count; grid++) {
    const auto amount = static_cast<Real>(amounts[grid] * window.factor);
    for (int k = 0; k < window.across.length; k += 3 * kLanes<Real>) {
      const int left = window.across.length - k;
      Real* const node = grids[grid] + window.corner + k;
      if (left > 2 * kLanes<Real>) {
        spreadStrip<3>(window, k, amount, node, lattice.columns);
      } else if (left > kLanes<Real>) {
        spreadStrip<2>(window, k, amount, node, lattice.columns);
      } else {
        spreadStrip<1>(window, k, amount, node, lattice.columns);
      }
    }
  }
}

void moveFloats(size_t nodes, float* floats, double unit, double* grid, bool isNew) {
  for (size_t k = 0; k < nodes; k++) {
    grid[k] = (isNew ? 0 : grid[k]) + unit * floats[k];
    floats[k] = 0;
  }
}

void gather(const Lattice& lattice, const cohorts::Point& point, const double* const* grids,
            int count, double* values, double* falls) {
  const Footprint<double> window(lattice, point);
  const int stride = lattice.columns, rows = window.up.length;
  // The pair's variance over that of this point's part.
  const double ratio = 2 / (2 - point.narrowness);
  for (int grid = 0; grid < count; grid++) {
    Doubles value{}, exponents{};
    for (int k = 0; k < window.across.length; k += kLanes<double>) {
      const double* node = grids[grid] + window.corner + k;
      Doubles column{}, ofRows{};
#pragma GCC unroll 6
      for (int row = 0; row < rows; row++, node += stride) {
        const Doubles term = window.up.weight[row] * load(node);
        column += term;
        if (falls) ofRows += term * window.up.exponent[row];
      }
      const Doubles weights = load(window.across.weight + k);
      value += weights * column;
      exponents += weights * (ofRows + load(window.across.exponent + k) * column);
    }
    values[grid] = window.factor * sumOfLanes<double>(value);
    if (!falls) continue;
    falls[grid] =
        (1 - ratio) * values[grid] + ratio * window.factor * sumOfLanes<double>(exponents);
  }
}

// Some outputs at some nodes, which all fit in registers.
template <int kOutputs, int kVectors>
HAWKES_INLINE void mixBlock(size_t node, const double* const* inputs, size_t inputCount,
                            const double* coefficients, int rowLength, double* const* outputs) {
  Doubles sums[kOutputs][kVectors] = {};
  for (size_t i = 0; i < inputCount; i++, coefficients += rowLength) {
#pragma GCC unroll 8
    for (int k = 0; k < kVectors; k++) {
      const Doubles input = load(inputs[i] + node + k * kLanes<double>);
#pragma GCC unroll 4
      for (int o = 0; o < kOutputs; o++) sums[o][k] += coefficients[o] * input;
    }
  }
  for (int o = 0; o < kOutputs; o++) {
    for (int k = 0; k < kVectors; k++) store(outputs[o] + node + k * kLanes<double>, sums[o][k]);
  }
}

void mix(size_t nodes, const double* const* inputs, size_t inputCount, const double* coefficients,
         double* const* outputs, int outputCount) {
  [[maybe_unused]] const FlushToZero flushToZero;
  if (outputCount == 1) {
    for (size_t node = 0; node < nodes; node += 8 * kLanes<double>) {
      mixBlock<1, 8>(node, inputs, inputCount, coefficients, 1, outputs);
    }
    return;
  }
  for (size_t node = 0; node < nodes; node += 2 * kLanes<double>) {
    for (int o = 0; o < outputCount; o += 4) {
      mixBlock<4, 2>(node, inputs, inputCount, coefficients + o, outputCount, outputs + o);
    }
  }
}

}  // namespace
}  // namespace hawkes::cpu
