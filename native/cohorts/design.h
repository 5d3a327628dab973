// How fine the grids and the cohorts are. docs/engine.md has the method and these errors.
#pragma once

#include "core/query.h"

namespace hawkes::cohorts {

struct Design {
  // As a share of the sum. A term may be interpolated in time at both of its ends.
  constexpr double errorOnGrids() const { return aliasing + 2 * relativeError; }

  Precision precision;
  double spacing;     // Of a grid's nodes, in lengthscales.
  int halfWindow;     // In nodes.
  double aliasing;    // 4 exp(−π² / (2 spacing²))
  double windowLoss;  // The most that cut-off windows lose of a pair, relative to its peak.
  int order;          // The nodes in time of a period.
  // Interpolation over one period may be off by this share of the delay's factor, and by that of
  // its envelope.
  double relativeError, absoluteError;
};

constexpr Design kSingleDesign{Precision::kSingle, 0.53, 9, 1e-7, 3e-10, 8, 1e-7, 5e-11};
constexpr Design kDoubleDesign{Precision::kDouble, 0.43, 13, 1.1e-11, 6e-14, 12, 1.5e-11, 1e-14};
constexpr int kMostOrder = 12;

// With more grids than this in its cohorts, a tile sums the later points by pairs.
constexpr size_t kMostLiveGrids = 4096;

// The widest that a tile's targets may spread, in lengthscales.
// Wider tiles share their sources with fewer others, but a device works on every node of a grid.
constexpr double kTileSide = 12, kTileSideOnDevice = 7;

}  // namespace hawkes::cohorts
