#pragma once

#include <functional>

#include "cohorts/cpu_summer.h"
#include "core/huge_pages.h"
#include "core/tiles.h"
#include "cpu/sweep_task.h"
#include "tails/pass.h"

namespace hawkes::cohorts {

// The sources of one level, at one scale of the distance. A target is in at most one of its tiles.
struct Layer {
  const Level& level;
  double sigma;    // At a density of 1.
  double density;  // That of a narrowness of 1.
  double height;   // Its factor in the kernel's shape.
  bool isNear;
};

// What the passes of one query share.
struct Survey {
  const HugePageVector<cpu::Event>& events;
  Delay delay;
  std::vector<Layer> layers;
  // A layer may leave out this share of each target's offset for the length of its lags, which are
  // then at most `horizon`. Zero if nothing may be left out.
  double shareLeftOut, horizon;
};

// A back end's way to sum many tiles.
class TileSummer {
 public:
  // These are called for each tile, on any thread. It is skipped unless the first returns true.
  using Fill = std::function<bool(size_t index, TileSum&)>;
  using Take = std::function<void(size_t index, TileSum&, size_t thread)>;

  virtual ~TileSummer() = default;
  virtual void sum(const Scheme& scheme, size_t count, const Fill& fill, const Take& take) = 0;
};

// The CPU's threads each take a tile at a time.
class ThreadedSummer final : public TileSummer {
 public:
  ThreadedSummer(ThreadPool& pool, const Cancellation& cancellation)
      : pool_(pool), cancellation_(cancellation), workers_(pool.size()) {}

  void sum(const Scheme& scheme, size_t count, const Fill& fill, const Take& take) override {
    pool_.forEach(count, [&](size_t index, size_t thread) {
      TileSum& tile = workers_[thread].tile;
      if (!fill(index, tile)) return;
      sumOne(scheme, tile, thread);
      take(index, tile, thread);
    });
  }

  void sumOne(const Scheme& scheme, TileSum& tile, size_t thread) {
    workers_[thread].summer.sum(scheme, tile, cancellation_);
  }

 private:
  struct Worker {
    TileSum tile;
    CpuTileSummer summer;
  };

  ThreadPool& pool_;
  const Cancellation& cancellation_;
  std::vector<Worker> workers_;
};

// One rung of the ladder. What it refers to outlives it.
struct Rung {
  const Design& design;
  bool usesGrids;
  // Whether tiles cut off for their typical target. The next rung takes those that lose too much.
  bool isHasty;
  TileSummer& summer;
  ThreadedSummer& host;
  const Kernels& kernels;
};

std::unique_ptr<tails::Pass> makePass(const tails::Job& job, const Survey& survey, Rung rung);

// An offset, or the floor of the intensity if that is higher.
inline double leastIntensity(const tails::TriggerQuery& query, uint32_t target) {
  return std::max(query.offset[target], query.floor[target]);
}

}  // namespace hawkes::cohorts
