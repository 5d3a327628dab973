// Cuts a level's tiles in time, into the work of kernels/grids.cl and kernels/blocks.cl. The
// structures with a Real are those of the kernels.
#pragma once

#include <vector>

#include "opencl/frame.h"

namespace hawkes::opencl {

constexpr size_t kGridSide = 48;
constexpr size_t kGridNodes = kGridSide * kGridSide;
constexpr size_t kMostChannels = 3;
constexpr uint32_t kNoGrid = 0xFFFFFFFF;

// No scan is longer. A longer chain of grids is scanned in runs, and then over the runs' ends.
constexpr uint32_t kRunLength = 64;

// How widely a grid's targets may spread, in its level's units. That leaves them so far from the
// first missing node that it would weigh 1e-11 in single precision, and 1e-15 in double.
constexpr double gridCore(Precision precision) {
  const bool isSingle = precision == Precision::kSingle;
  return (kGridSide + 1) * (isSingle ? 29.0 : 24.0) / 64 - 2 * (isSingle ? 4.25 : 5);
}

// Sources that are spread onto one grid.
template <class Real>
struct Chunk {
  Span sources;
  uint32_t lastEvent, unused;
  Real x, y;
};

// Targets, with a grid for their earlier sources and the span of those that it lacks.
template <class Real>
struct Block {
  Span targets, sources;
  uint32_t grid, earlierGrid;
  Real heldAmplitude;
};

struct Run {
  uint32_t first, count, stride;
};

// What is done with one filling of the device's grids, which are numbered as the batch's chunks.
struct Batch {
  bool continues;  // Whether its first grid is the last of the batch before.
  Span chunks, runs, runEnds, blocks;
};

template <class Real>
struct Batches {
  std::vector<Batch> batches;
  std::vector<Chunk<Real>> chunks;
  std::vector<Run> runs;
  std::vector<Block<Real>> blocks;
};

struct GridLimits {
  size_t leastSources;  // Fewer recent ones are summed pair by pair.
  size_t mostGrids;     // In a batch. With fewer than two runs' worth, none is used.
};

template <class Real>
struct BatchSettings {
  const Frame<Real>& finest;  // At the least scales that the batches are to serve.
  double storedScale;         // Of the positions that the device holds.
  double leastPerLag;         // One over the greatest sigma_t.
  double cutoff;              // On a term's exponent.
  GridLimits limits;
};

template <class Real>
Batches<Real> cutBatches(const Host& host, const Level& level, const BatchSettings<Real>& settings);

}  // namespace hawkes::opencl
