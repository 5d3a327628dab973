// What the sweep of one tile needs. The method and its error bound are in docs/engine.md.
#pragma once

#include <cstddef>
#include <cstdint>

namespace hawkes::cpu {

// Tiles pick scattered events, so each event's values share a cache line.
struct alignas(32) Event {
  double x, y, t, density;
};

// The trigger sum T of one event, and a bound on what cut-off windows left out of it.
struct TriggerSum {
  double value, error;
};

// The derivatives of the triggered intensity by log sigma_x and log sigma_t, in T's units.
struct TriggerSlopes {
  double bySigmaX, bySigmaT;
};

// A node at d spacings from an event weighs 2^(−sharpness · d²). The sharpness fixes the spacing,
// and is exact in binary. Distances are in the source's lengthscales.
struct GridDesign {
  double sharpness;
  int halfWindow;      // Nodes on each side of the nearest one.
  double aliasing;     // Relative error of the trapezoid rule: 4 exp(−π² / (2 ln 2 sharpness)).
  double nearError;    // The most that cut-off windows lose of a pair, relative to its peak.
  double spreadReach;  // From here a whole term is below nearError.
  double farReach;     // From here a whole term is below farError.
  double farError;
  double underflow;  // The most that one source loses to numbers too small to store.
};

constexpr GridDesign kSingleGrid{7.0 / 16, 8, 3.5e-7, 3.8e-10, 6.6, 8.3, 1.1e-15, 1e-35};
constexpr GridDesign kDoubleGrid{9.0 / 32, 12, 4.1e-11, 7.4e-14, 7.8, 9.6, 1e-20, 1e-300};

// Sources may share a grid if their densities are within this ratio.
constexpr double kLevelDensityRatio = 32;
// A level's widest window is √(2 · ratio − 1) times its narrowest, so at most this many times.
constexpr int kWidestWindowRatio = 8;

// Weights grow as exp(lag / sigma_t), and the grid is scaled back after this many sigma_t.
constexpr double kEpochLength = 40;

// Windows are rounded out to whole cells, whose sides divide this number of nodes.
constexpr int kLargestCellSide = 4;

struct Interval {
  int begin, end;
};

// The geometry of a tile's grid, in nodes. The targets lie in the core, and the sources outside
// the margin around it are beyond farReach.
struct GridShape {
  double left, bottom;  // The core's corner, in the events' coordinates.
  double nodesPerUnit;
  double coreWidth, coreHeight;
  int margin;
  // Patches are squares of nodes, at least the narrowest source's farReach wide, with a border of
  // one patch all round.
  int patchSide, patchColumns, patchRows;
};

// The part of a grid that is kept in memory, along one axis. Both intervals are whole cells.
struct GridExtent {
  Interval read;    // It holds the targets' windows. Wide windows are clipped to it.
  Interval stored;  // Narrow ones are not, so this also holds any that overlaps it.
};

struct GridPart {
  GridExtent columns, rows;
};

struct Patch {
  double weight;  // Of the sources in it or, among mixed densities, of all that may reach it.
};

// Each quantity on the grid has two planes: the totals, and what they have rounded away.
constexpr int kPlanesPerChannel = 2;

struct SweepTask {
  const Event* events;
  const double* weights;    // By event. Null if all are 1.
  const uint32_t* sources;  // Indices of events, in time order.
  size_t sourceCount;
  const uint32_t* targets;  // Slots, in time order.
  size_t targetCount;
  const uint32_t* eventOfSlot;

  double density;  // The greatest of the level.
  bool mixedDensities;
  double perLag;  // 1 / sigma_t
  // The first is no later than any event, and the last is infinite.
  const double* epochStarts;
  const double* lastEpochStart;  // The last that is finite.
  double remoteError;  // Bounds what any target loses to sources beyond farReach, and to underflow.

  GridShape shape;
  GridPart part;
  // Aligned to 64 bytes: one channel; with the gradient two, or three if mixed.
  void* nodes;
  Patch* patches;  // Zeroed.

  // By slot, and added to.
  TriggerSum* sums;
  TriggerSlopes* slopes;

  // Backwards: the targets' pulls by slot, and the shares that are written, in the sources' order.
  const double* pulls;
  double* shares;
};

}  // namespace hawkes::cpu
