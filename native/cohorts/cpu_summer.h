#pragma once

#include "cohorts/tile_sum.h"
#include "core/errors.h"

namespace hawkes::cohorts {

// Sums tiles on the CPU. It holds the grids' memory, so each thread has its own.
class CpuTileSummer final : private Grids {
 public:
  void sum(const Scheme& scheme, TileSum& tile, const Cancellation& cancellation);

 private:
  struct alignas(64) CacheLine {
    double nodes[8];
  };

  struct LagColumns {
    Lags withRoomFor(size_t count, bool hasFeatures);

    Numbers logFactors, features[kFeatures];
  };

  bool hasRoom() const override;
  void release(List grids) override { free_.insert(free_.end(), grids.begin(), grids.end()); }
  Indices spread(Range from, const Period& period) override;
  Indices mix(List inputs, const Numbers& coefficients, int count) override;
  void gather(Range to, const Period& period, List grids) override;

  size_t nodeCount() const { return tile_->lattice->columns * tile_->lattice->rows; }
  Indices take(int count);
  std::vector<double*> nodesOf(List grids);
  void findTimes();
  void weighLags(double now, Range from, const Lags& lags);
  void addPairs();

  const Scheme* scheme_;
  TileSum* tile_;
  const Cancellation* cancellation_;
  std::vector<std::vector<CacheLine>> grids_;
  Indices free_;
  // The distinct times of `from`, and which of them each point has.
  Numbers times_;
  Indices timeOf_;
  LagColumns ofPoints_, ofTimes_;
};

}  // namespace hawkes::cohorts
