#pragma once

#include <vector>

#include "core/errors.h"
#include "cpu/kernels.h"
#include "cpu/tile_sweeper.h"

namespace hawkes::cpu {

// Adds tiles to their targets' sums, each by a sweep, pair by pair or in halves, as is cheapest. It
// holds scratch memory, so each thread has its own.
class TileSummer {
 public:
  TileSummer(const EventTable& table, const Kernels& kernels, const Cancellation& cancellation);

  // For the block's targets within a box.
  void addSlice(const Block& block, const Box& box, const TriggerSettings& settings,
                BlockSums& totals);

  // `targets` are some of the tile's.
  void addTile(const Block& block, const Tile& tile, const Indices& targets,
               const TriggerSettings& settings, BlockSums& totals);

 private:
  void add(const TileJob& job);
  void addCheaply(const TileJob& job);
  void addHalves(const TileJob& job);
  void addPairsOfSlice(const TileJob& job);
  void addPairs(const TileJob& job);

  const EventTable& table_;
  const Kernels& kernels_;
  const Cancellation& cancellation_;
  std::vector<double> x_, y_, t_, density_, amplitude_, shares_;
  TileSweeper sweeper_;
};

}  // namespace hawkes::cpu
