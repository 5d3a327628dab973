#pragma once

#include "cohorts/pair_summer.h"

namespace hawkes::cohorts {

// Sums tiles on the CPU. It holds the grids' memory, so each thread has its own.
class CpuTileSummer final : private Grids {
 public:
  void sum(const Scheme& scheme, TileSum& tile, const Cancellation& cancellation);

 private:
  struct alignas(64) CacheLine {
    double nodes[8];
  };

  bool hasRoom() const override;
  void release(List grids) override { free_.insert(free_.end(), grids.begin(), grids.end()); }
  Indices spread(Range from, const Period& period) override;
  Indices mix(List inputs, const Numbers& coefficients, int count) override;
  void gather(Range to, const Period& period, List grids) override;

  size_t nodeCount() const { return tile_->lattice->columns * tile_->lattice->rows; }
  Indices take(int count);
  std::vector<double*> nodesOf(List grids);
  void spreadFloats(Range from, const Period& period, const std::vector<double*>& grids);
  template <class Real, class Spread>
  void spreadOn(Real* const* grids, Spread spreadPoint, Range from, const Period& period,
                double perUnit) const;
  bool addPairsAsFloats();
  void addPairs();

  const Scheme* scheme_;
  TileSum* tile_;
  const Cancellation* cancellation_;
  std::vector<std::vector<CacheLine>> grids_;
  Indices free_;
  std::vector<float> floatGrids_;  // All zero between uses.
  PairSummer<float> floatPairs_;
  PairSummer<double> doublePairs_;
  // The columns of `from`, for floats.
  std::vector<int32_t> x_, y_;
  std::vector<float> narrowness_, weight_;
};

}  // namespace hawkes::cohorts
