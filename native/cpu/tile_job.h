#pragma once

#include <optional>

#include "cpu/plan.h"

namespace hawkes::cpu {

// A block's trigger sums, by slot. The slopes are empty without the gradient.
struct BlockSums {
  HugePageVector<TriggerSum> sums;
  HugePageVector<TriggerSlopes> slopes;
};

struct TriggerSettings {
  double sigmaX, sigmaT;
  double cutoff;  // Terms with an exponent below minus this may be left out.
  Precision precision;
  std::optional<Precision> gridPrecision;  // Without it, only pairs are summed.
  bool gradient;
};

// A tile, or a part of one, to be added to its targets' sums.
struct TileJob {
  const Event& source(size_t j) const { return table.events[sources[j]]; }
  const Event& target(size_t i) const { return inSlot(targets[i]); }
  const Event& inSlot(uint32_t slot) const { return table.events[block.eventOfSlot[slot]]; }

  Indices sourcesWithin(const Box& box) const {
    return keepWithin(box, sources, [&](uint32_t event) { return &table.events[event]; });
  }

  Indices targetsWithin(const Box& box) const {
    return keepWithin(box, targets, [&](uint32_t slot) { return &inSlot(slot); });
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
  const Box slice;
  const TriggerSettings& settings;
  BlockSums& totals;

 private:
  template <class EventOf>
  static Indices keepWithin(const Box& box, const Indices& all, EventOf eventOf) {
    Indices kept(all.size());
    size_t count = 0;
    for (const uint32_t index : all) {
      const Event* event = eventOf(index);
      kept[count] = index;
      count += box.contains({event->x, event->y});
    }
    kept.resize(count);
    return kept;
  }
};

}  // namespace hawkes::cpu
