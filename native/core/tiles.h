// Cuts the map into tiles, once for each level of the sources' lengthscales.
#pragma once

#include <vector>

#include "core/query.h"
#include "core/thread_pool.h"

namespace hawkes {

inline uint32_t asUint(size_t value) { return static_cast<uint32_t>(value); }

enum Axis { kX, kY, kT };

// The events that are to be tiled, in time order.
struct Places {
  const Numbers &x, &y;
  const Numbers& density;  // Empty if all are 1.
  const double* weights;   // Those of no weight are left out. Null if there is none.
};

// Level k has the sources whose lengthscales are from 2^k to 2^(k + 1) times the shortest. This
// level has all the longer ones too, and so no grids.
constexpr int kLastLevel = 31;

// In the events' own units, for level 0.
struct TileScales {
  double side;   // The widest that a grid's targets may spread.
  double reach;  // Beyond this, the narrowest source does not count.
};

struct Rectangle {
  double length(int axis) const { return high[axis] - low[axis]; }
  double centre(int axis) const { return low[axis] + length(axis) / 2; }

  double low[2], high[2];
};

// A stretch of a list.
struct Span {
  uint32_t first, count;
};

struct Tile {
  Rectangle bounds;  // Of its targets. Those of a level's tiles do not meet.
  bool fitsGrid;
  Span targets, sources;
};

struct Level {
  int number;
  std::vector<Tile> tiles;
  Indices targets, sources;  // Events, tile by tile, and in time order within each.
};

// A target that no source of a level reaches may be in none of its tiles.
std::vector<Level> tileLevels(const Places& places, const Indices& targets, TileScales scales,
                              ThreadPool& pool);

// Lists of events in time order, which between them hold each source within a target's cutoff once.
using SourceLists = std::vector<std::pair<const uint32_t*, const uint32_t*>>;

// The sources of the tiles that each of these targets is in.
std::vector<SourceLists> findSources(const Events& events, const std::vector<Level>& levels,
                                     const Indices& targets);

}  // namespace hawkes
