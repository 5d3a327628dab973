// The hot loops, compiled once for each instruction set from simd/. Everything here is plain data:
// an inline function shared with those builds could reach an older processor with their
// instructions in it.
#pragma once

#include <cstddef>
#include <cstdint>

#include "cpu/rough_task.h"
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

// The columns of a run of events. All padded.
struct IntensityColumns {
  const double *baseline, *baselineError, *byBandwidth, *gain;
  const double *trigger, *error, *bySigmaX, *bySigmaT;
  // These are written: ∂ log λ / ∂T, and the shares of λ that the errors and its two parts are.
  double *pulls, *relativeErrors, *baselineShares, *triggerShares;
};

// Sums over events of log λ and of its derivatives.
struct LogIntensityTotals {
  double logIntensity, byBaseline, byBandwidth, byTrigger, bySigmaX, bySigmaT;
};

// At least one row of a padded table that is stored row by row.
struct TableRows {
  const double* values;
  size_t width;
  const uint32_t* rows;
  size_t count;
};

// Sources within one piece of the course. All padded.
struct OffspringSources {
  const double *timeLeft, *gain, *weight;  // The gain is over that at the end of the piece.
  size_t count;
  double* yield;  // Added to: the offspring for a weight of 1, in the piece and after it.
};

// Their offspring within the piece, for a gain of 1 at its end, and those times their delays and
// times their sources' time left. Then the sources' weights, decayed to the end, and those times
// their ages. Delays and ages are in units of the mean delay.
struct OffspringSums {
  double count, delays, timeLeft, pending, age;
};

// A Gaussian's weighted mean of a square of nodes, and its slope by the log of the Gaussian's sd.
struct BlurredValue {
  double value, byWidth;
};
constexpr int kBlurWindow = 24;

using SumPairs = PairSum (*)(const Event& target, const SourceColumns& sources, size_t begin,
                             size_t end, const PairScales& scales);

struct Kernels {
  const char* name;

  // Indexed by [double precision][gradient].
  SumPairs sumPairs[2][2];
  void (*sweep[2][2])(const SweepTask& task);

  // Their transposes, which add each term times the target's pull to its source's share.
  void (*sharePairs)(const Event& target, double pull, const SourceColumns& sources, size_t begin,
                     size_t end, const PairScales& scales, double* paddedShares);
  void (*sweepBackwards[2])(const SweepTask& task);

  void (*sweepRoughly)(const RoughTask& task);

  TimeSum (*sumTimes)(double time, const double* times, const double* counts, size_t count,
                      double perLag);
  void (*spreadTimes)(const double* times, const double* counts, size_t count,
                      const TimeGrid& grid);
  // Each time's own events are still in its sum.
  void (*gatherTimes)(const double* times, size_t count, const TimeGrid& grid, TimeSum* sums);

  LogIntensityTotals (*sumLogIntensities)(const IntensityColumns& columns, size_t count,
                                          double baselineFactor, double triggerFactor);

  // Writes each row's Σ coefficient · column, and returns the greatest.
  double (*mixRows)(const TableRows& table, const double* coefficients, double* mixed);
  // Adds Σ weight · row to the totals by column.
  void (*addRows)(const TableRows& table, const double* weights, double* totals);
  // Turns each into exp(value − logUnit), which must be finite.
  void (*exponentiate)(double* values, size_t count, double logUnit);

  // For one exponential of the delay, and a log gain with this slope. `later` is the yield of a
  // source at the end of the piece.
  OffspringSums (*sumOffspring)(const OffspringSources& sources, double rate, double slope,
                                double endGain, double later);
  // The Gaussian's centre and variance are in nodes, from the first of the window.
  BlurredValue (*blurNodes)(const double* nodes, size_t stride, double column, double row,
                            double variance);
};

extern const Kernels baselineKernels;
#if defined(__x86_64__)
extern const Kernels avx2Kernels;
extern const Kernels avx512Kernels;
#endif

}  // namespace hawkes::cpu
