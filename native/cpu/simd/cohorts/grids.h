// The work on grids. As in the sweep, a pair's Gaussian is the convolution of its two points' own.
// One of them has a narrowness of 1, and half of its variance, and the other has the rest.
#pragma once

#include "cohorts/kernels.h"
#include "cpu/simd/elementary.h"

namespace hawkes::cpu {
namespace {

using cohorts::Lattice;

// A point's window along one axis, from a whole vector on. A node weighs exp(−exponent).
template <class Accuracy>
struct Profile {
  HAWKES_INLINE Profile(const Lattice& lattice, double offset, double narrowness, int nodes,
                        int multiple) {
    const double position = offset * lattice.nodesPerUnit + lattice.halfWindow;
    const double sharpness = narrowness / (2 - narrowness);
    const double reach = lattice.halfWindow / __builtin_sqrt(sharpness);
    const double low = position - reach, high = position + reach;
    begin = low < 0 ? 0 : low > nodes ? nodes : (static_cast<int>(low) + 1) & -multiple;
    length = (high < 0 ? 0 : high < nodes ? static_cast<int>(high) + 1 : nodes) - begin;
    for (int k = 0; k < length; k += kLanes<double>) {
      const Doubles distance = (countFrom<double>(0) + (begin + k - position)) * lattice.spacing;
      const Doubles own = sharpness * distance * distance;
      store(exponent + k, own);
      store(weight + k, exp2<double, Accuracy>(own * -kLog2E));
    }
  }

  int begin, length;
  alignas(kVectorBytes) double weight[cohorts::kMostNodesAcross],
      exponent[cohorts::kMostNodesAcross];
};

template <class Accuracy>
struct Footprint {
  HAWKES_INLINE Footprint(const Lattice& lattice, const cohorts::Point& point)
      : across(lattice, point.x - lattice.left, point.narrowness, lattice.columns, kLanes<double>),
        up(lattice, point.y - lattice.bottom, point.narrowness, lattice.rows, 1),
        corner(up.begin * lattice.columns + across.begin),
        // The product of the two points' factors turns a sum over the nodes into the convolution.
        factor(lattice.spacing * 0.79788456080286535588 / (2 - point.narrowness)) {}

  Profile<Accuracy> across, up;
  int corner;
  double factor;
};

template <class Accuracy>
void spread(const Lattice& lattice, const cohorts::Point& point, const double* amounts,
            double* const* grids, int count) {
  const Footprint<Accuracy> window(lattice, point);
  const int stride = lattice.columns, rows = window.up.length;
  for (int grid = 0; grid < count; grid++) {
    for (int k = 0; k < window.across.length; k += kLanes<double>) {
      const Doubles weights = amounts[grid] * window.factor * load(window.across.weight + k);
      double* node = grids[grid] + window.corner + k;
#pragma GCC unroll 6
      for (int row = 0; row < rows; row++, node += stride) {
        store(node, load(node) + window.up.weight[row] * weights);
      }
    }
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
