#pragma once

#include <vector>

#include "core/query.h"
#include "cpu/event_table.h"

namespace hawkes::cpu {

// A line across the plane, and the side of it that is meant. A point on the line is below.
struct HalfPlane {
  int axis;
  double cut;
  bool below;
};

// The half-planes whose overlap is this shard's part of the plane. All shards cut the plane alike,
// into parts of about equal work.
std::vector<HalfPlane> cutOutShard(const EventTable& table, Shard shard, double sigmaX,
                                   const std::vector<double>& reaches);

}  // namespace hawkes::cpu
