// The smoother's Gaussian sums along the time axis.
#pragma once

#include "cpu/kernels.h"
#include "cpu/simd/elementary.h"

namespace hawkes::cpu {
namespace {

TimeSum sumTimes(double time, const double* times, const double* counts, size_t count,
                 double perLag) {
  constexpr size_t kStep = kLanes<double>;
  Doubles value{}, slope{};
  const auto add = [&](Doubles otherTimes, Doubles weights) {
    const Doubles z = (time - otherTimes) * perLag;
    // The cap keeps infinity, times a term of zero, out of the slope.
    const Doubles squared = z * z < 1e4 ? z * z : broadcast(1e4);
    const Doubles term = weights * exp2<double>(squared * (-kLog2E / 2));
    value += term;
    slope += term * (squared - 1);
  };
  size_t j = 0;
  for (; j + kStep <= count; j += kStep) add(load(times + j), load(counts + j));
  if (j < count) {
    double lastTimes[kStep] = {}, lastCounts[kStep] = {};
    for (size_t lane = 0; j + lane < count; lane++) {
      lastTimes[lane] = times[j + lane];
      lastCounts[lane] = counts[j + lane];
    }
    add(load(lastTimes), load(lastCounts));
  }
  return {sumOfLanes<double>(value), sumOfLanes<double>(slope)};
}

// Calls visit(nodes, squared distances in bandwidths, weights) for each vector of a time's window.
template <class Visit>
HAWKES_INLINE void visitTimeWindow(double time, const TimeGrid& grid, Visit visit) {
  const double position = (time - grid.origin) * grid.nodesPerUnit + kTimeGridMargin;
  // Windows start at multiples of eight, so that a store is found whole by the next load.
  const int first = (static_cast<int>(position) - 20) & ~7;
#pragma GCC unroll 6
  for (int node = 0; node < kTimeWindow; node += kLanes<double>) {
    const Doubles z = (countFrom<double>(0) + (first + node - position)) * kTimeGridSpacing;
    visit(grid.nodes + first + node, z * z, exp2<double>(z * z * -kLog2E));
  }
}

void spreadTimes(const double* times, const double* counts, size_t count, const TimeGrid& grid) {
  for (size_t j = 0; j < count; j++) {
    visitTimeWindow(times[j], grid, [&](double* nodes, Doubles, Doubles weights) {
      store(nodes, load(nodes) + counts[j] * weights);
    });
  }
}

void gatherTimes(const double* times, size_t count, const TimeGrid& grid, TimeSum* sums) {
  constexpr double kRootOfTwoOverPi = 0.797884560802865355880;
  constexpr double kNormaliser = kTimeGridSpacing * kRootOfTwoOverPi;
  for (size_t i = 0; i < count; i++) {
    Doubles value{}, slope{};
    visitTimeWindow(times[i], grid, [&](const double* nodes, Doubles squared, Doubles weights) {
      const Doubles terms = load(nodes) * weights;
      value += terms;
      slope += terms * (4 * squared - 2);
    });
    sums[i] = {kNormaliser * sumOfLanes<double>(value), kNormaliser * sumOfLanes<double>(slope)};
  }
}

}  // namespace
}  // namespace hawkes::cpu
