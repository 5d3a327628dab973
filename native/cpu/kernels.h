// The hot loops, compiled once for each instruction set from simd/. Everything here is plain data:
// an inline function shared with those builds could reach an older processor with their
// instructions in it.
#pragma once

#include <cstddef>
#include <cstdint>

#include "cpu/sweep_task.h"

namespace hawkes::cpu {

// Kernels read whole vectors, so arrays marked "padded" have this many doubles to spare.
constexpr size_t kPadding = 8;

struct SourceColumns {  // All padded.
  const double *x, *y, *t, *density;
  const double* amplitude;  // Density times weight.
};

struct PairScales {
  double perDistance;  // 1 / sigma_x
  double perLag;       // 1 / sigma_t
};

struct PairSum {
  double value;
  TriggerSlopes slopes;
};

// The smoothed count B, and the slope of B / bandwidth by log bandwidth, times the bandwidth.
struct TimeSum {
  double value, slope;
};

// Nodes along the time axis, on which the events are spread and gathered.
struct TimeGrid {
  double origin;  // The time of node kTimeGridMargin.
  double nodesPerUnit;
  double* nodes;
};
constexpr double kTimeGridSpacing = 0.375;  // In bandwidths. Aliasing is 1e-15.
constexpr int kTimeWindow = 48;             // Covers 20 nodes on either side, to a weight of 1e-23.
constexpr int kTimeGridMargin = 32;

// For each of a run of events: the sums B and T, T's error bound, and the slopes. All padded.
struct IntensityColumns {
  const double *baseline, *trigger, *error;
  const double *byBandwidth, *bySigmaX, *bySigmaT;  // Null without the gradient.
};

// Sums over events of log λ and of its derivatives, which are those of Slopes in core/query.h.
struct LogIntensityTotals {
  double logIntensity, byBaseline, byBandwidth, byTrigger, bySigmaX, bySigmaT;
};

using SumPairs = PairSum (*)(const Event& target, const SourceColumns& sources, size_t begin,
                             size_t end, const PairScales& scales);

struct Kernels {
  const char* name;

  // Indexed by [double precision][gradient].
  SumPairs sumPairs[2][2];
  void (*sweep[2][2])(const SweepTask& task);

  TimeSum (*sumTimes)(double time, const double* times, const double* counts, size_t count,
                      double perLag);
  void (*spreadTimes)(const double* times, const double* counts, size_t count,
                      const TimeGrid& grid);
  // Each time's own events are still in its sum.
  void (*gatherTimes)(const double* times, size_t count, const TimeGrid& grid, TimeSum* sums);

  // Also writes each event's error bound relative to its intensity, to a padded array.
  LogIntensityTotals (*sumLogIntensities)(const IntensityColumns& columns, size_t count,
                                          double baselineFactor, double triggerFactor,
                                          double* relativeErrors);
};

extern const Kernels baselineKernels;
#if defined(__x86_64__)
extern const Kernels avx2Kernels;
extern const Kernels avx512Kernels;
#endif

}  // namespace hawkes::cpu
