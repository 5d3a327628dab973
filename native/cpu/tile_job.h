#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

#include "core/huge_pages.h"
#include "cpu/plan.h"

namespace hawkes::cpu {

// A block's trigger sums, by slot. The slopes are empty without the gradient.
struct BlockSums {
  void zero(size_t slots, bool gradient) {
    sums.resize(slots);
    slopes.resize(gradient ? slots : 0);
    // Several times quicker than assign().
    std::fill_n(reinterpret_cast<char*>(sums.data()), sums.size() * sizeof(TriggerSum), 0);
    std::fill_n(reinterpret_cast<char*>(slopes.data()), slopes.size() * sizeof(TriggerSlopes), 0);
  }

  Numbers values() const {
    Numbers values(sums.size());
    for (size_t slot = 0; slot < sums.size(); slot++) values[slot] = sums[slot].value;
    return values;
  }

  HugePageVector<TriggerSum> sums;
  HugePageVector<TriggerSlopes> slopes;
  std::vector<Numbers> ofMark;  // Where EventPass::sumsEachMark.
};

// What makes a job go backwards: each source then gets its terms times their targets' pulls.
struct Sharing {
  const double* pulls;  // By slot.
  // A source may come more than once.
  std::function<void(const uint32_t* sources, size_t count, const double* shares)> take;
};

struct TriggerSettings {
  double sigmaX, sigmaT;
  double cutoff;  // Terms with an exponent below minus this may be left out.
  Precision precision;
  std::optional<Precision> gridPrecision;  // Without it, only pairs are summed.
  bool gradient;
  const Sharing* sharing = nullptr;
};

// It goes by runs, so that the many slices of a large block do not each take a whole list's memory.
template <class Test>
Indices keepIf(const Indices& all, Test isKept) {
  Indices kept;
  uint32_t run[kRun];
  for (size_t first = 0; first < all.size(); first += kRun) {
    size_t count = 0;
    for (size_t i = first; i < std::min(first + kRun, all.size()); i++) {
      // Writing always and counting sometimes avoids a branch that cannot be predicted.
      run[count] = all[i];
      count += isKept(all[i]);
    }
    kept.insert(kept.end(), run, run + count);
  }
  return kept;
}

// Some of a block's targets: those in a box.
struct SliceOfBlock {
  Box box = Box::wholePlane();
  std::vector<char> holdsSlot;  // Empty if it holds them all.
};

// A tile, or a part of one, to be added to its targets' sums.
struct TileJob {
  const Event& source(size_t j) const { return table.events[sources[j]]; }
  const Event& target(size_t i) const { return inSlot(targets[i]); }
  const Event& inSlot(uint32_t slot) const { return table.events[block.eventOfSlot[slot]]; }

  Indices sourcesWithin(const Box& box) const {
    return keepIf(sources, [&](uint32_t event) {
      return box.contains({table.events[event].x, table.events[event].y});
    });
  }

  Indices targetsWithin(const Box& box) const {
    return keepIf(targets, [&](uint32_t slot) {
      return box.contains({inSlot(slot).x, inSlot(slot).y});
    });
  }

  bool isSliced() const { return !slice.holdsSlot.empty() && !slice.box.covers(core); }

  Indices targetsInSlice() const {
    return keepIf(targets, [&](uint32_t slot) { return slice.holdsSlot[slot]; });
  }

  Box boundsOf(const Indices& slots) const {
    Box bounds;
    for (const uint32_t slot : slots) bounds.include({inSlot(slot).x, inSlot(slot).y});
    return bounds;
  }

  // The same job for fewer events.
  TileJob part(const Box& itsCore, const Indices& itsSources, const Indices& itsTargets) const {
    return {table, block, level, itsCore, itsSources, itsTargets, slice, settings, totals};
  }

  const EventTable& table;
  const Block& block;
  const Level level;
  const Box core;
  const Indices& sources;
  const Indices& targets;
  // Only the targets in here are summed. It must not sway how: they get the same sums, to the last
  // bit, as without it.
  const SliceOfBlock& slice;
  const TriggerSettings& settings;
  BlockSums& totals;
};

}  // namespace hawkes::cpu
