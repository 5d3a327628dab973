#pragma once

#include <vector>

#include "cpu/kernels.h"
#include "cpu/tile_job.h"

namespace hawkes::cpu {

// Sums jobs on a grid. It holds the grid's memory, so each thread has its own.
class TileSweeper {
 public:
  explicit TileSweeper(const Kernels& kernels) : kernels_(kernels) {}

  void add(const TileJob& job, const GridShape& shape);

 private:
  struct alignas(64) CacheLine {
    unsigned char bytes[64];
  };

  void findEpochs(const TileJob& job);
  void sweep(const TileJob& job, const GridShape& shape, double remoteError);

  const Kernels& kernels_;
  std::vector<CacheLine> nodes_;
  std::vector<Patch> patches_;
  std::vector<double> epochStarts_, shares_;
};

}  // namespace hawkes::cpu
