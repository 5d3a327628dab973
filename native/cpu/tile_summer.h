#pragma once

#include <optional>
#include <vector>

#include "core/engine.h"
#include "cpu/kernels.h"
#include "cpu/plan.h"

namespace hawkes::cpu {

// A block's trigger sums, by slot. The slopes are empty without the gradient.
struct BlockSums {
  std::vector<TriggerSum> sums;
  std::vector<TriggerSlopes> slopes;
};

struct TriggerSettings {
  double sigmaX, sigmaT;
  double cutoff;  // Terms with an exponent below minus this may be left out.
  Precision precision;
  std::optional<Precision> gridPrecision;  // Without it, only pairs are summed.
  bool gradient;
};

// Adds tiles to their targets' sums, each by a sweep, pair by pair or in halves, as is cheapest. It
// holds scratch memory, so each thread has its own.
class TileSummer {
 public:
  TileSummer(const EventTable& table, const Kernels& kernels, const Cancellation& cancellation);

  // `targets` are some or all of the tile's.
  void add(const Block& block, const Tile& tile, const Indices& targets,
           const TriggerSettings& settings, BlockSums& totals);

 private:
  struct Job;
  struct alignas(64) CacheLine {
    unsigned char bytes[64];
  };

  void addCheaply(const Job& job);
  void addHalves(const Job& job);
  void addPairs(const Job& job);
  void sweep(const Job& job, const GridShape& shape);

  const HugePageVector<Event>& events_;
  const std::vector<double>& weights_;
  const Kernels& kernels_;
  const Cancellation& cancellation_;
  std::vector<double> x_, y_, t_, density_, amplitude_;
  std::vector<CacheLine> nodes_;
  std::vector<Patch> patches_;
};

}  // namespace hawkes::cpu
